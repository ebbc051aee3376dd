import random
from itertools import combinations

import pytest

from tests.properties.by_definition import conflict
from tests.samples import GRAPHS, sample
from xcheck.model.conflicts import mask_of, members, overlap_masks
from xcheck.model.course import Course, Meeting
from xcheck.model.instance import Instance


def pairs(*courses, listed=()):
    return Instance(courses, (), listed).conflicting_pairs()


def weekly(*meetings):
    return Course("x", meetings=tuple(Meeting(*one) for one in meetings))


@pytest.mark.parametrize(
    ("other", "clashes"),
    [((10, 12), False), ((3, 5), False), ((9, 12), True), ((6, 7), True), ((5, 10), True)],
)
def test_times_are_half_open(other, clashes):
    assert bool(pairs(Course("a", interval=(5, 10)), Course("b", interval=other))) == clashes


def test_meetings_conflict_only_on_a_shared_day():
    assert not pairs(weekly(("MW", 540, 600)), weekly(("TR", 540, 600)))
    assert not pairs(weekly(("M", 1380, 1440)), weekly(("T", 0, 60)))
    assert pairs(weekly(("MW", 540, 600)), weekly(("T", 0, 60), ("WF", 599, 660)))


def test_a_course_that_overlaps_itself_still_conflicts_with_others():
    assert pairs(weekly(("M", 0, 60), ("M", 0, 60), ("M", 10, 20)), weekly(("M", 15, 16))) == [
        (0, 1)
    ]


def test_sections_and_listed_pairs():
    courses = [Course(name, section_of=of) for name, of in zip("abc", "xyx", strict=True)]
    assert pairs(*courses, Course("d"), Course("e"), listed=((3, 1),)) == [(0, 2), (1, 3)]


@pytest.mark.parametrize("graph", GRAPHS)
def test_conflicts_match_the_pairwise_definition(graph):
    for seed in range(150):
        instance = sample(seed, courses=(0, 10), graph=graph)
        courses = range(len(instance.courses))
        expected = [[b for b in courses if conflict(instance, a, b)] for a in courses]
        assert [list(members(mask)) for mask in instance.conflicts] == expected, seed


def test_long_courses_that_span_whole_blocks():
    rng = random.Random(0)
    starts = [rng.randrange(-5000, 5000) for _ in range(500)]
    spans = [(start, start + rng.choice((1, 20, rng.randint(1, 9000)))) for start in starts]
    expected = [
        mask_of(b for b, (low, high) in enumerate(spans) if a != b and low < end and start < high)
        for a, (start, end) in enumerate(spans)
    ]
    assert overlap_masks([[span] for span in spans]) == expected


def test_interval_conflicts_are_claimed_exactly_when_first_spans_explain_them():
    seen = set()
    for seed in range(400):
        instance = sample(seed, courses=(0, 6))
        spans = instance.first_spans
        explained = all(
            conflict(instance, a, b) == (spans[a][0] < spans[b][1] and spans[b][0] < spans[a][1])
            for a, b in combinations(range(len(spans)), 2)
        )
        assert instance.has_interval_conflicts == explained, seed
        seen.add(explained)
    assert seen == {True, False}
