"""Runs a user's property or assumption on unknown utilities, with all else held fixed."""

from dataclasses import dataclass

from xcheck.judges.calls import as_truth
from xcheck.model.allocation import Allocation, named
from xcheck.model.linear import Constraint, Point
from xcheck.proofs.settled import Case
from xcheck.proofs.tracing import Trace, _in_guest
from xcheck.subjects.conversation import Misbehaviour
from xcheck.subjects.hook import Hook


@dataclass(frozen=True, slots=True)
class Truth:
    """Unless something escaped, every point that meets the constraints gives this value."""

    value: bool | Misbehaviour
    constraints: list[Constraint]  # exact over the integers
    homogeneous: bool  # they also hold over the reals, with bound 1 as "> 0" and 0 as ">= 0"
    escapes: list[str]


def trace_predicate(hook: Hook, case: Case, point: Point, allocation: Allocation | None) -> Truth:
    """An assumption gets no allocation."""
    trace = Trace()
    more: list[object] = [] if allocation is None else [named(case.shape.instance, allocation)]
    value = as_truth(_in_guest(hook, case, point, more, trace))
    return Truth(value, trace.constraints, False, trace.escapes)
