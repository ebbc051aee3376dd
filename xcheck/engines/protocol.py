"""The questions that every engine answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from xcheck.model.allocation import Allocation, Bundle
from xcheck.model.deadline import Deadline
from xcheck.model.instance import Instance

MwisQuestion = tuple[Instance, int]  # best_i(all courses) for the student with this index


@dataclass(frozen=True, slots=True)
class Query:
    """Asks about the feasible allocations that have all of `parts`."""

    instance: Instance
    parts: tuple[str, ...] = ()
    maximize: bool = False  # welfare
    floors: Sequence[int] | None = None  # the least utility that each student must get
    pinned: Allocation | None = None  # consider this allocation only


class Engine(Protocol):
    """An engine is exact or it abstains: past any limit it raises `Undecided` with the reason."""

    def mwis(self, questions: Sequence[MwisQuestion], deadline: Deadline) -> list[Bundle | str]:
        """For each question, a best bundle or the reason for abstaining."""

    def search(self, query: Query, deadline: Deadline) -> Allocation | None:
        """An allocation that answers the query, or None if there is none."""

    def count(self, query: Query, deadline: Deadline) -> int:
        """How many allocations answer the query."""
