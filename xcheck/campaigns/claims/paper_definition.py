"""The EF1 half of the paper's Definition 1, exactly as printed, as properties for paper.toml.

It takes MWIS^k of the envious student's own bundle, where the proof takes the envied one's.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

Plain = dict[str, Any]


def accepts(plain: Plain, allocation: dict[str, list[str]]) -> bool:
    return all(_is_content(plain, one, allocation[one["id"]]) for one in plain["students"])


def accepts_every_allocation(plain: Plain, _: object) -> bool:
    """No one else's bundle enters into it, so every feasible bundle covers every allocation."""
    courses = [course["id"] for course in plain["courses"]]
    return all(
        _is_content(plain, student, bundle)
        for student in plain["students"]
        for bundle in _feasible_subsets(plain, student, courses)
    )


def rejects(plain: Plain, allocation: dict[str, list[str]]) -> bool:
    return not accepts(plain, allocation)


def _is_content(plain: Plain, student: Plain, bundle: Sequence[str]) -> bool:
    def worth(courses: Sequence[str]) -> Any:
        return sum(student["utilities"][course] for course in courses)

    chosen = max(_feasible_subsets(plain, student, bundle), key=worth)
    return not chosen or any(worth(bundle) >= worth(chosen) - worth([one]) for one in chosen)


def _feasible_subsets(plain: Plain, student: Plain, pool: Sequence[str]) -> Iterator[Sequence[str]]:
    for size in range(min(student["cap"], len(pool)) + 1):
        for subset in combinations(pool, size):
            if not any(a in subset and b in subset for a, b in plain["conflicts"]):
                yield subset
