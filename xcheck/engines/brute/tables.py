"""What every set of courses is worth to one student, as arrays indexed by bit mask."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from xcheck.engines.brute.enumeration import Integers, feasible_bundles
from xcheck.model.instance import Student


class Tables:
    def __init__(self, student: Student, clashes: Sequence[int]) -> None:
        self.student = student
        self.bundles, _ = feasible_bundles(student, clashes)
        self.total = np.zeros(1, dtype=np.int64)
        self.top = np.zeros(1, dtype=np.int64)
        for utility in student.utilities:
            self.total = np.concatenate([self.total, self.total + utility])
            self.top = np.concatenate([self.top, np.maximum(self.top, utility)])

    @cached_property
    def choice(self) -> Integers:
        """A best feasible subset of each set."""
        choice = np.zeros_like(self.total)
        choice[self.bundles] = self.bundles
        for course in range(len(self.student.utilities)):
            without, within = _halves(choice, course)
            np.copyto(within, without, where=self.total[without] > self.total[within])
        return choice

    @cached_property
    def best(self) -> Integers:
        return self.total[self.choice]

    def ef1(self) -> Integers:
        return self.best - self.top[self.choice]

    def fef1(self) -> Integers:
        return self._after_dropping(range(len(self.student.utilities)), np.minimum, self.best)

    def ef1_classic(self) -> Integers:
        return self.total - self.top

    def efx(self) -> Integers:
        return self._after_dropping(range(len(self.student.utilities)), np.maximum, 0 * self.best)

    def efx_positive(self) -> Integers:
        valued = [
            course
            for course, utility in enumerate(self.student.utilities)
            if utility > 0 and course not in self.student.forbidden
        ]
        return self._after_dropping(valued, np.maximum, 0 * self.best)

    def addable(self) -> Integers:
        """For each feasible bundle, the courses that keep it feasible when added."""
        feasible = np.zeros_like(self.total)
        feasible[self.bundles] = 1
        addable = np.zeros_like(self.total)
        for course in range(len(self.student.utilities)):
            without, _ = _halves(addable, course)
            without |= _halves(feasible, course)[1] << course
        return addable

    def _after_dropping(self, courses: Sequence[int], pick: np.ufunc, start: Integers) -> Integers:
        result = start.copy()
        for course in courses:
            _, within = _halves(result, course)
            pick(within, _halves(self.best, course)[0], out=within)
        return result


def _halves(table: Integers, course: int) -> tuple[Integers, Integers]:
    """Views of the sets without the course, and of the same sets with it."""
    split = table.reshape(-1, 2, 1 << course)
    return split[:, 0], split[:, 1]
