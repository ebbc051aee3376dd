import random
from operator import mul

import pytest

from tests.samples import feasible_allocation, sample, untimed, with_utilities
from xcheck.engines.portfolio import Portfolio
from xcheck.model.deadline import NEVER, Deadline
from xcheck.model.errors import Undecided
from xcheck.model.linear import Box
from xcheck.properties.catalogue import BASIC_PROPERTIES, basic_parts
from xcheck.properties.checker import audit
from xcheck.properties.conditions import Conditions

PARTS = basic_parts(BASIC_PROPERTIES)


def happens(way, point):
    return all(sum(map(mul, coefficients, point)) >= bound for coefficients, bound in way)


@pytest.mark.parametrize("shared", [True, False], ids=["shared", "separate"])
@pytest.mark.parametrize("parts", [*zip(PARTS), ("ef1", "charity-ef")], ids="+".join)
def test_conditions_agree_with_the_checker(parts, shared):
    verdicts = set()
    for seed in range(25 if parts[0] in ("pareto", "max-welfare", "mms") else 100):
        instance, rng = sample(seed, (2, 3), (3, 5)), random.Random(seed)
        n, m = len(instance.students), len(instance.courses)
        unknowns = [[j if shared else i * m + j for j in range(m)] for i in range(n)]
        box = Box(m if shared else n * m, *rng.choice([(0, 1), (0, 3), (0, 20), (1, 2), (2, 2)]))
        conditions = Conditions(instance, unknowns, box, NEVER)
        for allocation in [feasible_allocation(instance, rng) for _ in range(2)]:
            ways = conditions.ways_to_fail(allocation, parts)
            for _ in range(3):
                point = [rng.randint(box.low, box.high) for _ in range(box.size)]
                concrete = with_utilities(instance, [[point[k] for k in row] for row in unknowns])
                result = audit(concrete, allocation, parts, Portfolio(("brute",)))
                fails = any(happens(way, point) for way in ways)
                assert (fails, []) == (bool(result.violations), result.undecided), (seed, point)
                verdicts.add(fails)
    assert verdicts == {True, False}


def test_what_the_box_settles_is_left_out():
    def ways(low, high):
        conditions = Conditions(untimed([(0, 0)]), [[0, 1]], Box(2, low, high), NEVER)
        return [conditions.ways_to_fail((held,), ["charity-ef"]) for held in ((), (0,), (0, 1))]

    assert ways(1, 5) == [[[]], [[((-1, 1), 1)]], []]
    assert ways(0, 0) == [[], [], []]


@pytest.mark.parametrize("part", PARTS)
def test_a_deadline_is_never_read_as_no_way_to_fail(part):
    late = Conditions(untimed([(0, 0)] * 2), [[0, 1]] * 2, Box(2, 0, 5), Deadline.after(0))
    with pytest.raises(Undecided):
        late.ways_to_fail(((), (0, 1)), [part])


def test_too_many_subsets_are_undecided_rather_than_listed():
    courses = range(60)
    conditions = Conditions(untimed([[0] * 60]), [courses], Box(60, 0, 5), NEVER)
    with pytest.raises(Undecided, match="too many"):
        conditions.ways_to_fail(((),), ["charity-ef"])
