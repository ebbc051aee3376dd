"""Who envies a conflict-free set of courses, while utilities only rise."""

from collections.abc import Iterable

from xcheck.model.allocation import Bundle
from xcheck.model.instance import Instance

SCREEN_FROM = 24  # students; with fewer, asking each one is faster


class Audience:
    def __init__(self, instance: Instance, own: list[int]) -> None:
        self._students, self._own = instance.students, own
        self._unenvied: set[Bundle] = {()}
        self._screen = None
        if len(own) >= SCREEN_FROM:
            from xcheck.allocators.screen import Screen

            self._screen = Screen(instance)

    def raised(self, student: int, *, satisfied: bool) -> None:
        """Note a rise in the student's utility. One who is `satisfied` can envy nothing."""
        if self._screen is not None:
            self._screen.raised(student, self._own[student], satisfied)

    def poorest_to_envy(self, courses: Bundle) -> int | None:
        if courses in self._unenvied:
            return None
        own = self._own
        suspects: Iterable[int]
        if self._screen is None:
            suspects = sorted(range(len(own)), key=own.__getitem__)
        else:
            suspects = self._screen.suspects(courses)
        for index in suspects:
            student = self._students[index]
            values = [student.utilities[j] for j in courses if j not in student.forbidden]
            if student.cap is not None and len(values) > student.cap:
                values = sorted(values, reverse=True)[: student.cap]
            if sum(values) > own[index]:
                return index
        self._unenvied.add(courses)
        return None
