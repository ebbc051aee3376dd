"""Lets CP-SAT choose utilities for one shape so that no allocation has the properties.

CP-SAT proposes utilities, enumeration looks for fair allocations under them, and each one that
it finds becomes the demand "this allocation must fail". It ends when there is no fair allocation,
or when no utilities meet all the demands.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

from xcheck.engines.brute import ENGINE as ENUMERATION
from xcheck.engines.cpsat.points import PointSearch
from xcheck.engines.protocol import Query
from xcheck.families.shapes import Shape
from xcheck.judges.existence import ExistenceJudge
from xcheck.judges.outcome import Outcome, outcome_of
from xcheck.model.allocation import Allocation, named
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Disagreement, Undecided
from xcheck.model.linear import Box, Constraint, Point, meets
from xcheck.proofs.settled import Case, Settled
from xcheck.properties.conditions import Conditions, Way

_LISTED, _COMPARED, _ADDED = 600, 100, 5  # allocations, in each round
_CEILINGS = (1, 2, 3, 4, 6, 9, 14, 20, 40, 100)  # above the lowest utility, for a small hit


def hunt_case(case: Case) -> Settled:
    deadline = case.deadline.within(case.subject.timeout)
    hunter, settled = _Hunter(replace(case, deadline=deadline)), Settled()
    try:
        point = hunter.hit(case.shape.box, deadline)
        if point is not None:
            instance = case.shape.at(hunter.smaller(point, deadline))
            # A hit that the end of the run overtakes still gets its moment to be confirmed.
            limit = Deadline.after(max(2.0, deadline.remaining))
            outcome = outcome_of(ExistenceJudge(case.subject, ("brute",)), instance, limit)
            settled.finding = next(iter(outcome.findings), None)
            settled.undecided = outcome.undecided or ["a hit was not confirmed"]
    except Undecided as reason:
        alone = deadline.passed and not case.deadline.passed
        settled.undecided.append("a case reached its --timeout" if alone else str(reason))
    except Disagreement as sides:
        outcome = Outcome(case.shape.at(hunter.point), None, case.subject.properties)
        outcome.disagreed("hunt", sides)
        settled.finding = outcome.findings[0]
    settled.work = len(hunter.demands)
    return settled


class _Hunter:
    def __init__(self, case: Case) -> None:
        self._shape, self._parts, box = case.shape, case.subject.parts, case.shape.box
        instance, unknowns = case.shape.instance, case.shape.unknowns
        self._conditions = Conditions(instance, unknowns, box, case.deadline)
        roles = [
            (row, student.limit, student.forbidden)
            for row, student in zip(unknowns, instance.students, strict=True)
        ]
        self._roles = [roles.index(role) for role in roles]  # equal for interchangeable students
        self._known: dict[object, list[Way]] = {}
        self.demands: list[list[Way]] = []
        self.point: Point = (min(box.high, box.low + 1),) * box.size

    def hit(self, box: Box, deadline: Deadline) -> Point | None:
        search = PointSearch(box)
        for constraint in _twins_in_order(self._shape):
            search.require(constraint)
        for ways in self.demands:
            search.require_one_of(ways)
        point = search.find(deadline) if self.demands else self.point
        while point is not None:
            self.point = point
            demands = self._hardest_to_break(deadline)
            if not demands:
                return point
            self.demands += demands
            if not demands[0]:  # an allocation that is fair whatever the utilities
                return None
            for ways in demands:
                search.require_one_of(ways)
            point = search.find(deadline)
        return None

    def smaller(self, point: Point, deadline: Deadline) -> Point:
        box = self._shape.box
        try:
            for ceiling in (box.low + step for step in _CEILINGS):
                if ceiling >= max(point, default=0):
                    break
                if (small := self.hit(replace(box, high=ceiling), deadline)) is not None:
                    return small
        except Undecided:
            pass
        return point

    def _hardest_to_break(self, deadline: Deadline) -> list[list[Way]]:
        """Of the fair allocations at the point, the ways to fail of those with the fewest."""
        instance = self._shape.at(self.point)
        found: dict[object, Allocation] = {}
        for allocation in islice(
            ENUMERATION.listing(Query(instance, self._parts), deadline), _LISTED
        ):
            key: object = tuple(sorted(zip(self._roles, allocation, strict=True)))
            found.setdefault(key, allocation)
            if key not in self._known:
                self._known[key] = self._conditions.ways_to_fail(allocation, self._parts)
            if len(found) == _COMPARED:
                break
        chosen = sorted(found, key=lambda key: len(self._known[key]))[:_ADDED]
        for key in chosen:
            if any(all(meets(self.point, one) for one in way) for way in self._known[key]):
                question = f"the allocation {named(instance, found[key])}"
                raise Disagreement(question, {"brute": "holds", "conditions": "fails"})
        return [self._known[key] for key in chosen]


def _twins_in_order(shape: Shape) -> Iterator[Constraint]:
    """Courses that differ only in name can swap utilities, so the first student's may ascend."""
    instance = shape.instance
    for a, b in combinations(range(len(instance.courses)), 2) if instance.students else ():
        pair = 1 << a | 1 << b
        if (
            instance.conflicts[a] | pair == instance.conflicts[b] | pair
            and instance.courses[a].seats == instance.courses[b].seats
            and all((a in one.forbidden) == (b in one.forbidden) for one in instance.students)
        ):
            factors = {shape.unknowns[0][a]: -1, shape.unknowns[0][b]: 1}
            yield tuple(factors.get(unknown, 0) for unknown in range(shape.box.size)), 0
