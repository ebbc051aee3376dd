"""A time limit that can be sent to another process or machine."""

import math
import time
from dataclasses import dataclass

from xcheck.model.errors import InputError, Undecided

OUT_OF_TIME = "the time limit was reached"
_FOR_EVER = 2_000_000  # seconds; a longer wait overflows the system's timers


@dataclass(frozen=True, slots=True)
class Deadline:
    at: float = math.inf  # wall-clock time, since monotonic clocks differ between machines

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls() if seconds is None else cls(time.time() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.at - time.time())

    @property
    def passed(self) -> bool:
        return time.time() >= self.at

    def within(self, seconds: float) -> "Deadline":
        """This deadline, or `seconds` from now if that is sooner."""
        return Deadline(min(self.at, time.time() + seconds))

    def check(self) -> None:
        if self.passed:
            raise Undecided(OUT_OF_TIME)


NEVER = Deadline()


def deadline_of(seconds: float | None) -> Deadline:
    """From the user's `--time`."""
    if seconds is not None and (math.isnan(seconds) or seconds < 0):
        raise InputError(f"--time must be a number of seconds, not {seconds}")
    return NEVER if seconds is None or seconds > _FOR_EVER else Deadline.after(seconds)
