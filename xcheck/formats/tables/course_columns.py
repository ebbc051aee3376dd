"""The role of each column of courses. One that may matter is read or refused, never dropped."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from xcheck.formats.days import parse_days
from xcheck.formats.tables.columns import IGNORE, require_one_term
from xcheck.formats.tables.dates import DATE_RANGE, DATE_ROLES, is_date, split_moment
from xcheck.formats.tables.headings import COURSE_WORDS, heading_key, mentions, words
from xcheck.formats.tables.options import NeedsOption, ignoring, option
from xcheck.formats.tables.patterns import has_times, is_days, is_pattern
from xcheck.formats.tables.table import Table
from xcheck.formats.tables.unknown_columns import (
    are_terms,
    has_number,
    mostly,
    refuse_if_it_matters,
)
from xcheck.formats.times import MEETING_FIELDS

KEY_ROLES = ("course", "number", "crn", "title", "section", "subject")  # any may name a course
_OF_A_MEETING = (*MEETING_FIELDS, *DATE_ROLES)
_OPTIONAL = ("title", "subject", "crn", "number", "term", "session")  # two of these are no fault
_GROUP_WORDS = re.compile(
    r"[0-9]+|st|nd|rd|th|lab|lecture|lec|discussion|recitation|tutorial|seminar|second|third"
    r"|additional|other|extra|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
)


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


def _has_time_of_day(value: str) -> bool:
    day, time = split_moment(value)
    return bool(day) and not re.match(r"0?0:00|12:00(:00)? ?AM|23:59|11:59", time, re.I)


def _by_values(role: str, heading: str, values: Sequence[str]) -> str | None:
    """Some headings mean several things: "Start" may be a date, and "Hours" may be credits."""
    if role in ("start", "end", "time") and mostly(values, is_date):
        if role != "time" and mostly(values, _has_time_of_day):
            return role
        return {"start": "start_date", "end": "end_date", "time": "dates"}[role]
    if role == "time" and not mentions(heading, "time"):
        if mentions(heading, "hour") and mostly(
            values, lambda one: re.fullmatch(r"\d(\.\d+)?", one)
        ):
            return "credits"
        if mostly(values, is_days):
            return "days"
        return (
            role
            if mostly(
                values,
                lambda one: has_times(one) or re.match(r"\d+ ?-", one) or DATE_RANGE.match(one),
            )
            else None
        )
    if role in ("seats", "credits") and heading_key(heading) not in (role, "capacity"):
        return role if mostly(values, has_number) else None
    return role


def name_columns(
    table: Table, values: Sequence[Sequence[str]], given: dict[int, str], filtered: Collection[int]
) -> CourseColumns:
    """`values` has each column's distinct cells, `given` the roles that the user gave, and
    `filtered` the columns of `--where`.
    """
    weekdays = _weekdays(table, values, given)
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)  # how sure, and the position
    groups: dict[str, dict[str, int]] = defaultdict(dict)
    for position, heading in enumerate(table.header):
        if position in given or position in weekdays.values():
            continue
        if not (found := _find(heading)):
            if are_terms(heading, values[position]):
                claims["session"].append((99, position))
        elif (role := _by_values(found[0], heading, values[position])) in _OF_A_MEETING:
            is_whole = role == "time" and not mentions(heading, "time")
            group = f"{found[2]} pattern" if is_whole and "time" in groups[found[2]] else found[2]
            while role in groups[group]:  # Days, Time, Days, Time
                group += "+"
            groups[group][str(role)] = position
        elif role:
            claims[role].append((found[1], position))
    replaced = {position for group in groups.values() for position in group.values()}
    _add_given_meetings(groups, given, values)
    for position, role in given.items():
        if role not in (*_OF_A_MEETING, IGNORE):
            claims[role].append((-1, position))
    for role, rivals in claims.items():
        table.columns[role] = _surest(table, role, rivals, values)
    _choose_key(table, values, given)

    columns = CourseColumns([groups[name] for name in sorted(groups) if groups[name]], weekdays)
    _describe(table, columns, given)
    read = {*table.columns, *(role for group in columns.groups for role in group)}
    read |= {"days"} if weekdays else set()
    for role in ("term", "session") if read.isdisjoint(DATE_ROLES) else ("term",):
        for _, position in claims.get(role, ()):
            if position not in filtered:
                require_one_term(table, position, values[position])
    outdone = {position for rivals in claims.values() for _, position in rivals}
    for position, own in enumerate(values):
        if (
            position not in table.readings
            and position not in filtered
            and (own or table.header[position])
        ):
            if position not in outdone and position not in replaced:
                refuse_if_it_matters(table, position, own, read)
            columns.ignored.append(position)
    return columns


def _weekdays(
    table: Table, values: Sequence[Sequence[str]], given: Collection[int]
) -> dict[str, int]:
    """In M T W T F S S, the order tells the twins apart."""
    found: list[tuple[str, int]] = []
    for position in sorted({*range(len(values))} - {*given}):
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
    are_ticks = all(
        mostly(values[position], re.compile("[YNXynx]").fullmatch, 1) for position in days.values()
    )
    return days if len(days) >= 3 or are_words or are_ticks else {}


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
        has_days = "time" in group and mostly(values[group["time"]], is_pattern)
        is_whole = has_days or {"days", "time"} <= {*group} or {"days", "start"} <= {*group}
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
        is_rival = other_rank == rank or (role == "seats" and rank >= 1)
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
    sections = values[columns["section"]] if "section" in columns else ()
    if role in ("crn", "title") and mostly(sections, re.compile(r"[A-Z_]+\W?\d+\w*-").match):
        role = "section"  # ENG-101-01 names its course too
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
