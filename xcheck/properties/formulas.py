"""What a definition says: sums of utilities compared, "for all" and "for some".

A formula holds no utilities. The checker puts numbers in, and proofs leave them unknown.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from typing import NamedTuple

from xcheck.model.allocation import Allocation, Bundle


@dataclass(slots=True)
class Sum:
    """A student's utility for some courses. With no student, it is the welfare of `allocation`."""

    student: int | None
    courses: Bundle = ()
    story: str = ""  # for a witness; `witness.py` has the placeholders
    allocation: Allocation | None = None  # the one that the courses come from
    weights: tuple[int, ...] | None = None  # how often each course counts, if not once
    divisor: int = 1
    dropped: int | None = None
    added: int | None = None
    provided: "tuple[Comparison, ...]" = ()  # it is due only if these hold

    def without(self, course: int) -> "Sum":
        # Proofs do this so often that `replace` would be too slow.
        rest = tuple([j for j in self.courses if j != course])
        kept = self.story, self.allocation, self.weights, self.divisor
        return Sum(self.student, rest, *kept, course, self.added, self.provided)

    def plus(self, course: int) -> "Sum":
        return replace(self, courses=tuple(sorted((*self.courses, course))), added=course)

    def addends(self) -> Iterator[tuple[int, int, int]]:
        """Each as a student, a course and a weight."""
        if self.student is not None:
            return zip(repeat(self.student), self.courses, self.weights or repeat(1))
        return ((i, j, 1) for i, bundle in enumerate(self.allocation or ()) for j in bundle)

    def __ge__(self, due: "Sum") -> "Comparison":
        return Comparison(self, due)

    def __gt__(self, due: "Sum") -> "Comparison":
        return Comparison(self, due, strict=True)


class Comparison(NamedTuple):
    """A property's factor multiplies `due`."""

    had: Sum
    due: Sum
    strict: bool = False


class Breach(NamedTuple):
    """False whatever the utilities are."""

    message: str
    student: int | None = None
    courses: Bundle = ()
    better: Allocation | None = None


class AllOf(NamedTuple):
    parts: "tuple[Formula, ...]"


class AnyOf(NamedTuple):
    parts: "tuple[Formula, ...]"


class Provided(NamedTuple):
    """True unless all the premises hold and the conclusion does not. Premises take no factor."""

    premises: tuple[Comparison, ...]
    conclusion: "Formula"


Formula = Comparison | Breach | AllOf | AnyOf | Provided
TRUE = AllOf(())


def all_of(parts: Iterable[Formula]) -> Formula:
    listed = tuple(parts)
    return listed[0] if len(listed) == 1 else AllOf(listed)


def any_of(parts: Iterable[Formula]) -> Formula:
    listed = tuple(parts)
    return listed[0] if len(listed) == 1 else AnyOf(listed)


def provided(premises: Iterable[Comparison], conclusion: Formula) -> Formula:
    listed = tuple(premises)
    return Provided(listed, conclusion) if listed else conclusion


def at_least(had: Sum, dues: Iterable[Sum]) -> Formula:
    """`had` reaches each of `dues` that applies."""
    return all_of(provided(due.provided, had >= due) for due in dues)
