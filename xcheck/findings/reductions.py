"""The simpler instances to try in place of one that fails, all within its family."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from xcheck.families.assembly import in_time_order, keeping, replaced, with_courses, with_students
from xcheck.families.family import Family
from xcheck.families.fitting import fitted
from xcheck.findings.simpler_ids import oddness, renamed, simpler_ids
from xcheck.findings.simpler_limits import fewer_limits, lower_limits
from xcheck.findings.simpler_times import compacted, simpler_times
from xcheck.findings.simpler_utilities import smaller_pairs, smaller_scale, smaller_utilities
from xcheck.findings.steps import below
from xcheck.model.instance import Instance, Number

# What a reduction may break without knowing. It keeps to the other aspects by itself.
_FRAGILE = ("uniform_caps", "credits", "credit_cap", "category_cap", "sorted", "equal_totals")
_MOST_REFITS = 6  # courses that take up a change of totals, and students who set the total

Reduction = Callable[[Instance, Family], Iterable[Instance]]


def reduced(reduction: Reduction, instance: Instance, family: Family) -> Iterator[Instance]:
    """An instance from a corpus may be outside its family, but never strays further."""
    aspects = [one for one in _FRAGILE if getattr(family, one) and family.contains(instance, [one])]
    for candidate in reduction(instance, family):
        models = range(min(_MOST_REFITS, len(candidate.students)) if family.equal_totals else 0)
        firsts = range(min(_MOST_REFITS, len(candidate.courses)))
        refits = [(model, first) for model in models for first in firsts]
        if family.contains(candidate, ["equal_totals"]):
            refits = [(0, 0)]
        for model, first in refits:
            refitted = fitted(candidate, family, model, first, evenly=False)
            if not aspects or family.contains(refitted, aspects):
                yield refitted


def size(instance: Instance) -> Iterator[Number]:
    """Every accepted step lowers this in dictionary order, so shrinking ends.

    It is lazy, since the first few measures settle most comparisons.
    """
    courses, students = instance.courses, instance.students
    yield len(courses) + len(students)
    yield len(courses)
    yield sum((one.start_date is not None) + (one.end_date is not None) for one in courses)
    yield sum((one.credit_cap is not None) + len(one.category_caps) for one in students)
    yield sum((one.credits is not None) + (one.category is not None) for one in courses)
    yield sum(mask.bit_count() for mask in instance.conflicts)
    yield len(instance.listed_conflicts) + sum(course.section_of is not None for course in courses)
    yield sum(len(student.forbidden) for student in students)
    yield len(spans := [span for course in courses for span in course.spans()])
    yield sum(course.seats for course in courses)
    yield sum(len(courses) + 1 if student.cap is None else student.cap for student in students)
    yield sum(course.credits or 0 for course in courses)
    yield sum((one.credit_cap or 0) + sum(cap for _, cap in one.category_caps) for one in students)
    yield sum(sum(map(abs, student.utilities)) for student in students)
    yield sum(utility < 0 for student in students for utility in student.utilities)
    yield len({time for span in spans for time in span})
    yield compacted(instance).courses != courses
    yield sum(end - start for start, end in spans)
    yield max((end for _, end in spans), default=0)
    yield in_time_order(instance).courses != courses
    yield from oddness(instance)


def is_below(instance: Instance, bar: Sequence[Number]) -> bool:
    return next(
        (own < other for own, other in zip(size(instance), bar, strict=True) if own != other), False
    )


def _fewer_students(instance: Instance, family: Family) -> Iterator[Instance]:
    for run in _runs(len(instance.students), family.students.low):
        yield with_students(instance, [s for i, s in enumerate(instance.students) if i not in run])


def _fewer_courses(instance: Instance, family: Family) -> Iterator[Instance]:
    count = len(instance.courses)
    for run in _runs(count, family.courses.low):
        yield keeping(instance, [j for j in range(count) if j not in run])


def _fewer_of_both(instance: Instance, family: Family) -> Iterator[Instance]:
    """A student often goes only with the courses that they took."""
    count = len(instance.courses)
    bases = [instance, *_fewer_students(instance, family)] if count <= 12 else []
    for base in bases:
        for dropped in range(1, min(2, count - family.courses.low) + 1):
            for kept in combinations(range(count), count - dropped):
                yield keeping(base, list(kept))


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
        for seats in below(course.seats, family.seats.low, every):
            yield with_courses(
                instance, replaced(instance.courses, j, replace(course, seats=seats))
            )
    caps = [len(instance.courses) + 1 if one.cap is None else one.cap for one in students]
    if family.cap is None or not caps:
        return
    for cap in below(max(caps), family.cap.low, every):
        pairs = zip(students, caps, strict=True)
        yield with_students(instance, [replace(one, cap=min(cap, own)) for one, own in pairs])
    for i, student in enumerate(students) if not family.uniform_caps else ():
        for cap in below(caps[i], family.cap.low, every):
            yield with_students(instance, replaced(students, i, replace(student, cap=cap)))


def _tidier(instance: Instance, family: Family) -> Iterator[Instance]:
    yield from simpler_times(instance)
    yield renamed(in_time_order(instance))
    yield in_time_order(instance)
    yield from simpler_ids(instance)


def _every_lower_value(instance: Instance, family: Family) -> Iterator[Instance]:
    yield from _lower_counts(instance, family, every=True)
    yield from lower_limits(instance, family, every=True)
    yield from smaller_utilities(instance, family, every=True)


QUICK: tuple[Reduction, ...] = (
    _fewer_students,
    _fewer_courses,
    fewer_limits,
    _fewer_rules,
    _lower_counts,
    lower_limits,
    smaller_scale,
    smaller_utilities,
    _tidier,
)
THOROUGH: tuple[Reduction, ...] = (_fewer_of_both, smaller_pairs, _every_lower_value)


def _runs(count: int, least: int) -> Iterator[range]:
    """Stretches of a list to drop, longest first, that leave at least `least` items."""
    length = count - least
    while length > 0:
        yield from (range(max(0, stop - length), stop) for stop in range(count, 0, -length))
        length //= 2
