"""The simpler instances to try in place of one that fails, all within its family."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from xcheck.families.assembly import (
    course_id,
    replaced,
    student_id,
    with_courses,
    with_row,
    with_students,
    with_utilities,
)
from xcheck.families.family import Family
from xcheck.findings.tidy_times import compacted, simpler_times
from xcheck.model.instance import Instance

EVERY_VALUE_UP_TO = 1_000

Reduction = Callable[[Instance, Family], Iterable[Instance]]


def size(instance: Instance) -> Iterator[int]:
    """Every accepted step lowers this in dictionary order, so shrinking ends.

    It is lazy, since the first few measures settle most comparisons.
    """
    courses, students = instance.courses, instance.students
    yield len(courses) + len(students)
    yield len(courses)
    yield sum(mask.bit_count() for mask in instance.conflicts)
    yield len(instance.listed_conflicts) + sum(course.section_of is not None for course in courses)
    yield sum(len(student.forbidden) for student in students)
    yield len(spans := [span for course in courses for span in course.spans()])
    yield sum(course.seats for course in courses)
    yield sum(len(courses) + 1 if student.cap is None else student.cap for student in students)
    yield sum(sum(student.utilities) for student in students)
    yield len({time for span in spans for time in span})
    yield compacted(instance).courses != courses
    yield sum(end - start for start, end in spans)
    yield _in_time_order(instance).courses != courses
    yield _renamed(instance) != instance


def is_below(instance: Instance, bar: Sequence[int]) -> bool:
    return next(
        (own < other for own, other in zip(size(instance), bar, strict=True) if own != other), False
    )


def _fewer_students(instance: Instance, family: Family) -> Iterator[Instance]:
    for run in _runs(len(instance.students), family.students.low):
        yield with_students(instance, [s for i, s in enumerate(instance.students) if i not in run])


def _fewer_courses(instance: Instance, family: Family) -> Iterator[Instance]:
    count = len(instance.courses)
    for run in _runs(count, family.courses.low):
        yield _keeping(instance, [j for j in range(count) if j not in run])


def _fewer_of_both(instance: Instance, family: Family) -> Iterator[Instance]:
    """A student often goes only with the courses that they took."""
    count = len(instance.courses)
    bases = [instance, *_fewer_students(instance, family)] if count <= 12 else []
    for base in bases:
        for dropped in range(1, min(2, count - family.courses.low) + 1):
            for kept in combinations(range(count), count - dropped):
                yield _keeping(base, list(kept))


def _fewer_rules(instance: Instance, family: Family) -> Iterator[Instance]:
    pairs = instance.listed_conflicts
    for run in _runs(len(pairs), 0):
        yield replace(instance, listed_conflicts=pairs[: run.start] + pairs[run.stop :])
    for i, student in enumerate(instance.students):
        for course in sorted(student.forbidden):
            freed = replace(student, forbidden=student.forbidden - {course})
            yield with_students(instance, replaced(instance.students, i, freed))


def _lower_counts(instance: Instance, family: Family, every: bool = False) -> Iterator[Instance]:
    students = instance.students
    for j, course in enumerate(instance.courses):
        for seats in _below(course.seats, family.seats.low, every):
            yield with_courses(
                instance, replaced(instance.courses, j, replace(course, seats=seats))
            )
    caps = [len(instance.courses) + 1 if one.cap is None else one.cap for one in students]
    if family.cap is None or not caps:
        return
    for cap in _below(max(caps), family.cap.low, every):
        pairs = zip(students, caps, strict=True)
        yield with_students(instance, [replace(one, cap=min(cap, own)) for one, own in pairs])
    for i, student in enumerate(students) if not family.uniform_caps else ():
        for cap in _below(caps[i], family.cap.low, every):
            yield with_students(instance, replaced(students, i, replace(student, cap=cap)))


def _lower_scale(instance: Instance, family: Family) -> Iterator[Instance]:
    """Utilities that are in balance can only fall together."""
    rows, low = [student.utilities for student in instance.students], family.utility.low
    groups = [range(len(rows))] + [
        range(i, i + 1) for i in range(len(rows)) if not family.identical
    ]
    for group in groups:
        values = sorted({value for i in group for value in rows[i]})
        mappings = [
            {value: first + rank for rank, value in enumerate(values)} for first in (low, low + 1)
        ]
        mappings += [
            {value: value * a // b for value in values} for a, b in ((1, 10), (1, 2), (3, 4))
        ]
        for at, value in enumerate(values):
            for lower in _below(value, values[at - 1] if at else low, every=False):
                mappings.append({above: above - value + lower for above in values[at:]})
                mappings.append({value: lower})
        for mapping in mappings:
            changed = {
                row: tuple([max(low, min(u, mapping.get(u, u))) for u in row]) for row in rows
            }
            yield with_utilities(
                instance, [changed[r] if i in group else r for i, r in enumerate(rows)]
            )


def _lower_utilities(instance: Instance, family: Family, every: bool = False) -> Iterator[Instance]:
    rows = [student.utilities for student in instance.students]
    for i, row in enumerate(rows[:1] if family.identical else rows):
        for j, utility in enumerate(row):
            for lower in _below(utility, family.utility.low, every):
                yield with_row(instance, family.identical, i, replaced(row, j, lower))


def _lower_pairs(instance: Instance, family: Family) -> Iterator[Instance]:
    """For a sum that must stay equal to another."""
    rows, low = [student.utilities for student in instance.students], family.utility.low
    for i, row in enumerate(rows[:1] if family.identical else rows):
        for j, k in combinations(range(len(row)), 2) if len(row) <= 12 else ():
            least = min(row[j], row[k])
            for step in (least - lower for lower in _below(least, low, every=False)):
                lowered = replaced(replaced(row, j, row[j] - step), k, row[k] - step)
                yield with_row(instance, family.identical, i, lowered)


def _tidier(instance: Instance, family: Family) -> Iterator[Instance]:
    yield from simpler_times(instance)
    yield _renamed(_in_time_order(instance))
    yield _renamed(instance)


def _every_lower_value(instance: Instance, family: Family) -> Iterator[Instance]:
    yield from _lower_counts(instance, family, every=True)
    yield from _lower_utilities(instance, family, every=True)


QUICK: tuple[Reduction, ...] = (
    _fewer_students,
    _fewer_courses,
    _fewer_rules,
    _lower_counts,
    _lower_scale,
    _lower_utilities,
    _tidier,
)
THOROUGH: tuple[Reduction, ...] = (_fewer_of_both, _lower_pairs, _every_lower_value)


def _runs(count: int, least: int) -> Iterator[range]:
    """Stretches of a list to drop, longest first, that leave at least `least` items."""
    length = count - least
    while length > 0:
        yield from (range(max(0, stop - length), stop) for stop in range(count, 0, -length))
        length //= 2


def _below(value: int, low: int, every: bool) -> list[int]:
    if every:
        return list(range(low, min(value, low + EVERY_VALUE_UP_TO)))
    steps = {value - (value - low >> shift) for shift in range((value - low).bit_length())}
    return sorted(lower for lower in {low + 1, *steps} if low <= lower < value)


def _keeping(instance: Instance, kept: list[int]) -> Instance:
    """Just these courses, in this order."""
    index = {old: new for new, old in enumerate(kept)}
    students = [
        replace(
            student,
            utilities=tuple([student.utilities[j] for j in kept]),
            forbidden=frozenset(index[j] for j in student.forbidden if j in index),
        )
        for student in instance.students
    ]
    pairs = [
        (index[a], index[b]) for a, b in instance.listed_conflicts if a in index and b in index
    ]
    listed = tuple(sorted((min(pair), max(pair)) for pair in pairs))
    courses = tuple([instance.courses[j] for j in kept])
    return Instance(courses, tuple(students), listed, instance.decimals)


def _in_time_order(instance: Instance) -> Instance:
    spans = instance.first_spans
    return _keeping(instance, sorted(range(len(spans)), key=lambda course: spans[course][1]))


def _renamed(instance: Instance) -> Instance:
    return replace(
        instance,
        courses=tuple([replace(one, id=course_id(j)) for j, one in enumerate(instance.courses)]),
        students=tuple([replace(one, id=student_id(i)) for i, one in enumerate(instance.students)]),
    )
