"""An allocation under examination, and what a check of it returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xcheck.engines.portfolio import Portfolio
from xcheck.model.allocation import Allocation, Bundle, charity, course_ids, own_values, value
from xcheck.model.instance import Instance
from xcheck.model.violation import Violation


class Failures(NamedTuple):
    total: int
    worst: list[Violation]


NO_FAILURES = Failures(0, [])

Shape = tuple[str, int, int]  # what is envied; how many courses count; roughly out of how many


class NearMiss(NamedTuple):
    """One comparison that a check made, for the fuzzer to push over the edge."""

    shape: Shape
    student: int
    held: Bundle
    own: int
    wanted: Sequence[int]
    rival: int


@dataclass
class Standing:
    instance: Instance
    allocation: Allocation
    portfolio: Portfolio
    most: int  # witnesses to build for each property
    near_misses: list[NearMiss] = field(default_factory=list)
    engines: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.own = own_values(self.instance, self.allocation)

    @cached_property
    def charity(self) -> Bundle:
        return charity(self.instance, self.allocation)

    def compared(self, shape: Shape, i: int, wanted: Sequence[int], rival: int) -> None:
        if rival:
            miss = NearMiss(shape, i, self.allocation[i], self.own[i], wanted, rival)
            self.near_misses.append(miss)

    def name(self, student: int) -> str:
        return self.instance.students[student].id

    def ids(self, courses: Iterable[int]) -> tuple[str, ...]:
        return tuple(course_ids(self.instance, courses))

    def listed(self, courses: Iterable[int]) -> str:
        return "{" + ", ".join(self.ids(courses)) + "}"

    def worth(self, student: int, courses: Sequence[int]) -> str:
        """For example "{a, b} = 1 + 2 = 3"."""
        chooser, units = self.instance.students[student], self.instance.in_units
        terms = " + ".join(str(units(chooser.utilities[course])) for course in courses)
        working = f" = {terms}" if len(courses) > 1 else ""
        return f"{self.listed(courses)}{working} = {units(value(chooser, courses))}"

    def shortfall(
        self,
        part: str,
        student: int,
        courses: Sequence[int],
        story: str,
        envied: int | None = None,
        dropped: int | None = None,
    ) -> Violation:
        """The witness that `courses` are worth more to the student than their own bundle."""
        name, units = self.name(student), self.instance.in_units
        own = self.worth(student, self.allocation[student])
        return Violation(
            part,
            f"{name} holds {own}, but {story} {self.worth(student, courses)}.",
            student=name,
            envied=None if envied is None else self.name(envied),
            courses=self.ids(courses),
            dropped=None if dropped is None else self.instance.courses[dropped].id,
            own=units(self.own[student]),
            rival=units(value(self.instance.students[student], courses)),
        )
