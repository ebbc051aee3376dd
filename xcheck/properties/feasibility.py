"""`feasible`, which comes before every property. `Limits` is the checker's one rule for bundles."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from xcheck.model.allocation import Allocation, Bundle, course_ids, seats_left
from xcheck.model.conflicts import mask_of, members
from xcheck.model.instance import Instance, Student
from xcheck.model.violation import Violation
from xcheck.model.wording import counted

Fault = tuple[str, Bundle, str]  # the cause, the courses at fault, and the end of a sentence


class Limits:
    """Which bundles are feasible for one student."""

    __slots__ = ("credit_cap", "has_quotas", "instance", "student")

    def __init__(self, instance: Instance, student: Student) -> None:
        self.instance, self.student = instance, student
        self.has_quotas, self.credit_cap = student.has_quotas, instance.whole_credit_cap(student)

    def fits(self, bundle: Bundle) -> bool:
        return next(self.faults(bundle), None) is None

    def addable(self, bundle: Bundle, courses: Iterable[int]) -> list[int]:
        """Those of the courses that leave a feasible bundle feasible."""
        student, conflicts = self.student, self.instance.conflicts
        if student.cap is not None and len(bundle) >= student.cap:
            return []
        blocked = 0
        for held in bundle:
            blocked |= conflicts[held] | 1 << held
        free = [j for j in courses if not blocked >> j & 1 and j not in student.forbidden]
        if self.credit_cap is not None:
            credits, left = self.instance.whole_credits, self.credits_left(bundle)
            free = [j for j in free if credits[j] <= left]
        if student.category_caps:
            offered = self.instance.courses
            taken = [offered[j].category for j in bundle]
            full = {name for name, most in student.category_caps if taken.count(name) >= most}
            free = [j for j in free if offered[j].category not in full]
        return free

    def credits_left(self, bundle: Bundle) -> int:
        assert self.credit_cap is not None
        return self.credit_cap - sum(map(self.instance.whole_credits.__getitem__, bundle))

    def faults(self, bundle: Bundle) -> Iterator[Fault]:
        student, conflicts, held = self.student, self.instance.conflicts, mask_of(bundle)
        if held.bit_count() < len(bundle):
            repeated = {a for a, b in pairwise(bundle) if a == b}
            yield "repeat", tuple(sorted(repeated)), " more than once"
            bundle = tuple(members(held))
        if not student.forbidden.isdisjoint(bundle):
            barred = tuple(sorted(student.forbidden.intersection(bundle)))
            yield "forbidden", barred, ", which they may not take"
        if student.cap is not None and len(bundle) > student.cap:
            yield "cap", bundle, f", which is more than their cap of {student.cap}"
        if self.has_quotas:
            yield from self._over_quota(bundle)
        for course in bundle:
            if clashing := conflicts[course] & held:
                yield "conflict", (course, next(members(clashing))), ", which conflict"
                break

    def _over_quota(self, bundle: Bundle) -> Iterator[Fault]:
        instance, student = self.instance, self.student
        if self.credit_cap is not None and self.credits_left(bundle) < 0:
            credits = [instance.courses[course].credits for course in bundle]
            total = " + ".join(str(1 if one is None else one) for one in credits)
            why = f", whose {total} credits are more than their cap of {student.credit_cap}"
            yield "credits", bundle, why
        taken = Counter(instance.courses[j].category for j in bundle if student.category_caps)
        for category, most in student.category_caps:
            if taken[category] > most:
                within = tuple(j for j in bundle if instance.courses[j].category == category)
                why = f", which is more than their cap of {most} in the category {category}"
                yield "category", within, why


def listed(instance: Instance, courses: Iterable[int]) -> str:
    return "{" + ", ".join(course_ids(instance, courses)) + "}"


def breaches(instance: Instance, allocation: Allocation) -> Iterator[Violation]:
    for student, bundle in zip(instance.students, allocation, strict=True):
        for cause, courses, why in Limits(instance, student).faults(bundle):
            message = f"{student.id} holds {listed(instance, courses)}{why}."
            ids = tuple(course_ids(instance, courses))
            yield Violation("feasible", message, student.id, courses=ids, cause=cause)
    distinct = tuple([tuple(set(bundle)) for bundle in allocation])
    for course, left in zip(instance.courses, seats_left(instance, distinct), strict=True):
        if left < 0:
            message = (
                f"{course.id} has {counted(course.seats, 'seat')}, "
                f"but is given out {counted(course.seats - left, 'time')}."
            )
            yield Violation("feasible", message, courses=(course.id,), cause="seats")
