"""For which utilities an allocation fails a property, as linear conditions.

`prove` and `hunt` leave the utilities unknown, so they cannot rank courses as the checker does.
Each definition is restated here as a list of ways to fail; a way is a list of constraints that
all hold. The instance gives the structure, and its own utilities are not read.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import combinations, permutations
from operator import add

from xcheck.engines.brute import ENGINE as ENUMERATION
from xcheck.engines.portfolio import Portfolio
from xcheck.engines.protocol import Query
from xcheck.model.allocation import Allocation, Bundle, charity
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance
from xcheck.model.linear import Box, Constraint
from xcheck.properties.checker import CHECKS
from xcheck.properties.standing import Standing

Way = list[Constraint]
MAX_SUBSETS = 2**18


class Conditions:
    def __init__(
        self, instance: Instance, unknowns: Sequence[Sequence[int]], box: Box, deadline: Deadline
    ) -> None:
        """`unknowns[i][j]` is the number of the unknown that stands for u_i(j)."""
        self.instance, self.unknowns, self.box, self.deadline = instance, unknowns, box, deadline
        self.students = range(len(instance.students))
        self._settles = cache(box.settles)
        self._beats = cache(self._difference)
        self._choices = cache(self._largest_feasible_subsets)
        self._splits = cache(self._splits_among_copies)

    def ways_to_fail(self, allocation: Allocation, parts: Sequence[str]) -> list[Way]:
        """For a feasible allocation. An empty way always happens; no ways means it never fails."""
        self.deadline.check()
        ways = {}
        for part in parts:
            for way in _WAYS[part](self, allocation):
                self.deadline.check()
                settled = list(map(self._settles, way))
                if False not in settled:
                    kept = [c for c, known in zip(way, settled, strict=True) if known is None]
                    ways[frozenset(kept)] = kept
        return list(ways.values())

    def _difference(self, i: int, more: Bundle, less: Bundle, by: int = 1) -> Constraint:
        """u_i(more) >= u_i(less) + by."""
        coefficients = [0] * self.box.size
        for course in more:
            coefficients[self.unknowns[i][course]] += 1
        for course in less:
            coefficients[self.unknowns[i][course]] -= 1
        return tuple(coefficients), by

    def _largest_feasible_subsets(self, i: int, pool: Bundle) -> list[Bundle]:
        """Utilities are not negative, so best_i(pool) is the value of one of these."""
        student, conflicts = self.instance.students[i], self.instance.conflicts
        feasible = {0: tuple[int, ...]()}
        for course in pool:
            for mask, subset in list(feasible.items()) if course not in student.forbidden else ():
                if len(subset) < student.limit and not mask & conflicts[course]:
                    feasible[mask | 1 << course] = (*subset, course)
            if len(feasible) > MAX_SUBSETS:
                raise Undecided("too many feasible bundles to list")
        return [
            subset
            for mask, subset in feasible.items()
            if not any(j not in subset and mask | 1 << j in feasible for j in pool)
        ]

    def _exceeds(self, i: int, pool: Bundle, own: Bundle) -> Iterator[Way]:
        return ([self._beats(i, subset, own)] for subset in self._choices(i, pool))

    def _pairs(self, allocation: Allocation) -> Iterator[tuple[int, Bundle, Bundle]]:
        for i, h in permutations(self.students, 2):
            if allocation[h]:
                yield i, allocation[i], allocation[h]

    def _ef(self, allocation: Allocation) -> Iterator[Way]:
        for i, own, other in self._pairs(allocation):
            yield from self._exceeds(i, other, own)

    def _up_to_one(self, allocation: Allocation, beyond_cap: int | None) -> Iterator[Way]:
        """Some subset of the right size beats one's own bundle, whichever course it loses."""
        for i, own, other in self._pairs(allocation):
            student, size = self.instance.students[i], len(other)
            if beyond_cap is not None:
                other = tuple(course for course in other if course not in student.forbidden)
                size = min(len(other), student.limit + beyond_cap)
            for subset in combinations(other, size) if size > 1 else ():
                yield [self._beats(i, rest, own) for rest in combinations(subset, size - 1)]

    def _efx(self, allocation: Allocation, positive: bool) -> Iterator[Way]:
        for i, own, other in self._pairs(allocation):
            for dropped in other:
                if positive and dropped in self.instance.students[i].forbidden:
                    continue
                proviso = [self._beats(i, (dropped,), ())] if positive else []
                rest = tuple(course for course in other if course != dropped)
                yield from (way + proviso for way in self._exceeds(i, rest, own))

    def _charity(self, allocation: Allocation, keeping: bool) -> Iterator[Way]:
        left = charity(self.instance, allocation)
        for i, own in enumerate(allocation):
            yield from self._exceeds(i, tuple(sorted({*left, *own})) if keeping else left, own)

    def _regardless_of_utilities(self, allocation: Allocation, part: str) -> Iterator[Way]:
        if CHECKS[part](Standing(self.instance, allocation, Portfolio(), most=1)).total:
            yield []

    @cached_property
    def _rivals(self) -> list[Allocation]:
        return list(ENUMERATION.listing(Query(self.instance, ("maximal",)), self.deadline))

    def _greater_welfare(self, allocation: Allocation, for_all: bool) -> Iterator[Way]:
        for rival in self._rivals:
            gains = [self._beats(i, rival[i], allocation[i], 0) for i in self.students]
            total = (0,) * self.box.size
            for coefficients, _ in gains:
                total = tuple(map(add, total, coefficients))
            yield [(total, 1), *(gains if for_all else ())]

    def _splits_among_copies(self, i: int) -> list[Allocation]:
        students = (self.instance.students[i],) * len(self.students)
        query = Query(replace(self.instance, students=students), ("maximal",))
        return sorted({tuple(sorted(split)) for split in ENUMERATION.listing(query, self.deadline)})

    def _mms(self, allocation: Allocation) -> Iterator[Way]:
        for i, own in enumerate(allocation):
            for split in self._splits(i):
                yield [self._beats(i, bundle, own) for bundle in split]


_WAYS: dict[str, Callable[[Conditions, Allocation], Iterator[Way]]] = {
    "ef": Conditions._ef,
    "ef1": partial(Conditions._up_to_one, beyond_cap=0),
    "fef1": partial(Conditions._up_to_one, beyond_cap=1),
    "ef1-classic": partial(Conditions._up_to_one, beyond_cap=None),
    "efx": partial(Conditions._efx, positive=False),
    "efx-positive": partial(Conditions._efx, positive=True),
    "charity-ef": partial(Conditions._charity, keeping=False),
    "stable": partial(Conditions._charity, keeping=True),
    "complete": partial(Conditions._regardless_of_utilities, part="complete"),
    "maximal": partial(Conditions._regardless_of_utilities, part="maximal"),
    "pareto": partial(Conditions._greater_welfare, for_all=True),
    "max-welfare": partial(Conditions._greater_welfare, for_all=False),
    "mms": Conditions._mms,
}
