import operator
import random
from fractions import Fraction

from tests.proofs.by_trial import points_of
from xcheck.engines.cpsat.points import meets
from xcheck.model.linear import Box
from xcheck.subjects.guest.symbolic import Path

BOX = Box(2, 0, 5)
CONSTANTS = [0, 1, -2, 3, True, 0.5, -1.25, 0.1, 2.0**53, Fraction(1, 3), float("inf")]
ARITHMETIC = [operator.add, operator.sub] * 2 + [operator.mul, operator.truediv, max, min]
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


def expression(rng, depth):
    if not depth or rng.random() < 0.2:
        index, constant = rng.randrange(3), rng.choice(CONSTANTS)
        return lambda values: (*values, constant)[index]
    left, right = expression(rng, depth - 1), expression(rng, depth - 1)
    operation, outer = rng.choice(ARITHMETIC), rng.choice([operator.pos, operator.neg, abs])
    return lambda values: outer(operation(left(values), right(values)))


def outcome(compare, sides, values):
    try:
        return compare(*(side(values) for side in sides))
    except ArithmeticError as error:
        return type(error)


def test_all_points_on_a_path_give_the_same_answer_unless_something_escaped():
    rng, followed = random.Random(0), 0
    for trial in range(3_000):
        compare, sides = rng.choice(COMPARISONS), [expression(rng, 2) for _ in range(2)]
        point = (rng.randint(0, 5), rng.randint(0, 5))
        path = Path(point, BOX.high)
        answer = outcome(compare, sides, path.unknowns)
        assert answer == outcome(compare, sides, point), trial
        assert all(meets(point, one) for one in path.constraints), trial
        for other in points_of(BOX) if not path.escapes else ():
            if all(meets(other, one) for one in path.constraints):
                assert outcome(compare, sides, other) == answer, trial
        followed += not path.escapes
    assert followed > 1_000
