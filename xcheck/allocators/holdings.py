"""An allocation in progress."""

from collections.abc import Iterable, Sequence

from xcheck.model.allocation import Bundle
from xcheck.model.instance import Instance


class Holdings:
    """Who holds what. Every seat starts in the charity."""

    def __init__(self, instance: Instance, order: Sequence[int]) -> None:
        self.bundles: list[Bundle] = [()] * len(instance.students)
        self.own = [0] * len(instance.students)
        self.seats_left = [course.seats for course in instance.courses]
        self.changes = 0
        self._freed_at = [0] * len(instance.courses)  # `changes` when it last joined the charity
        self._order = order
        self._charity: list[int] | None = None  # until a course leaves or joins it

    def charity(self) -> list[int]:
        """The courses with a seat left, in the given order."""
        if self._charity is None:
            self._charity = [course for course in self._order if self.seats_left[course]]
        return self._charity

    def any_freed(self, courses: Iterable[int], since: int) -> bool:
        """Whether any has joined the charity after that number of `changes`."""
        return max(map(self._freed_at.__getitem__, courses), default=0) > since

    def replace(self, student: int, bundle: Bundle, value: int) -> Bundle:
        """Make `bundle` the student's, and return the courses that go back to the charity."""
        old, left = self.bundles[student], self.seats_left
        returned = tuple([course for course in old if course not in bundle])
        self.changes += 1
        for course in returned:
            if not left[course]:
                self._charity, self._freed_at[course] = None, self.changes
            left[course] += 1
        for course in bundle:
            if course not in old:
                left[course] -= 1
                if not left[course]:
                    self._charity = None
        self.bundles[student], self.own[student] = bundle, value
        return returned
