"""Small random changes to an instance that keep it in its family."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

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
from xcheck.model.instance import Instance
from xcheck.properties.standing import NearMiss


def mutated(instance: Instance, family: Family, rng: Random) -> Instance:
    for _ in range(rng.choice((1, 1, 2, 3)) if instance.students and instance.courses else 0):
        instance = rng.choice(_MUTATIONS)(instance, family, rng)
    return instance


def tilted(instance: Instance, miss: NearMiss, family: Family, rng: Random) -> Instance:
    """Makes what the student nearly envied worth more to them, or their own bundle less."""
    row, gap = list(instance.students[miss.student].utilities), max(0, miss.own - miss.rival)
    for _ in range(rng.choice((1, 1, 2, 3))):
        lower = miss.held and rng.random() < 0.5
        j, step = rng.choice(miss.held if lower else miss.wanted), rng.randint(1, gap + 2)
        row[j] = family.utility.clip(row[j] - step if lower else row[j] + step)
    return with_row(instance, family.identical, miss.student, tuple(row))


def _utility(instance: Instance, family: Family, rng: Random) -> Instance:
    i, j = rng.randrange(len(instance.students)), rng.randrange(len(instance.courses))
    row, step = instance.students[i].utilities, rng.choice((-1, 1))
    value = rng.choice(
        (
            row[j] + step,
            row[j] + step * rng.randint(1, 1 + max(row) // 4),
            rng.choice(row) + rng.choice((-1, 0, 0, 1)),
            rng.choice(row) + step * rng.choice(row),
            rng.randint(family.utility.low, max(row)),
            rng.randint(*family.utility),
        )
    )
    return with_row(instance, family.identical, i, replaced(row, j, family.utility.clip(value)))


def _cap(instance: Instance, family: Family, rng: Random) -> Instance:
    i = rng.randrange(len(instance.students))
    cap = instance.students[i].cap
    if family.cap is None or cap is None:
        return _utility(instance, family, rng)
    cap = family.cap.clip(cap + rng.choice((-1, 1)))
    return with_students(
        instance,
        [
            replace(student, cap=cap) if h == i or family.uniform_caps else student
            for h, student in enumerate(instance.students)
        ],
    )


def _timing(instance: Instance, family: Family, rng: Random) -> Instance:
    j, other = (rng.randrange(len(instance.courses)) for _ in range(2))
    course = instance.courses[j]
    if family.graph == "any" and j != other:
        pairs = set(instance.listed_conflicts) ^ {(min(j, other), max(j, other))}
        return replace(instance, listed_conflicts=tuple(sorted(pairs)))
    if course.interval is not None:
        (start, end), step = course.interval, rng.choice((-2, -1, 1, 2))
        touching = instance.first_spans[other][1]
        start, end = rng.choice(
            (
                (start + step, end),
                (start, end + step),
                (start + step, end + step),
                (touching, touching + end - start),
            )
        )
        course = replace(course, interval=(max(0, start), max(1, start + 1, end)))
    elif course.meetings:
        course = replace(course, meetings=instance.courses[other].meetings[:1])
    else:
        return _utility(instance, family, rng)
    return with_courses(instance, replaced(instance.courses, j, course))


def _access(instance: Instance, family: Family, rng: Random) -> Instance:
    i, j = rng.randrange(len(instance.students)), rng.randrange(len(instance.courses))
    student, course = instance.students[i], instance.courses[j]
    if family.forbidden and rng.random() < 0.5:
        student = replace(student, forbidden=student.forbidden ^ {j})
        return with_students(instance, replaced(instance.students, i, student))
    seats = family.seats.clip(course.seats + rng.choice((-1, 1)))
    if seats == course.seats:
        return _utility(instance, family, rng)
    return with_courses(instance, replaced(instance.courses, j, replace(course, seats=seats)))


def _another_student(instance: Instance, family: Family, rng: Random) -> Instance:
    """A near copy, since rivals for the same courses make an allocator work hardest."""
    count = len(instance.students)
    if count >= family.students.high:
        return _utility(instance, family, rng)
    student = replace(rng.choice(instance.students), id=student_id(count))
    return _cap(with_students(instance, [*instance.students, student]), family, rng)


def _another_course(instance: Instance, family: Family, rng: Random) -> Instance:
    count = len(instance.courses)
    if count >= family.courses.high:
        return _timing(instance, family, rng)
    j = rng.randrange(count)
    course = replace(instance.courses[j], id=course_id(count))
    if course.interval is not None and rng.random() < 0.7:
        start = rng.choice(instance.first_spans)[1]
        course = replace(course, interval=(start, start + 1))
    rows = [(*student.utilities, student.utilities[j]) for student in instance.students]
    return with_courses(with_utilities(instance, rows), [*instance.courses, course])


_MUTATIONS: tuple[Callable[[Instance, Family, Random], Instance], ...] = (
    *[_utility] * 4,
    *[_timing] * 2,
    _cap,
    _access,
    _another_student,
    _another_course,
)
