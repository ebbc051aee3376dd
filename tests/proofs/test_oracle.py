import random

import pytest

from tests.proofs.by_trial import points_of
from xcheck.engines.cpsat.points import PointSearch, find_point, meets
from xcheck.model.deadline import NEVER, Deadline
from xcheck.model.errors import Undecided
from xcheck.model.linear import Box, opposite
from xcheck.proofs import oracle

BOX = Box(3, 1, 6)


def constraint(rng):
    return tuple(rng.randint(-2, 2) for _ in range(BOX.size)), rng.randint(-3, 3)


def solutions(constraints):
    return [point for point in points_of(BOX) if all(meets(point, one) for one in constraints)]


def test_a_box_settles_just_what_all_its_points_agree_on():
    rng = random.Random(0)
    for one in (constraint(rng) for _ in range(200)):
        count = len(solutions([one]))
        assert BOX.settles(one) is {0: False, 6**3: True}.get(count)
        assert len(solutions([opposite(one)])) == 6**3 - count


@pytest.mark.parametrize("scale", [1, 2**62], ids=["small", "past 64 bits"])
def test_every_possible_turning_is_found_whatever_is_remembered(monkeypatch, scale):
    if scale == 1:  # with few points it needs the solver, and has to forget
        monkeypatch.setattr(oracle, "_SEEDS", 2)
        monkeypatch.setattr(oracle, "_MOST_POINTS", 6)
    rng, asked = random.Random(1), oracle.Oracle(BOX)
    pool = [constraint(rng) for _ in range(12)]
    pool = [(tuple(scale * c for c in row), scale * bound) for row, bound in pool]
    pool = [one for one in pool if BOX.settles(one) is None]
    for _ in range(80 if scale == 1 else 20):
        point = tuple(rng.randint(1, 6) for _ in range(3))
        path = [one if meets(point, one) else opposite(one) for one in rng.sample(pool, 6)]
        branches = [[*path[:at], opposite(path[at])] for at in range(6)]
        possible = [branch for branch in branches if solutions(branch)]
        try:
            found = list(asked.other_branches(asked.numbered(path), 0, NEVER))
        except Undecided:
            assert scale > 1 and possible != branches  # CP-SAT abstains
            continue
        assert [numbers for _, numbers in found] == list(map(asked.numbered, possible))
        assert all(one in solutions(b) for (one, _), b in zip(found, possible, strict=True))


def test_a_search_among_ways_agrees_with_trying_every_point():
    rng, answers = random.Random(2), set()
    for _ in range(60):
        search, left = PointSearch(BOX), set(points_of(BOX))
        for _ in range(4):
            ways = [[constraint(rng) for _ in range(rng.randint(1, 3))] for _ in range(2)]
            search.require_one_of(ways)
            left &= {point for way in ways for point in solutions(way)}
        point = search.find(NEVER)
        assert point in left if left else point is None
        answers.add(point is None)
    assert answers == {True, False}


def test_a_limit_is_never_read_as_no_point():
    with pytest.raises(Undecided):
        find_point(BOX, [((1, 0, 0), 7)], Deadline.after(0))
    with pytest.raises(Undecided, match="exact range"):
        find_point(BOX, [((2**60, 1, 0), 7)], NEVER)
