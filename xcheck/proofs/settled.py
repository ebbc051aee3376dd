"""One shape's task, and what came of it."""

from dataclasses import dataclass, field

from xcheck.families.shapes import Shape
from xcheck.model.deadline import Deadline
from xcheck.model.finding import Finding
from xcheck.subjects.subject import Subject

Stamps = dict[str, list[int]]  # the size and age of each file of the user's that was imported


@dataclass(frozen=True, slots=True)
class Case:
    number: int
    shape: Shape
    subject: Subject
    deadline: Deadline


@dataclass(slots=True)
class Settled:
    """The claim holds of the shape if there is no finding and nothing is undecided."""

    work: int = 0  # paths followed, or allocations ruled out
    finding: Finding | None = None
    undecided: list[str] = field(default_factory=list)
    stamps: Stamps | None = field(default_factory=dict)  # None if they could not be had
