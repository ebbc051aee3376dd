import math
import operator
import random
from fractions import Fraction
from itertools import product

from xcheck.proofs.path_solver import terms_of
from xcheck.subjects.guest.path import Path
from xcheck.subjects.guest.quotients import evaluate
from xcheck.subjects.guest.symbolic import unknowns_of

POINTS = list(product(range(-2, 4), repeat=2))
EXACT = [0, 1, -2, 3, True, Fraction(1, 3), Fraction(-5, 2)]
FLOATS = [0.5, -1.25, 0.1, 2.0**53, float("inf")]
ARITHMETIC = [operator.add, operator.sub, operator.mul, operator.truediv] * 2
ARITHMETIC += [operator.floordiv, operator.mod, max, min]
ROUNDINGS = [math.floor, math.ceil, math.trunc, round, lambda number: round(number, 1)]
OUTER = [operator.pos] * 12 + [operator.neg, abs, lambda number: number**2, *ROUNDINGS]
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


def expression(rng, depth, constants):
    if not depth or rng.random() < 0.2:
        index, constant = rng.randrange(3), rng.choice(constants)
        return lambda values: (*values, constant)[index]
    left, right = (expression(rng, depth - 1, constants) for _ in range(2))
    operation, outer = rng.choice(ARITHMETIC), rng.choice(OUTER)
    return lambda values: outer(operation(left(values), right(values)))


def outcome(compare, sides, values):
    try:
        return compare(*(side(values) for side in sides))
    except (ArithmeticError, ValueError) as error:
        return type(error)


def is_on(path, point):
    return all(evaluate(terms_of(one), point) >= one[1] for one in path.constraints)


def test_all_points_on_a_path_give_the_same_answer_unless_floating_point_may_round():
    rng, followed, nonlinear = random.Random(0), 0, 0
    for trial in range(2_000):
        constants = EXACT + FLOATS * (trial % 2)
        compare, sides = rng.choice(COMPARISONS), [expression(rng, 2, constants) for _ in range(2)]
        point = rng.choice(POINTS)
        path = Path(point, [3, 3])
        answer = outcome(compare, sides, unknowns_of(path))
        assert is_on(path, point), trial
        if path.escapes or path.rounding:
            continue
        for other in POINTS:
            assert not is_on(path, other) or outcome(compare, sides, other) == answer, trial
        followed += 1
        nonlinear += any(type(left[0]) is tuple for left, _ in path.constraints)
    assert followed > 800 and nonlinear > 300


def test_where_floating_point_may_round_the_answer_is_that_of_fractions():
    for point in product(range(1, 8), repeat=2):
        path = Path(point, [7, 7])
        a, b = unknowns_of(path)
        exact = Fraction(point[0], sum(point)) + Fraction(point[1], 10) > Fraction(7, 10)
        assert (a / (a + b) + b * 0.1 > 0.7) is exact
        assert path.rounding.startswith("test_symbolic.py:") and not path.escapes
