"""What a fuzz run tests, and on which families."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from xcheck.allocators.registry import base_name
from xcheck.families.family import Bounds, Family
from xcheck.subjects.subject import Subject

# With no allocator named, nothing is taken on trust: caps of 0, several seats, every graph.
_HARD = Family(Bounds(1, 4), Bounds(1, 8), Bounds(0, 9), Bounds(1, 3), Bounds(0, 100))
_BOTH_ALLOCATORS = (
    ("greedy", "interval"),
    ("general", "interval"),
    ("greedy", "interval"),
    ("general", "weekly"),
    ("greedy", "interval"),
    ("general", "any"),
)


class Target(NamedTuple):
    subject: Subject
    family: Family


@dataclass(frozen=True, slots=True)
class Plan:
    targets: tuple[Target, ...]  # batches take them in turn
    cross_check: bool
    seeded_ties: int = 0  # every so many batches break ties at random; 0 for none

    def target(self, index: int, seed: int) -> Target:
        subject, family = self.targets[index % len(self.targets)]
        name = subject.allocator
        its_turn = self.seeded_ties and (index + 1) % self.seeded_ties == 0
        if its_turn and isinstance(name, str) and name == base_name(name):
            subject = replace(subject, allocator=f"{name}@{(seed + index) % 10**6}")
        return Target(subject, family)

    def sizes(self, examples: int | None) -> Iterator[tuple[int, int]]:
        """Each batch's number and size. They start small, so a short run still has every target."""
        # The search among near misses starts afresh with each batch, and needs room.
        largest, pace = (128, 6) if self.cross_check else (4096, 2)
        left = examples
        for index in count():
            size = min(largest, 8 << min(index // pace, 10), largest if left is None else left)
            if not size:
                return
            left = None if left is None else left - size
            yield index, size


def plan_of(subject: Subject, options: Mapping[str, object]) -> Plan:
    if subject.allocator is not None or subject.mwis is not None:
        family = Family().suited_to(subject.allocator).having(options)
        built_in = isinstance(subject.allocator, str) and subject.mwis is None
        return Plan((Target(subject, family),), cross_check=built_in)
    targets = []
    for name, graph in _BOTH_ALLOCATORS:
        family = replace(_HARD, graph=graph, forbidden=name == "general")
        family = family.suited_to(name).having(options)
        # Options that leave Theorem 1 leave Algorithm 1 with nothing to answer for.
        covered = family.identical and family.uniform_caps and not family.forbidden
        targets.append(Target(replace(subject, allocator=name if covered else "general"), family))
    return Plan(tuple(targets), cross_check=True, seeded_ties=5)
