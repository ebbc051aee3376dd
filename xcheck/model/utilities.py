"""A student's row of utilities. At a university nearly all are 0, and only the rest are kept."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

SPARSE_FROM = 256  # courses
_SPARSE_SHARE = 8  # a dict entry takes as much memory as several places in a tuple


class SparseRow(Sequence[int]):
    """Reads, compares and hashes as the tuple that it stands for."""

    __slots__ = ("_length", "entries")

    def __init__(self, length: int, entries: Mapping[int, int]) -> None:
        self._length = length
        self.entries = {course: entries[course] for course in sorted(entries) if entries[course]}

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, course: Any) -> Any:
        if type(course) is int and 0 <= course < self._length:
            return self.entries.get(course, 0)
        return tuple(self)[course]

    def __iter__(self) -> Iterator[int]:
        row = [0] * self._length
        for course, utility in self.entries.items():
            row[course] = utility
        return iter(row)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, SparseRow):
            return (self._length, self.entries) == (other._length, other.entries)
        return tuple(self) == other

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"SparseRow({self._length}, {self.entries})"


def is_sparse(length: int, entries: int) -> bool:
    """Whether a row with so many entries other than 0 is better kept as a `SparseRow`."""
    return length >= SPARSE_FROM and entries * _SPARSE_SHARE <= length


def nonzero(row: Sequence[int]) -> Mapping[int, int]:
    """The utilities other than 0, by course, in file order."""
    if type(row) is SparseRow:
        return row.entries
    return {course: utility for course, utility in enumerate(row) if utility}


def rated(row: Sequence[int]) -> Collection[int]:
    """At least the courses that are not worth 0. It compares nothing, so a proof pays nothing."""
    return row.entries if type(row) is SparseRow else range(len(row))
