"""The role of each column of courses. One that may matter is read or refused, never dropped."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from xcheck.formats.days import parse_days
from xcheck.formats.places import shown
from xcheck.formats.tables.columns import IGNORE, require_one_term, unsettled
from xcheck.formats.tables.dates import is_date
from xcheck.formats.tables.headings import COURSE_WORDS, heading_key, mentions, words
from xcheck.formats.tables.options import NeedsOption, ignoring, option
from xcheck.formats.tables.patterns import has_days_and_times, has_times, is_days
from xcheck.formats.tables.table import Table
from xcheck.formats.times import MEETING_FIELDS, is_clock, is_unscheduled

KEY_ROLES = ("course", "number", "crn", "title", "section")  # any may name a course
DATE_ROLES = ("start_date", "end_date", "dates")
_OF_A_MEETING = (*MEETING_FIELDS, *DATE_ROLES)
_OPTIONAL = ("title", "subject", "crn", "number", "term", "session")  # two of these are no fault
_GROUP_WORDS = re.compile(
    r"[0-9]+|st|nd|rd|th|lab|lecture|lec|discussion|recitation|tutorial|seminar|second|third"
    r"|additional|other|extra"
)
_TERM = re.compile(
    r"[0-9\W]*(?:fall|spring|summer|winter|autumn|semester|trimester|quarter|term"
    r"|(?:first|second|1st|2nd) half|(?:fa|sp|su|wi) ?(?=[0-9]{2}))(?: semester| term)?"
    r"[0-9\W]*(?:[ab]|i+)?",
    re.I,
)
# Words that show a column to be about something else than when a course meets.
_ASIDES = (
    "exam final office deadline updated update modified created timestamp activity census drop "
    "withdraw withdrawal registration refund added exported generated report run note comment "
    "description remarks info"
)
_SEATS = "seat capacity limit maximum enrollment places quota size spots spaces slots openings"
_PLAIN_TEXT = "room building location facility campus instructor status mode type name title"


@dataclass
class CourseColumns:
    """`table.columns` has the roles that one column plays, and this has the rest."""

    groups: list[dict[str, int]]  # for each meeting of a row, the position of each of its roles
    weekdays: dict[str, int]  # a column for each day of the week
    ignored: list[int] = field(default_factory=list)  # those that the user has not spoken of


def course_role(heading: str) -> str | None:
    found = _find(heading)
    return found and found[0]


def _find(heading: str) -> tuple[str, int, str] | None:
    """The role, how sure it is, and the meeting that it belongs to, as in "Lab Days" or "End 2"."""
    if found := COURSE_WORDS.find(heading):
        return *found, ""
    marks = frozenset(filter(_GROUP_WORDS.fullmatch, words(heading)))
    found = COURSE_WORDS.find(heading, without=marks)
    return (*found, " ".join(sorted(marks))) if found and found[0] in _OF_A_MEETING else None


def _mostly(values: Sequence[str], test: Callable[[str], object], share: float = 0.5) -> bool:
    values = [value for value in values if not is_unscheduled(value)]
    return bool(values) and sum(map(bool, map(test, values))) >= share * len(values)


def _has_number(value: str) -> bool:
    return value.lstrip("'+-.")[:1].isdigit()


def _has_time(value: str) -> bool:
    return has_times(value) or is_clock(value)


def _by_values(role: str, heading: str, values: Sequence[str]) -> str | None:
    """Some headings mean several things: "Start" may be a date, and "Hours" may be credits."""
    if role in ("start", "end", "time") and _mostly(values, is_date):
        return {"start": "start_date", "end": "end_date", "time": "dates"}[role]
    if role == "time" and not mentions(heading, "time"):
        if mentions(heading, "hour") and _mostly(values, lambda one: re.fullmatch(r"[\d.]+", one)):
            return "credits"
        if _mostly(values, is_days):
            return "days"
        return role if _mostly(values, lambda one: re.search(r"\d\W*(-|to)", one)) else None
    if role in ("seats", "credits") and heading_key(heading) not in (role, "capacity"):
        return role if _mostly(values, _has_number) else None
    return role


def name_columns(
    table: Table, values: Sequence[Sequence[str]], given: dict[int, str], filtered: Collection[int]
) -> CourseColumns:
    """`values` has each column's distinct cells, `given` the roles that the user gave, and
    `filtered` the columns of `--where`.
    """
    weekdays = _weekdays(table, [one for one in range(len(values)) if one not in given])
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)  # how sure, and the position
    groups: dict[str, dict[str, int]] = defaultdict(dict)
    for position, heading in enumerate(table.header):
        if position in given or position in weekdays.values():
            continue
        if not (found := _find(heading)):
            if _mostly(values[position], _TERM.fullmatch, 0.8) and not mentions(heading, _ASIDES):
                claims["session"].append((99, position))
        elif (role := _by_values(found[0], heading, values[position])) in _OF_A_MEETING:
            is_whole = role == "time" and not mentions(heading, "time")
            group = f"{found[2]} pattern" if is_whole and "time" in groups[found[2]] else found[2]
            while role in groups[group]:  # Days, Time, Days, Time
                group += "+"
            groups[group][str(role)] = position
        elif role:
            claims[role].append((found[1], position))
    _add_given_meetings(groups, given, values)
    for position, role in given.items():
        if role not in (*_OF_A_MEETING, IGNORE):
            claims[role].append((-1, position))
    for role, rivals in claims.items():
        table.columns[role] = _surest(table, role, rivals, values)
    _choose_key(table, values, given)

    columns = CourseColumns([groups[name] for name in sorted(groups) if groups[name]], weekdays)
    _describe(table, columns, given)
    has_dates = any(role in group for group in columns.groups for role in DATE_ROLES)
    for role in ("term", "session")[: 1 if has_dates else 2]:
        for _, position in claims.get(role, ()):
            if position not in filtered:
                require_one_term(table, position, values[position])
    for position, own in enumerate(values):
        if position not in {*table.readings, *filtered} and (own or table.header[position]):
            _refuse_if_it_matters(table, position, own, columns)
            columns.ignored.append(position)
    return columns


def _weekdays(table: Table, positions: list[int]) -> dict[str, int]:
    """In M T W T F S S, the order tells the twins apart."""
    found: list[tuple[str, int]] = []
    for position in positions:
        own = set(words(table.header[position])) - {"day", "meeting", "ind", "flag", "time", "on"}
        if len(own) == 1 and is_days(word := own.pop()) and len(day := parse_days(word)) == 1:
            found.append((day, position))
    days: dict[str, int] = {}
    for index, (day, position) in enumerate(found):
        precedes_monday = [one for one, _ in found[index + 1 : index + 2]] == ["M"]
        if day in days or (precedes_monday and len(table.header[position]) == 1):
            day = {"T": "R", "S": "U"}.get(day, day)
        if days.setdefault(day, position) != position:
            advice = f"; leave one out with {ignoring(f'column {position + 1}')}"
            raise table.repeated_column(position, days[day], advice)
    are_words = all(len(table.header[position]) > 2 for position in days.values())
    return days if len(days) >= 3 or are_words else {}


def _add_given_meetings(
    groups: dict[str, dict[str, int]], given: dict[int, str], values: Sequence[Sequence[str]]
) -> None:
    """Columns that make a whole meeting add it. Any others stand in for those of their role."""
    own: list[dict[str, int]] = []
    for position, role in sorted(given.items()):
        if role in _OF_A_MEETING:
            if all(role in group for group in own):
                own.append({})
            next(group for group in own if role not in group)[role] = position
    for index, group in enumerate(own):
        is_pattern = "time" in group and _mostly(values[group["time"]], has_days_and_times)
        is_whole = is_pattern or {"days", "time"} <= {*group} or {"days", "start"} <= {*group}
        if index or (is_whole and any(groups.values())):
            groups[f"~{index}"] = group
        else:
            lacking = [one for one in groups.values() if one and one.keys().isdisjoint(group)]
            (lacking[0] if lacking else groups[""]).update(group)


def _surest(
    table: Table, role: str, rivals: list[tuple[int, int]], values: Sequence[Sequence[str]]
) -> int:
    (rank, first), *others = sorted(rivals)
    for other_rank, other in others:
        # A room's seats are no rival of the column that is called "seats".
        is_rival = other_rank == rank or (role == "seats" and rank >= 1 and other_rank < 12)
        is_rival |= role == "seats" and (rank, other_rank) == (0, 1)
        if (
            is_rival
            and role not in _OPTIONAL
            and (other_rank == rank or values[other] != values[first])
        ):
            advice = f"; choose with {option('column', role, table.heading(other))}"
            if other_rank == rank:
                advice = f"; leave one out with {ignoring(f'column {other + 1}')}"
            raise table.repeated_column(other, first, advice)
    return first


def _choose_key(table: Table, values: Sequence[Sequence[str]], given: dict[int, str]) -> None:
    columns = table.columns
    # PeopleSoft's "Course ID" is an internal number, beside the subject and number that people use.
    if {"course", "number", "subject", "section"} <= columns.keys():
        position = columns["course"]
        if position not in given and all(map(str.isdigit, values[position])):
            del columns["course"]
    role = next((role for role in KEY_ROLES if role in columns), None)
    if role is None:
        raise NeedsOption("there is no column of courses; name it with --column course=HEADING")
    columns["course"] = columns[role]


def _describe(table: Table, columns: CourseColumns, given: dict[int, str]) -> None:
    readings = table.readings
    readings.update((position, "ignored") for position, role in given.items() if role == IGNORE)
    readings.update((position, role) for role, position in table.columns.items())
    readings[table.columns["course"]] = "course"
    readings.update((position, f"days ({day})") for day, position in columns.weekdays.items())
    for index, group in enumerate(columns.groups):
        meeting = f" of meeting {index + 1}" if len(columns.groups) > 1 else ""
        readings.update((position, role + meeting) for role, position in group.items())


def _refuse_if_it_matters(
    table: Table, position: int, values: Sequence[str], columns: CourseColumns
) -> None:
    heading = table.header[position]
    read = {*table.columns, *(role for group in columns.groups for role in group)}
    has_meetings = bool(columns.weekdays) or not read.isdisjoint(MEETING_FIELDS)
    found = _find(heading)
    if found and found[0] in read and found[0] not in _OF_A_MEETING:
        return  # a surer column plays its role
    if mentions(heading, _ASIDES) and (has_meetings or not _mostly(values, has_days_and_times)):
        return
    absent = {heading_key(role): role for role in COURSE_WORDS.roles if role not in read}
    absent = {key: role for key, role in absent.items() if role not in (*_OPTIONAL, "course")}
    if not found and (close := difflib.get_close_matches(heading_key(heading), absent, 1, 0.8)):
        role = absent[close[0]]
        raise unsettled(table, position, f"unknown column (did you mean {role!r}?)", role)
    values = [value for value in values if not is_unscheduled(value)]
    if values and (suspicion := _suspicion(heading, values, read, has_meetings)):
        what, *roles = suspicion
        cause = f"this looks like {what}, such as {shown(values[0])}"
        raise unsettled(table, position, cause, *roles)


def _suspicion(
    heading: str, values: list[str], read: set[str], has_meetings: bool
) -> tuple[str, ...] | None:
    """What an unknown column looks like, and then the roles that could read it."""
    if _mostly(values, is_date):
        is_constant = len(values) == 1 and not read.isdisjoint(DATE_ROLES)
        return None if is_constant else ("dates", *DATE_ROLES)
    if _mostly(values, is_clock):
        return "times", "start", "end"
    if any(map(has_times, values)):
        return "times", "time"
    if mentions(heading, _SEATS) and _mostly(values, _has_number):
        return None if "seats" in read else ("seats", "seats")
    if mentions(heading, "term semester session week date") and len(values) > 1:
        return None if {*DATE_ROLES} & read else ("terms or dates", "term", *DATE_ROLES[:2])
    if mentions(heading, _PLAIN_TEXT):
        return None
    if _mostly(values, is_days, 0.8) and (not has_meetings or max(map(len, values)) > 1):
        return "days", "days"
    if mentions(heading, "time day weekday start end period slot block schedule meeting"):
        is_timely = not has_meetings or any(re.search("[0-9]", value) for value in values)
        return ("days or times", *MEETING_FIELDS) if is_timely else None
    is_code = _mostly(values, re.compile(r"0[0-9]{1,2}[A-Z]?").fullmatch)
    if "section" not in read and (
        is_code or (mentions(heading, "section") and max(map(len, values)) < 6)
    ):
        return "sections", "section"
    return None
