"""A NumPy filter that spares the general allocator from asking every student about every set."""

from collections.abc import Iterator

import numpy as np

from xcheck.model.allocation import Bundle
from xcheck.model.instance import Instance


class EnvyFilter:
    def __init__(self, instance: Instance) -> None:
        groups = instance.alike_students
        models = [instance.students[group[0]] for group in groups]
        self._ceiling = max(sum(student.utilities) for student in models)
        # The narrowest type that holds any sum; past 64 bits, that is Python integers.
        dtype = np.min_scalar_type(self._ceiling)
        rows = np.array([student.utilities for student in models], dtype=dtype)
        row_of = [0] * len(instance.students)
        for row, (group, student) in enumerate(zip(groups, models, strict=True)):
            if student.forbidden:
                rows[row, list(student.forbidden)] = 0
            for member in group:
                row_of[member] = row
        self._columns = list(np.ascontiguousarray(rows[row_of].T))
        self._bar = np.zeros(len(row_of), dtype=dtype)

    def raised(self, student: int, own: int, satisfied: bool) -> None:
        self._bar[student] = self._ceiling if satisfied else own

    def suspects(self, courses: Bundle) -> Iterator[int]:
        """The students who would envy `courses` if they had no cap, poorest first."""
        total = self._columns[courses[0]]
        for course in courses[1:]:
            total = total + self._columns[course]
        found = (total > self._bar).nonzero()[0]
        if len(found):
            own = self._bar[found]
            yield int(found[own.argmin()])  # nearly always the answer, so sort only if it is not
            yield from found[own.argsort(kind="stable")[1:]].tolist()
