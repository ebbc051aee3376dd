"""Credits, categories and dates for a drawn instance, from any source of random numbers."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

from xcheck.families.family import Bounds, Family
from xcheck.model.course import Course
from xcheck.model.instance import Instance, Student

Between = Callable[[int, int], int]  # a whole number in a closed range
_FIRST_DAY = date(2030, 9, 2)
_DAYS = (0, 48, 49, 97)  # two half terms; some terms share just one day, and some just miss


def with_limits(instance: Instance, family: Family, between: Between, tight: bool) -> Instance:
    """With `tight`, no cap is drawn so high that it could not bind."""
    if not (family.credits or family.credit_cap or family.categories or family.dated):
        return instance
    courses = tuple([course_with_limits(one, family, between) for one in instance.courses])
    total = int(sum(course.credits or 1 for course in courses))

    def cap(bounds: Bounds, most: int) -> int:
        return between(bounds.low, bounds.clip(most) if tight else bounds.high)

    students: list[Student] = []
    for student in instance.students:
        if not (students and family.uniform_caps):
            credit_cap = cap(family.credit_cap, total) if family.credit_cap else None
            category_caps = tuple(
                (name, cap(family.category_cap, len(courses) // 2))
                for name in sorted(family.category_names)
                if family.category_cap
            )
        students.append(replace(student, credit_cap=credit_cap, category_caps=category_caps))
    return replace(instance, courses=courses, students=tuple(students))


def course_with_limits(course: Course, family: Family, between: Between) -> Course:
    names = family.category_names
    start = end = None
    if family.dated and between(0, 3):
        days = sorted(_FIRST_DAY + timedelta(_DAYS[between(0, 3)]) for _ in range(2))
        start, end = (day if between(0, 7) else None for day in days)
    return replace(
        course,
        credits=between(*family.credits) if family.credits else None,
        category=names[between(0, len(names) - 1)] if names else None,
        start_date=start,
        end_date=end,
    )
