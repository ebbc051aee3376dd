"""Questions of the form "are there utilities such that ...?", which grow as they are asked.

A solver proposes utilities that meet the demands so far. If they are no answer, the reason
becomes another demand, which they do not meet and every answer does.
"""

from collections.abc import Sequence

from xcheck.model.allocation import Allocation
from xcheck.model.errors import Undecided
from xcheck.model.linear import Demand, Point, meets, opposite
from xcheck.proofs.settled import Case
from xcheck.subjects.hook import Hook
from xcheck.subjects.runner import CallFailure

_CALLS_AFTER_ESCAPE = 30  # the proof is lost by then, but a counterexample would still count


class UsersCode:
    """The user's predicates on one case, and what running them has shown."""

    def __init__(self, case: Case) -> None:
        self._case, self._spare = case, _CALLS_AFTER_ESCAPE
        self.escapes: dict[str, None] = {}
        self.is_homogeneous = True

    def all_hold(
        self, hooks: Sequence[Hook], point: Point, allocation: Allocation | None = None
    ) -> tuple[bool, Demand]:
        """Whether they do at the point, and what any point must meet for the other answer."""
        exits: Demand = []
        for hook in hooks:
            from xcheck.proofs.predicates import trace_predicate  # slow to load

            self._spare -= bool(self.escapes)
            if self._spare < 0:
                raise Undecided(next(iter(self.escapes)))
            truth = trace_predicate(hook, self._case, point, allocation)
            self.escapes |= dict.fromkeys(truth.escapes)
            if isinstance(truth.value, CallFailure):
                raise Undecided(f"{hook.label} {truth.value.story}")
            if not truth.escapes and not all(meets(point, one) for one in truth.constraints):
                raise Undecided(f"{hook.label} took a path that its utilities do not lead to")
            self.is_homogeneous &= truth.homogeneous
            others = [[opposite(one)] for one in dict.fromkeys(truth.constraints)]
            if not truth.value:
                return False, others
            exits = [*exits, *others]
        return True, exits


class Question:
    """This one asks only for utilities that the family and the assumption allow."""

    def __init__(self, case: Case, code: UsersCode) -> None:
        self.case, self.code = case, code
        self.demands: list[Demand] = [[[one]] for one in case.shape.side_conditions]

    def objections(self, point: Point) -> list[Demand]:
        """There are none if the point is an answer."""
        assume = self.case.subject.assume
        is_allowed, exits = self.code.all_hold([assume] if assume else [], point)
        return [] if is_allowed else [exits]
