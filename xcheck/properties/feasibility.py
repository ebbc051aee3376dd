"""`feasible`: the rules that come before fairness."""

from collections.abc import Iterator
from itertools import pairwise

from xcheck.model.allocation import Bundle, seats_left
from xcheck.model.conflicts import mask_of, members
from xcheck.model.violation import Violation
from xcheck.properties.standing import NO_FAILURES, Failures, Standing


def feasible(standing: Standing) -> Failures:
    breaches = [*_bundle_breaches(standing), *_seat_breaches(standing)]
    return Failures(len(breaches), breaches[: standing.most]) if breaches else NO_FAILURES


def _bundle_breaches(standing: Standing) -> Iterator[Violation]:
    conflicts = standing.instance.conflicts

    def breach(cause: str, courses: Bundle, why: str) -> Violation:
        message = f"{student.id} holds {standing.listed(courses)}{why}."
        return Violation(
            "feasible", message, student.id, courses=standing.ids(courses), cause=cause
        )

    for student, bundle in zip(standing.instance.students, standing.allocation, strict=True):
        held = mask_of(bundle)
        if held.bit_count() < len(bundle):
            repeated = {a for a, b in pairwise(bundle) if a == b}
            yield breach("repeat", tuple(sorted(repeated)), " more than once")
            bundle = tuple(members(held))
        if not student.forbidden.isdisjoint(bundle):
            barred = tuple(sorted(student.forbidden.intersection(bundle)))
            yield breach("forbidden", barred, ", which they may not take")
        if student.cap is not None and len(bundle) > student.cap:
            yield breach("cap", bundle, f", which is more than their cap of {student.cap}")
        for course in bundle:
            if clashing := conflicts[course] & held:
                yield breach("conflict", (course, next(members(clashing))), ", which conflict")
                break


def _seat_breaches(standing: Standing) -> Iterator[Violation]:
    instance = standing.instance
    distinct = tuple([tuple(set(bundle)) for bundle in standing.allocation])
    for course, left in zip(instance.courses, seats_left(instance, distinct), strict=True):
        if left < 0:
            message = (
                f"{course.id} has {course.seats} seat{'s' * (course.seats != 1)}, "
                f"but is given out {course.seats - left} time{'s' * (course.seats - left != 1)}."
            )
            yield Violation("feasible", message, courses=(course.id,), cause="seats")
