"""A course and its times."""

from dataclasses import dataclass

WEEKDAYS = "MTWRFSU"
MINUTES_PER_DAY = 24 * 60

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

    def spans(self) -> list[Span]:
        """When the course meets, earliest first. Meetings count minutes from Monday 00:00."""
        if self.interval is not None:
            return [self.interval]
        return sorted(
            (midnight + meeting.start, midnight + meeting.end)
            for meeting in self.meetings
            for midnight in (WEEKDAYS.index(day) * MINUTES_PER_DAY for day in meeting.days)
        )
