"""One comparison that a check made, for the fuzzer to push over the edge."""

from collections.abc import Sequence
from typing import NamedTuple

from xcheck.model.allocation import Bundle

Shape = tuple[str, int, int]  # what is envied; how many courses count; roughly out of how many


class NearMiss(NamedTuple):
    shape: Shape
    student: int
    held: Bundle
    own: int
    wanted: Sequence[int]
    rival: int
