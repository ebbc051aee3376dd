"""Small random changes to an instance that keep it in its family."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import count
from random import Random

from xcheck.families.assembly import (
    course_id,
    replaced,
    student_id,
    with_courses,
    with_row,
    with_student,
    with_students,
    with_utilities,
)
from xcheck.families.family import Family
from xcheck.families.fitting import fitted
from xcheck.families.limits import course_with_limits
from xcheck.model.instance import Instance
from xcheck.properties.near_miss import NearMiss


def mutated(instance: Instance, family: Family, rng: Random) -> Instance:
    if not instance.students or not instance.courses:
        return instance
    has_limits = family.credits or family.categories or family.credit_cap or family.dated
    mutations = _MUTATIONS + (_limit, _limit) * bool(has_limits)
    for _ in range(rng.choice((1, 1, 2, 3))):
        instance = rng.choice(mutations)(instance, family, rng)
    return _refitted(instance, family, rng)


def tilted(instance: Instance, miss: NearMiss, family: Family, rng: Random) -> Instance:
    """Makes what the student nearly envied worth more to them, or their own bundle less."""
    row, gap = list(instance.students[miss.student].utilities), max(0, miss.own - miss.rival)
    for _ in range(rng.choice((1, 1, 2, 3)) if miss.held or miss.wanted else 0):
        lower = miss.held and (rng.random() < 0.5 or not miss.wanted)
        j, step = rng.choice(miss.held if lower else miss.wanted), rng.randint(1, gap + 2)
        row[j] = family.utility.clip(row[j] - step if lower else row[j] + step)
    return _refitted(with_row(instance, family.identical, miss.student, tuple(row)), family, rng)


def pushed(instance: Instance, family: Family, rng: Random) -> Instance:
    """Moves utilities to where ratios are worst: to a bound, a tie, or a finer scale."""
    if not instance.students or not instance.courses:
        return instance
    i = rng.randrange(len(instance.students))
    row, (low, high) = list(instance.students[i].utilities), family.utility
    chosen = rng.sample(range(len(row)), min(len(row), rng.choice((1, 1, 2, 3))))
    if rng.random() < 0.15:
        top = max(1, *row)
        factor = rng.choice((2, max(1, high // top)))
        row = [family.utility.clip(utility * factor) for utility in row]
    else:
        tie = rng.choice((low, low + 1, high, *rng.choices(row, k=3), row[chosen[0]] // 2))
        value = family.utility.clip(tie + rng.choice((0, 0, 0, -1, 1)))
        for j in chosen:
            row[j] = value
    everyone = family.identical or rng.random() < 0.1
    return _refitted(with_row(instance, everyone, i, tuple(row)), family, rng)


def _refitted(instance: Instance, family: Family, rng: Random) -> Instance:
    model, first = rng.randrange(len(instance.students)), rng.randrange(len(instance.courses))
    return fitted(instance, family, model, first, evenly=False)


def _utility(instance: Instance, family: Family, rng: Random) -> Instance:
    i, j = rng.randrange(len(instance.students)), rng.randrange(len(instance.courses))
    row, step = instance.students[i].utilities, rng.choice((-1, 1))
    value = rng.choice(
        (
            row[j] + step,
            row[j] + step * rng.randint(1, 1 + max(map(abs, row)) // 4),
            rng.choice(row) + rng.choice((-1, 0, 0, 1)),
            rng.choice(row) + step * rng.choice(row),
            rng.randint(family.utility.low, max(family.utility.low, *row)),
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
    return with_student(instance, family.uniform_caps, i, cap=cap)


def _limit(instance: Instance, family: Family, rng: Random) -> Instance:
    i, j = rng.randrange(len(instance.students)), rng.randrange(len(instance.courses))
    student, step = instance.students[i], rng.choice((-1, 1))
    if family.credit_cap and student.credit_cap is not None and rng.random() < 0.3:
        cap = family.credit_cap.clip(int(student.credit_cap) + step)
        return with_student(instance, family.uniform_caps, i, credit_cap=cap)
    if family.category_cap and student.category_caps and rng.random() < 0.3:
        at, (name, cap) = rng.choice(list(enumerate(student.category_caps)))
        caps = replaced(student.category_caps, at, (name, family.category_cap.clip(cap + step)))
        return with_student(instance, family.uniform_caps, i, category_caps=caps)
    course = course_with_limits(instance.courses[j], family, rng.randint)
    return with_courses(instance, replaced(instance.courses, j, course))


def _timing(instance: Instance, family: Family, rng: Random) -> Instance:
    j, other = (rng.randrange(len(instance.courses)) for _ in range(2))
    course = instance.courses[j]
    if family.graph == "any" and j != other:
        pairs = set(instance.listed_conflicts) ^ {(min(j, other), max(j, other))}
        return replace(instance, listed_conflicts=tuple(sorted(pairs)))
    if course.interval is not None:
        (start, end), step = course.interval, rng.choice((-2, -1, 1, 2)) * _tick(instance)
        touching = instance.first_spans[other][1]
        start, end = rng.choice(
            (
                (start + step, end),
                (start, end + step),
                (start + step, end + step),
                (touching, touching + end - start),
            )
        )
        course = replace(
            course, interval=(max(0, start), max(max(0, start) + _tick(instance), end))
        )
    elif course.meetings:
        course = replace(course, meetings=instance.courses[other].meetings[:1])
    else:
        return _utility(instance, family, rng)
    return with_courses(instance, replaced(instance.courses, j, course))


def _tick(instance: Instance) -> int:
    """The unit of time: courses may last whole half hours."""
    lengths = [one.interval[1] - one.interval[0] for one in instance.courses if one.interval]
    return math.gcd(*lengths) if len(lengths) > 2 else 1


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
    if len(instance.students) >= family.students.high:
        return _utility(instance, family, rng)
    student = replace(rng.choice(instance.students), id=_unused(student_id, instance.student_index))
    return _cap(with_students(instance, [*instance.students, student]), family, rng)


def _another_course(instance: Instance, family: Family, rng: Random) -> Instance:
    if len(instance.courses) >= family.courses.high:
        return _timing(instance, family, rng)
    j = rng.randrange(len(instance.courses))
    course = replace(instance.courses[j], id=_unused(course_id, instance.course_index))
    if course.interval is not None and rng.random() < 0.7:
        start = rng.choice(instance.first_spans)[1]
        course = replace(course, interval=(start, start + _tick(instance)))
    rows = [(*student.utilities, student.utilities[j]) for student in instance.students]
    return with_courses(with_utilities(instance, rows), [*instance.courses, course])


def _unused(name: Callable[[int], str], taken: Collection[str]) -> str:
    return next(one for one in map(name, count(len(taken))) if one not in taken)


_MUTATIONS: tuple[Callable[[Instance, Family, Random], Instance], ...] = (
    *[_utility] * 4,
    *[_timing] * 2,
    _cap,
    _access,
    _another_student,
    _another_course,
)
