"""An allocation in progress."""

from xcheck.model.allocation import Bundle
from xcheck.model.instance import Instance


class Holdings:
    """Who holds what. Every seat starts in the charity."""

    def __init__(self, instance: Instance) -> None:
        self.bundles: list[Bundle] = [()] * len(instance.students)
        self.own = [0] * len(instance.students)
        self.seats_left = [course.seats for course in instance.courses]
        self.charity_version = 0  # changes whenever a course leaves or joins the charity

    def replace(self, student: int, bundle: Bundle, value: int) -> Bundle:
        """Make `bundle` the student's, and return the courses that go back to the charity."""
        old, left = self.bundles[student], self.seats_left
        returned = tuple([course for course in old if course not in bundle])
        for course in returned:
            self.charity_version += not left[course]
            left[course] += 1
        for course in bundle:
            if course not in old:
                left[course] -= 1
                self.charity_version += not left[course]
        self.bundles[student], self.own[student] = bundle, value
        return returned
