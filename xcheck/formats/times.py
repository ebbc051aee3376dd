"""Times of day and weekly meetings, as timetables spell them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from xcheck.formats.days import parse_days
from xcheck.formats.places import at, shown
from xcheck.model.course import MINUTES_PER_DAY, Meeting, Span
from xcheck.model.errors import InputError

MEETING_FIELDS = ("days", "start", "end", "time")
_NOON = MINUTES_PER_DAY // 2
_NO_TIME = re.compile(r"(?:tba|tbd|t\.b\.[ad]\.?|n/a|arr|arranged|[\s\-\u2013\u2014])*+", re.I)
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:[:h]?(?P<minute>[0-9]{2})(?::00(?:\.0+)?)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?)?"
)
_RANGE_SEPARATOR = re.compile(r"[\-\u2010-\u2015\u2212]|\bto\b", re.I)


class _Clock(NamedTuple):
    minutes: int
    has_half: bool  # AM or PM was written


def is_unscheduled(written: str) -> bool:
    return _NO_TIME.fullmatch(written) is not None


def interval(start: int, end: int) -> Span:
    if end <= start:
        raise InputError(f"the end, {end}, is not after the start, {start}")
    return start, end


def parse_meeting(written: dict[str, str], place: Callable[[str], str] = str) -> Meeting | None:
    """A meeting from the text of MEETING_FIELDS, or None if it has no fixed time.

    `place` says how an error refers to a field.
    """
    given = {field: text for field, text in written.items() if not is_unscheduled(text)}
    days = None
    if "days" in given:
        with at(place("days")):
            days = parse_days(given.pop("days"))
    if not given:
        return None
    start_field, end_field = ("time", "time") if "time" in given else ("start", "end")
    with at(place(start_field)):
        start_text, end_text = _ends(given)
        start = _parse_clock(start_text)
    with at(place(end_field)):
        span = _span(start, _parse_clock(end_text))
        if span[1] <= span[0]:
            raise InputError(
                f"the end, {shown(end_text)}, is not after the start, {shown(start_text)}"
            )
    if not written.get("days", "").strip():
        raise InputError(f"{place('days')}: there is a time but no days")
    return None if days is None else Meeting(days, *span)


def _ends(given: dict[str, str]) -> tuple[str, str]:
    if "time" not in given:
        return given.get("start", ""), given.get("end", "")
    if len(given) > 1:
        raise InputError("give either time, or start and end, not both")
    ends = _RANGE_SEPARATOR.split(given["time"], maxsplit=2)
    if len(ends) != 2:
        raise InputError(f"expected a range such as 13:00 - 14:15, not {shown(given['time'])}")
    return ends[0].strip(), ends[1].strip()


def _parse_clock(written: str) -> _Clock:
    if not written:
        raise InputError("the time is missing; a meeting needs both a start and an end")
    spelling = written.strip().lower()
    found = _CLOCK.fullmatch({"noon": "12pm", "midnight": "12am"}.get(spelling, spelling))
    if found and (found["minute"] or found["half"]):
        hour, minute, half = int(found["hour"]), int(found["minute"] or 0), found["half"]
        if minute < 60 and half and 1 <= hour <= 12:
            return _Clock(hour % 12 * 60 + minute + (_NOON if half == "p" else 0), True)
        if minute < 60 and not half and hour * 60 + minute <= MINUTES_PER_DAY:
            return _Clock(hour * 60 + minute, False)
    raise InputError(f"cannot read the time {shown(written)}; write it like 9:05, 13:00 or 1:00 PM")


def _span(start: _Clock, end: _Clock) -> Span:
    first, last = start.minutes, end.minutes
    if last == 0 and first >= _NOON:
        last = MINUTES_PER_DAY
    # In "1:00 - 2:15 PM" the PM covers both times, but not in "11:00 - 12:15 PM".
    if end.has_half and not start.has_half and first + _NOON <= last and first < _NOON:
        first += _NOON
    return first, last
