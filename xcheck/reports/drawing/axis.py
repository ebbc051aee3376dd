"""A time axis on which no overlap and no gap is too small to see."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd

from xcheck.model.course import Span


@dataclass(frozen=True, slots=True)
class Axis:
    step: dict[int, int]  # for each start and end, earliest first
    to_scale: bool

    @property
    def length(self) -> int:
        return max([1, *self.step.values()])


def axis_of(spans: Iterable[Span], most_steps: int) -> Axis:
    """To scale if that takes at most `most_steps`, and otherwise one step from time to time."""
    times = sorted({time for span in spans for time in span})
    unit = gcd(*(time - times[0] for time in times)) or 1
    scaled = {time: (time - times[0]) // unit for time in times}
    ranked = {time: rank for rank, time in enumerate(times)}
    if scaled == ranked or scaled[times[-1]] <= most_steps:
        return Axis(scaled, True)
    return Axis(ranked, False)
