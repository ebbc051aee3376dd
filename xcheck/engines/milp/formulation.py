"""Allocations and their properties as a MILP, with no big-M on any utility."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import islice, permutations

from xcheck.engines.milp import packing
from xcheck.engines.milp.program import Program, Row, Variable, common_unit
from xcheck.model.allocation import Allocation, Bundle, charity, value
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance

MAX_TERMS = 100_000
MAX_LISTED_BUNDLES = 400  # per student; the rest are added as they are envied
# Both sides of a comparison are whole, so half a unit of room absorbs CBC's tolerances.
_ROOM = 0.5


class Formulation(Program):
    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        super().__init__()
        students, courses = instance.students, range(len(instance.courses))
        if len(students) ** 2 * len(courses) > MAX_TERMS:
            raise Undecided("too large for the MILP")
        self.instance, self.deadline = instance, deadline
        self.unit = common_unit(utility for student in students for utility in student.utilities)
        self.utility = [[u // self.unit for u in student.utilities] for student in students]
        self.holds: list[dict[int, Variable]] = []
        for student in students:
            deadline.check()
            self.holds.append(packing.add_bundle(self, instance, student, courses))
        self._unlisted: list[int] = []  # students whose charity constraints are incomplete
        for course in courses:
            self.at_most(self._holders(course), self._seats(course))

    def own(self, i: int) -> Row:
        return [(x, self.utility[i][j]) for j, x in self.holds[i].items() if self.utility[i][j]]

    def pin(self, allocation: Allocation) -> None:
        for holds, bundle in zip(self.holds, allocation, strict=True):
            self.at_least([(x, 1 if j in bundle else -1) for j, x in holds.items()], len(bundle))

    def require_floor(self, i: int, floor: int) -> None:
        self.at_least(self.own(i), -(-floor // self.unit) - _ROOM)

    def find(self) -> Allocation | None:
        while self.solve(self.deadline):
            allocation = tuple(packing.picked(holds) for holds in self.holds)
            if not self._add_broken_charity_rows(allocation):
                return allocation
        return None

    def _seats(self, course: int) -> int:
        return min(self.instance.courses[course].seats, len(self.holds) + 1)

    def _holders(self, course: int) -> Row:
        return [(holds[course], 1) for holds in self.holds if course in holds]

    @cached_property
    def _spare(self) -> list[Variable]:
        """A binary per course, forced to 1 when a seat is left. No property gains from a 1."""
        spare = [self.binary() for _ in self.instance.courses]
        for course, flag in enumerate(spare):
            seats = self._seats(course)
            self.at_least([*self._holders(course), (flag, max(1, seats))], seats)
        return spare

    def _no_envy(self, *, drop: bool, beyond_cap: int | None) -> None:
        """own + a dropped course >= the top k of the other bundle, by the dual of "top k"."""
        students = self.instance.students
        for i, h in permutations(range(len(students)), 2):
            self.deadline.check()
            ignored = () if beyond_cap is None else students[i].forbidden
            utility = self.utility[i]
            seen = [(x, utility[j]) for j, x in self.holds[h].items() if j not in ignored]
            seen = [(x, worth) for x, worth in seen if worth]
            row = self.own(i)
            if drop:
                dropped = [self.real(1) for _ in seen]
                self.at_most([(share, 1) for share in dropped], 1)
                for share, (x, worth) in zip(dropped, seen, strict=True):
                    self.at_most([(share, 1), (x, -1)], 0)
                    row.append((share, worth))
            k = len(seen) if beyond_cap is None else students[i].limit + beyond_cap
            if k >= min(len(seen), students[h].limit):
                row += [(x, -worth) for x, worth in seen]
            elif k:
                level = self.real(max(utility))
                row.append((level, -k))
                for x, worth in seen:
                    excess = self.real(worth)
                    self.at_least([(excess, 1), (level, 1), (x, -worth)], 0)
                    row.append((excess, -1))
            self.at_least(row, -_ROOM)

    def _no_charity_envy(self) -> None:
        for i in range(len(self.holds)):
            bundles = list(islice(self._full_bundles(i), MAX_LISTED_BUNDLES + 1))
            if len(bundles) > MAX_LISTED_BUNDLES:
                self._unlisted.append(i)
            for bundle in bundles:
                self._charity_row(i, bundle)

    def _full_bundles(self, i: int) -> Iterator[Bundle]:
        """Feasible bundles, best courses first, such that every feasible bundle is within one."""
        conflicts, cap = self.instance.conflicts, self.instance.students[i].limit
        wanted = sorted(
            (j for j in self.holds[i] if self.utility[i][j]), key=self.utility[i].__getitem__
        )
        pending: list[tuple[Bundle, list[int]]] = [((), wanted)]
        while pending:
            bundle, rest = pending.pop()
            if len(bundle) == cap or not rest:
                yield bundle
                continue
            *others, course = rest
            if others:
                pending.append((bundle, others))
            pending.append(
                ((*bundle, course), [j for j in others if not conflicts[course] >> j & 1])
            )

    def _charity_row(self, i: int, bundle: Bundle) -> None:
        self.at_least(self.own(i) + [(self._spare[j], -self.utility[i][j]) for j in bundle], -_ROOM)

    def _add_broken_charity_rows(self, allocation: Allocation) -> bool:
        if not self._unlisted:
            return False
        students, left = self.instance.students, charity(self.instance, allocation)
        problems = [(self.instance, students[i], left) for i in self._unlisted]
        broken = False
        for i, best in zip(self._unlisted, packing.heaviest(problems, self.deadline), strict=True):
            if value(students[i], best) > value(students[i], allocation[i]):
                self._charity_row(i, best)
                broken = True
        return broken

    def _complete(self) -> None:
        self.at_most([(flag, 1) for flag in self._spare], 0)

    def _maximal(self) -> None:
        """A spare course is held or blocked, or else the bundle is at its cap."""
        for student, holds in zip(self.instance.students, self.holds, strict=True):
            cap = student.limit
            for course in holds if cap else ():
                blocking = self.instance.conflicts[course] | 1 << course
                row = [(x, cap if blocking >> j & 1 else 1) for j, x in holds.items()]
                self.at_least([*row, (self._spare[course], -cap)], 0)


ROWS: dict[str, Callable[[Formulation], None]] = {
    "ef": partial(Formulation._no_envy, drop=False, beyond_cap=0),
    "ef1": partial(Formulation._no_envy, drop=True, beyond_cap=0),
    "fef1": partial(Formulation._no_envy, drop=True, beyond_cap=1),
    "ef1-classic": partial(Formulation._no_envy, drop=True, beyond_cap=None),
    "charity-ef": Formulation._no_charity_envy,
    "complete": Formulation._complete,
    "maximal": Formulation._maximal,
}
