"""Instances with credits, categories and dates, and the definitions read literally for them."""

import random
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import combinations

from tests.samples import sample


def limited(seed, students=(1, 4), courses=(1, 7), **options):
    instance, rng = sample(seed, students, courses, **options), random.Random(-seed)
    credits = rng.choice([(None,), (1, 2, 3, 4), (0, None, Decimal("1.5"), 3, 9)])
    terms = [(None, None)] * rng.choice((1, 50)) + [(date(2030, 1, 1), date(2030, 2, 1))]
    terms.append((date(2030, 2, 2), None))

    def course(one):
        start, end = rng.choice(terms)
        kinds = {"credits": rng.choice(credits), "category": rng.choice((None, "lab", "art"))}
        return replace(one, **kinds, start_date=start, end_date=end)

    def student(one):
        caps = tuple((name, rng.randint(0, 2)) for name in ("art", "lab") if rng.random() < 0.3)
        budget = rng.choice((None, 0, 3, 4, Decimal("4.5"), 6, 9))
        return replace(one, credit_cap=budget, category_caps=caps)

    return replace(
        instance,
        courses=tuple(map(course, instance.courses)),
        students=tuple(map(student, instance.students)),
    )


def fits(instance, i, bundle):
    student, courses = instance.students[i], [instance.courses[j] for j in bundle]
    credits = sum(1 if one.credits is None else one.credits for one in courses)
    return (
        not any(a == b or instance.conflicts[a] >> b & 1 for a, b in combinations(bundle, 2))
        and student.forbidden.isdisjoint(bundle)
        and (student.cap is None or len(bundle) <= student.cap)
        and (student.credit_cap is None or credits <= student.credit_cap)
        and all(
            sum(one.category == name for one in courses) <= cap
            for name, cap in student.category_caps
        )
    )


def feasible_values(instance, i, courses):
    """The utilities of the courses of each feasible subset, least first."""
    utilities = instance.students[i].utilities
    for size in range(len(courses) + 1):
        for subset in combinations(courses, size):
            if fits(instance, i, subset):
                yield sorted(utilities[j] for j in subset)


def best(instance, i, courses):
    return max(map(sum, feasible_values(instance, i, courses)))


def flaws(instance, bundles):
    """Which of feasible, ef1, efx and charity-ef fail."""
    left = [
        one.seats - sum(j in held for held in bundles) for j, one in enumerate(instance.courses)
    ]
    if min(left, default=0) < 0 or not all(fits(instance, *pair) for pair in enumerate(bundles)):
        return {"feasible"}
    found, charity = set(), [j for j, seats in enumerate(left) if seats]
    for i, student in enumerate(instance.students):
        own = sum(student.utilities[j] for j in bundles[i])
        if best(instance, i, charity) > own:
            found.add("charity-ef")
        for other in set(bundles):
            for values in feasible_values(instance, i, other):
                if sum(values[:-1]) > own:
                    found.add("ef1")
                if len(values) < len(other) and sum(values) > own:
                    found.add("efx")
    return found
