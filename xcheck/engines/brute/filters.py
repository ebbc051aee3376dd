"""Tests the properties on many allocations at once."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from xcheck.engines.brute import enumeration
from xcheck.engines.brute.enumeration import Integers
from xcheck.engines.brute.tables import Tables
from xcheck.model.allocation import Allocation
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance

Flags = NDArray[np.bool_]
MAX_TABLE_CELLS = 2**20


class Filters:
    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        students, courses = instance.students, instance.courses
        if max(1, len(students)) << len(courses) > MAX_TABLE_CELLS or len(students) > 64:
            raise Undecided(enumeration.TOO_LARGE)
        if sum(sum(student.utilities) for student in students) >= 2**62:
            raise Undecided("the utilities do not fit in 64 bits")
        self.deadline = deadline
        self.seats = [course.seats for course in courses]
        clashes = enumeration.clash_masks(instance)
        shared = {group: Tables(students[group[0]], clashes) for group in instance.alike_students}
        by_student = {i: tables for group, tables in shared.items() for i in group}
        self.tables = [by_student[i] for i in range(len(students))]

    @cached_property
    def everything(self) -> Integers:
        return self._allocations([tables.bundles for tables in self.tables])

    def just(self, allocation: Allocation) -> Integers:
        """The allocation as a row, or no row if it is infeasible."""
        options = []
        for tables, bundle in zip(self.tables, allocation, strict=True):
            mask = sum(1 << course for course in bundle) if len(set(bundle)) == len(bundle) else -1
            options.append(tables.bundles[tables.bundles == mask])
        return self._allocations(options)

    def own(self, rows: Integers) -> Integers:
        own = np.empty_like(rows)
        for i, tables in enumerate(self.tables):
            own[:, i] = tables.total[rows[:, i]]
        return own

    def having(self, part: str, rows: Integers) -> Integers:
        self.deadline.check()
        return rows[_TESTS[part](self, rows)] if len(rows) else rows

    def _allocations(self, options: list[Integers]) -> Integers:
        return enumeration.feasible_allocations(options, self.seats, self.deadline)

    def _charity(self, rows: Integers) -> Integers:
        return ~enumeration.full_courses(rows, self.seats) & (1 << len(self.seats)) - 1

    def _no_envy(self, rows: Integers, threshold: Callable[[Tables], Integers]) -> Flags:
        fine = np.ones(len(rows), dtype=bool)
        for i, tables in enumerate(self.tables):
            own, table = tables.total[rows[:, i]], threshold(tables)
            for h in range(len(self.tables)):
                if h != i:
                    fine &= own >= table[rows[:, h]]
        return fine

    def _no_envy_of_charity(self, rows: Integers, keeping: bool) -> Flags:
        fine, charity = np.ones(len(rows), dtype=bool), self._charity(rows)
        for i, tables in enumerate(self.tables):
            pool = charity | rows[:, i] if keeping else charity
            fine &= tables.total[rows[:, i]] >= tables.best[pool]
        return fine

    def _complete(self, rows: Integers) -> Flags:
        return np.asarray(self._charity(rows) == 0)

    def _maximal(self, rows: Integers) -> Flags:
        addable = np.zeros(len(rows), dtype=np.int64)
        for i, tables in enumerate(self.tables):
            addable |= tables.addable()[rows[:, i]]
        return np.asarray(addable & self._charity(rows) == 0)

    def _max_welfare(self, rows: Integers) -> Flags:
        return np.asarray(self.own(rows).sum(axis=1) == self.own(self.everything).sum(axis=1).max())

    def _pareto(self, rows: Integers) -> Flags:
        own, fine = self.own(rows), np.zeros(len(rows), dtype=bool)
        rivals = self.own(self.everything)
        rivals = rivals[(rivals >= own.min(axis=0)).all(axis=1)]
        # Nothing left dominates the rival of greatest welfare, and it rules out all below it.
        while len(rivals):
            self.deadline.check()
            peak = rivals[rivals.sum(axis=1).argmax()]
            fine |= (own == peak).all(axis=1)
            rivals = rivals[(rivals > peak).any(axis=1)]
        return fine

    def _mms(self, rows: Integers) -> Flags:
        shares = [
            tables.total[self._allocations([tables.bundles] * len(self.tables))].min(axis=1).max()
            for tables in self.tables
        ]
        return np.asarray((self.own(rows) >= np.array(shares, dtype=np.int64)).all(axis=1))


_TESTS: dict[str, Callable[[Filters, Integers], Flags]] = {
    "ef": partial(Filters._no_envy, threshold=lambda tables: tables.best),
    "ef1": partial(Filters._no_envy, threshold=Tables.ef1),
    "fef1": partial(Filters._no_envy, threshold=Tables.fef1),
    "ef1-classic": partial(Filters._no_envy, threshold=Tables.ef1_classic),
    "efx": partial(Filters._no_envy, threshold=Tables.efx),
    "efx-positive": partial(Filters._no_envy, threshold=Tables.efx_positive),
    "charity-ef": partial(Filters._no_envy_of_charity, keeping=False),
    "stable": partial(Filters._no_envy_of_charity, keeping=True),
    "complete": Filters._complete,
    "maximal": Filters._maximal,
    "max-welfare": Filters._max_welfare,
    "pareto": Filters._pareto,
    "mms": Filters._mms,
}
