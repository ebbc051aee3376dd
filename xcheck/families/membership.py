"""Whether an instance is in a family, aspect by aspect.

A limit may be left out where the family's greatest one would not bind either.
"""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

from xcheck.model.instance import Instance, Number

if TYPE_CHECKING:
    from xcheck.families.family import Family


def _caps_fit(family: "Family", instance: Instance) -> bool:
    courses = len(instance.courses)
    if family.cap is None:
        return all(student.limit == courses for student in instance.students)
    caps = [student.cap for student in instance.students]
    uncapped_fits = None not in caps or family.cap.high >= courses
    return uncapped_fits and family.cap.covers(cap for cap in caps if cap is not None)


def _credits(instance: Instance) -> list[Number]:
    return [1 if course.credits is None else course.credits for course in instance.courses]


def _credits_fit(family: "Family", instance: Instance) -> bool:
    if family.credits is None:
        return all(course.credits is None for course in instance.courses)
    return family.credits.covers(_credits(instance))


def _credit_caps_fit(family: "Family", instance: Instance) -> bool:
    caps = [student.credit_cap for student in instance.students]
    if family.credit_cap is None:
        return all(cap is None for cap in caps)
    if None in caps and family.credit_cap.high < sum(_credits(instance)):
        return False
    return family.credit_cap.covers(cap for cap in caps if cap is not None)


def _categories_fit(family: "Family", instance: Instance) -> bool:
    return len({course.category for course in instance.courses} - {None}) <= family.categories


def _category_caps_fit(family: "Family", instance: Instance) -> bool:
    if family.category_cap is None:
        return not any(student.category_caps for student in instance.students)
    most = family.category_cap.high
    sizes = Counter(course.category for course in instance.courses)
    loose = sizes.pop(None, 0)
    all_caps = [dict(student.category_caps) for student in instance.students]
    for caps in all_caps:
        if not family.category_cap.covers(caps.values()):
            return False
        if any(size > most for category, size in sizes.items() if category not in caps):
            return False
    # Courses in no category must have room in those that limit nobody.
    free = [size for category, size in sizes.items() if not any(category in c for c in all_caps)]
    room = most * (family.categories - len(sizes) + len(free)) - sum(free)
    return loose <= max(room, 0)


def _graph_fits(family: "Family", instance: Instance) -> bool:
    if family.graph == "none":
        return not any(instance.conflicts)
    return family.graph != "interval" or family.dated or instance.has_interval_conflicts


def _caps_are_uniform(instance: Instance) -> bool:
    return len({(one.limit, one.credit_cap, one.category_caps) for one in instance.students}) < 2


def _is_sorted(instance: Instance) -> bool:
    ends = [spans[0][1] for course in instance.courses if (spans := course.spans())]
    return all(first <= second for first, second in pairwise(ends))


TESTS: dict[str, Callable[["Family", Instance], bool]] = {
    "students": lambda family, instance: family.students.covers([len(instance.students)]),
    "courses": lambda family, instance: family.courses.covers([len(instance.courses)]),
    "cap": _caps_fit,
    "seats": lambda family, instance: family.seats.covers(c.seats for c in instance.courses),
    "utility": lambda family, instance: family.utility.covers(
        instance.in_units(utility) for one in instance.students for utility in one.utilities
    ),
    "graph": _graph_fits,
    "identical": lambda family, instance: not family.identical or instance.has_identical_utilities,
    "uniform_caps": lambda family, instance: not family.uniform_caps or _caps_are_uniform(instance),
    "forbidden": lambda family, instance: (
        family.forbidden or not any(student.forbidden for student in instance.students)
    ),
    "credits": _credits_fit,
    "credit_cap": _credit_caps_fit,
    "categories": _categories_fit,
    "category_cap": _category_caps_fit,
    "sorted": lambda family, instance: not family.sorted or _is_sorted(instance),
    "equal_totals": lambda family, instance: (
        not family.equal_totals or len({sum(one.utilities) for one in instance.students}) < 2
    ),
    "dated": lambda family, instance: (
        family.dated or not any(course.is_dated for course in instance.courses)
    ),
}
