"""The witness to a failed property."""

from dataclasses import dataclass

from xcheck.model.allocation import NamedAllocation
from xcheck.model.instance import Number


@dataclass(frozen=True, slots=True)
class Violation:
    """Why a property fails, by id and in the file's units. Fields that do not apply are empty."""

    property: str
    message: str  # one sentence, with the failing sums
    student: str | None = None  # who is wronged, or whose bundle is infeasible
    envied: str | None = None
    courses: tuple[str, ...] = ()  # the courses that add up to `rival`, or that break a rule
    dropped: str | None = None  # the course of the envied bundle that was left out
    own: Number | None = None
    rival: Number | None = None  # the greater value that `own` is set against
    cause: str | None = None  # the rule that `feasible` breaks, such as cap, or the `assert` line
    better: NamedAllocation | None = None  # for a property that ranges over all allocations
    due: str | None = None  # with a factor or a proportional share: exactly what is due, as 7/3
