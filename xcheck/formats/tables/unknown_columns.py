"""A column of courses that plays no role is refused if it looks as if it should."""

import difflib
import re
from collections.abc import Callable, Sequence

from xcheck.formats.places import shown, warn
from xcheck.formats.tables.columns import unsettled
from xcheck.formats.tables.dates import DATE_ROLES, is_date
from xcheck.formats.tables.headings import COURSE_WORDS, heading_key, mentions
from xcheck.formats.tables.patterns import has_times, is_days, is_pattern
from xcheck.formats.tables.table import Table
from xcheck.formats.times import MEETING_FIELDS, is_clock, is_unscheduled

_TERM = re.compile(
    r"[0-9\W]*(?:fall|spring|summer|winter|autumn|semester|trimester|quarter|term"
    r"|(?:first|second|1st|2nd) half|(?:fa|sp|su|wi) ?(?=[0-9]{2}))(?: semester| term)?"
    r"[0-9\W]*(?:[ab]|i+)?|20[2-9][0-9][0-9]0",  # the last is Banner's 203110
    re.I,
)
_MILITARY_TIME = re.compile(r"(?:0?[7-9]|1[0-9]|2[01])[0-5][05]")
_SECTION_NUMBER = re.compile(r"0[0-9]{1,2}[A-Z]?")
# Words in a heading. Other events have times and dates too, but they are not the course's.
_OTHER_EVENTS = (
    "exam final office deadline updated update modified created timestamp census drop withdraw "
    "withdrawal registration refund added exported generated report"
)
_NOTES = "note comment description remarks info"
_ROOMS = "room building location facility campus"
_SEATS = (
    "seat capacity limit maximum enrollment places quota size spots spaces slots openings "
    "available vacancies remaining"
)
_PARTS_OF_A_YEAR = "term semester session week date half block period"
_TIMES = (
    "time day weekday start end period slot block schedule meeting timeslot pattern when "
    "dag dagen tag tage wochentag jour jours dia día días giorno giorni"
)


def mostly(values: Sequence[str], test: Callable[[str], object], share: float = 0.5) -> bool:
    values = [value for value in values if not is_unscheduled(value)]
    return bool(values) and sum(map(bool, map(test, values))) >= share * len(values)


def has_number(value: str) -> bool:
    return value.lstrip("'+-.")[:1].isdigit()


def are_terms(heading: str, values: Sequence[str]) -> bool:
    return mostly(values, _TERM.fullmatch, 0.8) and not mentions(heading, _OTHER_EVENTS)


def refuse_if_it_matters(
    table: Table, position: int, values: Sequence[str], read: set[str]
) -> None:
    """`read` has the roles that other columns play."""
    heading = table.header[position]
    absent = {heading_key(role): role for role in COURSE_WORDS.roles if role not in read}
    close = difflib.get_close_matches(heading_key(heading), absent, 1, 0.8)
    role = absent[close[0]] if close else None
    is_known = COURSE_WORDS.find(heading) or mentions(heading, _NOTES)
    if role and not is_known and role not in ("title", "subject", "number", "crn"):
        raise unsettled(table, position, f"unknown column (did you mean {role!r}?)", role)
    values = [value for value in values if not is_unscheduled(value)]
    if values and (suspicion := _suspicion(heading, values, read)):
        what, *roles = suspicion
        cause = f"this looks like {what}, such as {shown(values[0])}"
        raise unsettled(table, position, cause, *roles)
    if timed := next(filter(has_times, values), None):
        name = shown(table.heading(position))
        warn(f"{table.where}: the times under {name} are not read, such as {shown(timed)}.")


def _hints_at_a_time(value: str) -> bool:
    """As do "MWF 9", "Monday morning" and "Montag 10-12"."""
    first, _, rest = value.partition(" ")
    if len(first) > 1 and is_days(first) and (len(first) > 5 or re.match(r"\d\d?(?!\d)", rest)):
        return True
    return re.fullmatch(r"(?:[89]|1[0-9]) ?- ?(?:9|1[0-9]|2[0-2])", rest) is not None


def _suspicion(heading: str, values: list[str], read: set[str]) -> tuple[str, ...] | None:
    """What an unknown column looks like, and then the roles that could read it."""
    has_meetings, has_dates = (not read.isdisjoint(one) for one in (MEETING_FIELDS, DATE_ROLES))
    if mentions(heading, _SEATS) and mostly(values, lambda one: one.isdigit() or "/" in one[:4]):
        return None if "seats" in read else ("seats", "seats")
    if mentions(heading, _OTHER_EVENTS) or heading_key(heading).endswith("activitydate"):
        return None
    if mostly(values, is_date):
        return None if has_dates and len(values) == 1 else ("dates", *DATE_ROLES)
    if mostly(values, is_clock):
        return "times", "start", "end"
    is_note = mentions(heading, _NOTES)
    if any(map(is_pattern if is_note and has_meetings else has_times, values)):
        return "times", "time"
    if mentions(heading, _ROOMS) or (is_note and not mostly(values, is_days)):
        return None
    if mentions(heading, _PARTS_OF_A_YEAR) and len(values) > 1 and not has_dates:
        return "terms or dates", "term", *DATE_ROLES[:2]
    if "section" not in read and (
        mostly(values, _SECTION_NUMBER.fullmatch)
        or (mentions(heading, "section") and mostly(values, re.compile(r"\w?[0-9]{0,3}").fullmatch))
    ):
        return "sections", "section"
    if mentions(heading, "instructor status mode type name title grading grade place"):
        return None
    if mostly(values, is_days, 0.8) and (not has_meetings or max(map(len, values)) > 1):
        return "days", "days"
    if not has_meetings and mostly(values, _MILITARY_TIME.fullmatch, 1):
        return "times", "start", "end"
    if not has_meetings and mostly(values, _hints_at_a_time):
        return "days or times", *MEETING_FIELDS
    if mentions(heading, _TIMES) and ("days" not in read or mostly(values, has_number)):
        return "days or times", *MEETING_FIELDS
    return None
