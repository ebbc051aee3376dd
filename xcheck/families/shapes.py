"""Lists the shapes of a family: everything about an instance except its utilities."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from typing import TypeVar

from xcheck.families.assembly import (
    NOTHING,
    course_id,
    students_of,
    with_utilities,
)
from xcheck.families.family import Family
from xcheck.model.conflicts import members
from xcheck.model.course import WEEKDAYS, Course, Meeting
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance
from xcheck.model.linear import Box

MOST_STUDENTS, MOST_COURSES = 32, 32

T = TypeVar("T")
Timetables = Callable[[str, int], Iterable[Instance]]  # graph and courses to studentless instances


@dataclass(frozen=True)
class Shape:
    """An instance whose utilities are unknown."""

    instance: Instance
    family: Family

    @cached_property
    def unknowns(self) -> list[list[int]]:
        """For each student and course, the number of the unknown that is its utility."""
        m, step = len(self.instance.courses), not self.family.identical
        return [[i * step * m + j for j in range(m)] for i in range(len(self.instance.students))]

    @cached_property
    def box(self) -> Box:
        return Box(len({one for row in self.unknowns for one in row}), *self.family.utility)

    def at(self, point: Sequence[int]) -> Instance:
        # Worked out once here, these are handed on to every instance of the shape.
        _ = self.instance.conflicts, self.instance.first_spans, self.instance.has_interval_conflicts
        if self.family.identical:
            return with_utilities(self.instance, [tuple(point)] * len(self.unknowns))
        m = len(self.instance.courses)
        rows = [point[i * m : (i + 1) * m] for i in range(len(self.unknowns))]
        return with_utilities(self.instance, rows)

    def __str__(self) -> str:
        courses, students = self.instance.courses, self.instance.students
        pairs = [f"{courses[a].id}-{courses[b].id}" for a, b in self.instance.conflicting_pairs()]
        text = f"students {len(students)}, courses {len(courses)}"
        text += f", conflicts {' '.join(pairs) or 'none'}"
        if self.family.cap is not None:
            text += f", caps {[student.cap for student in students]}"
        if self.family.seats.high > 1:
            text += f", seats {[course.seats for course in courses]}"
        if self.family.forbidden:
            barred = [[courses[j].id for j in sorted(student.forbidden)] for student in students]
            text += f", forbidden {barred}"
        return text


def require_listable(family: Family) -> None:
    if family.courses.high > MOST_COURSES or family.students.high > MOST_STUDENTS:
        raise InputError(
            f"every instance can be covered only up to {MOST_STUDENTS} students and "
            f"{MOST_COURSES} courses; fuzz larger ones"
        )


def shapes(family: Family, timetables: Timetables, *, ordered: bool = True) -> Iterator[Shape]:
    """Fewest courses first, then fewest students.

    Unless `ordered`, students are interchangeable, and so are all caps that cannot bind.
    """
    for m in family.courses.values:
        for n in family.students.values:
            for timetable in timetables(family.graph, m):
                for seats in _tuples([family.seats.values] * m):
                    courses = tuple(map(_seated, timetable.courses, seats))
                    for caps in _cap_choices(family, n, m, ordered):
                        for barred in _forbidden_choices(family, n, m):
                            people = students_of([(0,) * m] * n, caps, barred)
                            yield Shape(
                                Instance(courses, people, timetable.listed_conflicts), family
                            )


def count_shapes(
    family: Family, count_timetables: Callable[[str, int], int], *, ordered: bool = True
) -> int:
    def cap_choices(n: int, m: int) -> int:
        caps = len(_caps(family, m, ordered))
        if family.uniform_caps:
            return caps
        return int(caps**n) if ordered else math.comb(caps + n - 1, n)

    return sum(
        count_timetables(family.graph, m)
        * len(family.seats.values) ** m
        * cap_choices(n, m)
        * 2 ** (n * m * family.forbidden)
        for m in family.courses.values
        for n in family.students.values
    )


def patterns(graph: str, m: int) -> Iterator[Instance]:
    """Every overlap pattern of `m` courses, in the order of their end times."""
    if graph == "interval":
        for starts in _tuples([range(j, -1, -1) for j in range(m)]):
            yield Instance(tuple(Course(course_id(j), 1, (starts[j], j + 1)) for j in range(m)), ())
        return
    pairs = list(combinations(range(m), 2))
    for chosen in range(count_patterns(graph, m)):
        yield timetable_of(graph, m, [pairs[index] for index in members(chosen)])


def count_patterns(graph: str, m: int) -> int:
    if graph == "interval":
        return math.factorial(m)
    return 1 if graph == "none" else 1 << math.comb(m, 2)


def timetable_of(graph: str, m: int, pairs: Sequence[tuple[int, int]]) -> Instance:
    """Courses with just these conflicts. Weekly ones share a meeting for each."""
    if graph != "weekly":
        return Instance(tuple(Course(course_id(j)) for j in range(m)), (), tuple(pairs))
    meetings = [[_slot(j)] for j in range(m)]
    for index, pair in enumerate(pairs):
        for course in pair:
            meetings[course].append(_slot(m + index))
    return Instance(tuple(Course(course_id(j), 1, None, tuple(meetings[j])) for j in range(m)), ())


def _slot(index: int) -> Meeting:
    day, hour = divmod(index, 14)
    return Meeting(WEEKDAYS[day], (8 + hour) * 60, (9 + hour) * 60)


def _seated(course: Course, seats: int) -> Course:
    return replace(course, seats=seats)


def _caps(family: Family, m: int, ordered: bool) -> Sequence[int | None]:
    if family.cap is None:
        return [None]
    return family.cap.values if ordered else range(family.cap.low, family.cap.clip(m) + 1)


def _cap_choices(family: Family, n: int, m: int, ordered: bool) -> Iterable[Sequence[int | None]]:
    caps = _caps(family, m, ordered)
    if family.uniform_caps:
        return ([cap] * n for cap in caps)
    return _tuples([caps] * n) if ordered else combinations_with_replacement(caps, n)


def _forbidden_choices(family: Family, n: int, m: int) -> Iterable[Sequence[frozenset[int]]]:
    if not family.forbidden:
        return [[NOTHING] * n]
    return ([frozenset(members(mask)) for mask in one] for one in _tuples([range(1 << m)] * n))


def _tuples(choices: Sequence[Sequence[T]]) -> Iterator[tuple[T, ...]]:
    """Like itertools.product, which would first copy a range of a billion."""
    if not choices:
        yield ()
        return
    half = len(choices) // 2
    if not half:
        yield from ((one,) for one in choices[0])
        return
    for head in _tuples(choices[:half]):
        yield from (head + tail for tail in _tuples(choices[half:]))
