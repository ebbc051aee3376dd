"""Who envies a conflict-free set of courses, while utilities only rise."""

from collections.abc import Iterable

from xcheck.allocators.limits import has_budgets
from xcheck.allocators.mwis import best_subset
from xcheck.model.allocation import Bundle
from xcheck.model.deadline import Deadline
from xcheck.model.instance import Instance

FILTER_FROM = 24  # students; with fewer, asking each one is faster


class Enviers:
    def __init__(self, instance: Instance, own: list[int], deadline: Deadline) -> None:
        self._instance, self._deadline = instance, deadline
        self._students, self._own = instance.students, own
        self._unenvied: set[Bundle] = {()}
        self._filter = None
        if len(own) >= FILTER_FROM:
            from xcheck.allocators.envy_filter import EnvyFilter

            self._filter = EnvyFilter(instance)

    def raised(self, student: int, *, satisfied: bool) -> None:
        """Note a rise in the student's utility. One who is `satisfied` can envy nothing."""
        if self._filter is not None:
            self._filter.raised(student, self._own[student], satisfied)

    def poorest_to_envy(self, courses: Bundle) -> int | None:
        if courses in self._unenvied:
            return None
        own = self._own
        suspects: Iterable[int]
        if self._filter is None:
            suspects = sorted(range(len(own)), key=own.__getitem__)
        else:
            suspects = self._filter.suspects(courses)
        for index in suspects:
            student = self._students[index]
            values = [student.utilities[j] for j in courses if j not in student.forbidden]
            if student.cap is not None and len(values) > student.cap:
                values = sorted(values, reverse=True)[: student.cap]
            if sum(values) > own[index] and (
                not has_budgets(student)
                or best_subset(self._instance, student, courses, deadline=self._deadline)[0]
                > own[index]
            ):
                return index
        self._unenvied.add(courses)
        return None
