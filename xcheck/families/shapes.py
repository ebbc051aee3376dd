"""Lists the shapes of a family: everything about an instance except its utilities."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, TypeVar

from xcheck.families.assembly import NOTHING, course_id, student_id, with_utilities
from xcheck.families.family import Bounds, Family
from xcheck.model.conflicts import members
from xcheck.model.course import WEEKDAYS, Course, Meeting
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance, Student
from xcheck.model.linear import Box, Constraint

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

    @cached_property
    def side_conditions(self) -> list[Constraint]:
        """What the family asks of the utilities, beyond their range. Equal ones meet it."""
        if not self.family.equal_totals or self.family.identical:
            return []
        every = range(self.box.size)
        differences = [
            [(unknown in row) - (unknown in self.unknowns[0]) for unknown in every]
            for row in self.unknowns[1:]
        ]
        return [(tuple(sign * x for x in one), 0) for one in differences for sign in (1, -1)]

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
        family = self.family
        details = (
            ("caps", family.cap, [one.cap for one in students]),
            ("seats", family.seats.high > 1, [course.seats for course in courses]),
            ("credits", family.credits, [course.credits for course in courses]),
            ("credit caps", family.credit_cap, [one.credit_cap for one in students]),
            ("categories", family.categories, [course.category for course in courses]),
            ("category caps", family.category_cap, [dict(one.category_caps) for one in students]),
            (
                "forbidden",
                family.forbidden,
                [[courses[j].id for j in sorted(one.forbidden)] for one in students],
            ),
        )
        return text + "".join(f", {name} {values}" for name, used, values in details if used)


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
                for courses in _course_lists(family, timetable.courses):
                    for students in _student_lists(family, n, m, ordered):
                        yield Shape(Instance(courses, students, timetable.listed_conflicts), family)


def count_shapes(
    family: Family, count_timetables: Callable[[str, int], int], *, ordered: bool = True
) -> int:
    def cap_choices(n: int, m: int) -> int:
        caps = math.prod(map(len, _cap_values(family, m, ordered)))
        if family.uniform_caps:
            return caps if n else 1
        return int(caps**n) if ordered else math.comb(caps + n - 1, n)

    return sum(
        count_timetables(family.graph, m)
        * math.prod(map(len, _course_values(family))) ** m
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


def _course_values(family: Family) -> list[Sequence[Any]]:
    """What a course's seats, credits and category can be."""
    credits = family.credits.values if family.credits else [None]
    return [family.seats.values, credits, family.category_names or [None]]


def _course_lists(family: Family, timed: Sequence[Course]) -> Iterator[tuple[Course, ...]]:
    for flat in _tuples(_course_values(family) * len(timed)):
        yield tuple(
            replace(course, seats=flat[3 * j], credits=flat[3 * j + 1], category=flat[3 * j + 2])
            for j, course in enumerate(timed)
        )


def _cap_values(family: Family, m: int, ordered: bool) -> list[Sequence[Any]]:
    """What a student's cap, credit cap and cap for each category can be."""

    def values(bounds: Bounds | None, idle: int) -> Sequence[int | None]:
        if bounds is None:
            return [None]
        return bounds.values if ordered else range(bounds.low, bounds.clip(idle) + 1)

    credit_caps = values(family.credit_cap, m * (family.credits.high if family.credits else 1))
    category_caps = [values(family.category_cap, m)] * family.categories
    return [values(family.cap, m), credit_caps, *(category_caps if family.category_cap else ())]


def _student_lists(family: Family, n: int, m: int, ordered: bool) -> Iterator[tuple[Student, ...]]:
    values = _cap_values(family, m, ordered)

    def cap_lists(count: int, least: tuple[Any, ...] | None) -> Iterator[list[tuple[Any, ...]]]:
        if not count:
            yield []
            return
        for caps in _tuples(values):
            if family.uniform_caps:
                yield [caps] * count
            elif ordered or least is None or caps >= least:
                yield from ([caps, *rest] for rest in cap_lists(count - 1, caps))

    def student(i: int, caps: tuple[Any, ...], barred: frozenset[int]) -> Student:
        by_category = tuple(sorted(zip(family.category_names, caps[2:], strict=False)))
        return Student(student_id(i), (0,) * m, caps[0], barred, caps[1], by_category)

    for caps in cap_lists(n, None):
        for barred in _forbidden_choices(family, n, m):
            yield tuple(map(student, range(n), caps, barred))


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
