"""A course and its times."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

WEEKDAYS = "MTWRFSU"
MINUTES_PER_DAY = 24 * 60

Number = int | Decimal  # a utility or credits, in the file's own units
Span = tuple[int, int]  # half-open


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


@dataclass(frozen=True, slots=True)
class Meeting:
    days: str  # letters of WEEKDAYS, in that order
    start: int  # minutes after midnight
    end: int


@dataclass(frozen=True, slots=True)
class Course:
    """A course has an `interval`, or weekly `meetings`, or no fixed time."""

    id: str
    seats: int = 1
    interval: Span | None = None
    meetings: tuple[Meeting, ...] = ()
    section_of: str | None = None
    credits: Number | None = None  # None counts as 1
    category: str | None = None
    start_date: date | None = None  # both inclusive; None leaves that side open
    end_date: date | None = None

    @property
    def is_dated(self) -> bool:
        return self.start_date is not None or self.end_date is not None

    def term(self) -> Span:
        """The days on which the course runs."""
        return (self.start_date or date.min).toordinal(), (
            self.end_date or date.max
        ).toordinal() + 1

    def spans(self) -> list[Span]:
        """When the course meets, earliest first. Meetings count minutes from Monday 00:00."""
        if self.interval is not None:
            return [self.interval]
        return sorted(
            (midnight + meeting.start, midnight + meeting.end)
            for meeting in self.meetings
            for midnight in (WEEKDAYS.index(day) * MINUTES_PER_DAY for day in meeting.days)
        )
