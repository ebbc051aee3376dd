"""Times of day and weekly meetings, as timetables spell them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from xcheck.formats.days import parse_days
from xcheck.formats.places import at, shown
from xcheck.model.course import MINUTES_PER_DAY, Meeting, Span
from xcheck.model.errors import InputError

MEETING_FIELDS = ("days", "start", "end", "time")
DASH = r"[\-\u2010-\u2015\u2212]"
_NOON = MINUTES_PER_DAY // 2
_DAWN = 7 * 60
_NO_TIME = re.compile(
    r"(?:tb[acd]|t\.b\.[acd]\.?|n/?a|(?:to be |by )?(?:arrange(?:d|ment)|announced|determined)"
    r"|arr\.?|by app(?:ointmen)?t\.?|on-?line|web|async(?:h(?:ronous)?)?|none|null|does not meet"
    r"|(?:un|not )scheduled|no (?:(?:set|fixed|meeting) )?(?:time|meeting)s?"
    rf"|[\s:|,;/()]|{DASH})*+",
    re.I,
)
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:(?P<mark>[:h.]?)(?P<minute>[0-9]{2})(?:[:.]00(?:\.0+)?)?|h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?|(?P<noon>noon|n)|hrs|uhr)?"
)
_RANGE_SEPARATOR = re.compile(rf"{DASH}|\bto\b", re.I)


class _Clock(NamedTuple):
    minutes: int
    has_half: bool  # AM or PM was written
    is_bare: bool = False  # on a 12-hour clock without AM or PM, as in "3"


def is_unscheduled(written: str) -> bool:
    return _NO_TIME.fullmatch(written) is not None


def is_clock(written: str) -> bool:
    """Whether this is a time of day, and could not be a plain number."""
    found = _CLOCK.fullmatch(written.lower())
    return bool(found and (found["half"] or found["mark"] in (":", "h")))


def is_at_night(meeting: Meeting) -> bool:
    return 60 <= meeting.start < _DAWN


def interval(start: int, end: int) -> Span:
    if end <= start:
        raise InputError(f"the end, {end}, is not after the start, {start}")
    return start, end


def parse_meeting(
    written: dict[str, str], place: Callable[[str], str] = str, *, twelve_hours: bool = False
) -> Meeting | None:
    """A meeting from the text of MEETING_FIELDS, or None if it has no fixed time.

    `place` says how an error refers to a field. With `twelve_hours`, 1:30 is after lunch.
    """
    given = {field: text for field, text in written.items() if not is_unscheduled(text)}
    days = None
    if "days" in given:
        with at(place("days")):
            days = parse_days(given.pop("days"))
    if not given:
        return None
    is_range = "time" in given
    start_field, end_field = ("time", "time") if is_range else ("start", "end")
    with at(place(start_field)):
        start_text, end_text = _ends(given)
        start = _parse_clock(start_text, is_range, twelve_hours)
    with at(place(end_field)):
        end = _parse_clock(end_text, is_range, twelve_hours)
        # Registrars' systems want a time on every row, and get 12:00 AM or one of no length.
        if (start == end and not (days and start.minutes)) or not (days or start.minutes):
            return None
        span = _span(start, end)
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


def _parse_clock(written: str, in_range: bool, twelve_hours: bool) -> _Clock:
    if not written:
        raise InputError("the time is missing; a meeting needs both a start and an end")
    spelling = re.sub(r"^'|(?<=[0-9]{3})[.,]0+$", "", written.strip().lower())  # '0905, 905.0
    if not in_range and re.fullmatch(r"0[.,][3-9][0-9]{0,20}", spelling):  # Excel's part of a day
        return _Clock(round(float(spelling.replace(",", ".")) * MINUTES_PER_DAY), False)
    if found := _CLOCK.fullmatch({"noon": "12pm", "midnight": "12am"}.get(spelling, spelling)):
        hour, minute = int(found["hour"]), int(found["minute"] or 0)
        half = "p" if found["noon"] and hour == 12 else found["half"]
        if found["mark"] == "." and minute in (25, 50) and not (half or in_range or spelling[5:]):
            raise InputError(f"{shown(written)} could be minutes or a part of an hour; use a colon")
        if minute < 60 and half and 1 <= hour <= 12:
            return _Clock(hour % 12 * 60 + minute + (_NOON if half == "p" else 0), True)
        if minute < 60 and not (half or found["noon"]) and hour * 60 + minute <= MINUTES_PER_DAY:
            is_bare = spelling == str(hour) or (twelve_hours and spelling.startswith(f"{hour}:"))
            return _Clock(hour * 60 + minute, False, is_bare and hour <= 12)
    raise InputError(f"cannot read the time {shown(written)}; write it like 9:05, 13:00 or 1:00 PM")


def _span(start: _Clock, end: _Clock) -> Span:
    first, last = start.minutes, end.minutes
    if last == 0 and first >= _NOON:
        last = MINUTES_PER_DAY
    # In "1:00 - 2:15 PM" the PM covers both times, but not in "11:00 - 12:15 PM".
    if end.has_half and not start.has_half and first + _NOON <= last and first < _NOON:
        first += _NOON
    # Bare hours are those of a teaching day: "2-4" is after lunch, and "11-1" runs over it.
    if start.is_bare and not end.has_half and 0 < first < _DAWN and last < _NOON:
        first, last = first + _NOON, last + _NOON
    is_twelve_hour = start.has_half or start.is_bare or end.is_bare
    passes_noon = last < min(first, _NOON) and (last < _DAWN or first >= _NOON)
    if is_twelve_hour and passes_noon and not end.has_half:
        last += _NOON
    return first, last
