"""When a course meets: its meetings and dates, from the columns and rows that give them."""

import re
from collections.abc import Sequence
from functools import partial

from xcheck.formats.days import parse_days
from xcheck.formats.places import at, shown, warn
from xcheck.formats.tables.columns import unsettled
from xcheck.formats.tables.course_columns import CourseColumns
from xcheck.formats.tables.dated_meetings import Dated, hull
from xcheck.formats.tables.dates import DATE_ROLES, NO_YEAR, Dates, Term, split_moment
from xcheck.formats.tables.headings import words
from xcheck.formats.tables.numbers import Numbers
from xcheck.formats.tables.options import NeedsOption, Options, ignoring
from xcheck.formats.tables.patterns import NOT_WEEKLY, is_days, is_pattern, parse_meetings
from xcheck.formats.tables.table import Row, Table
from xcheck.formats.times import MEETING_FIELDS, interval, is_unscheduled
from xcheck.model.course import WEEKDAYS, Meeting, Span
from xcheck.model.errors import InputError

_YES = {"y", "yes", "x", "1", "1.0", "true", "t", "\u2713", "\u2714", "\u2022", "*"}
_NO = {"n", "no", "0", "0.0", "false", "f", "."}
_PAST_NOON = re.compile(r"\b(?:1[3-9]|2[0-3]):[0-9]{2}")
_AFTERNOON = re.compile(r"[A-Za-z /,]*[1-6](?::[0-9]{2})?(?:[ \-\u2013][0-9: \-\u2013]*)?")
_BARE_AFTERNOON = re.compile(r"[A-Za-z /,]*[1-6] ?[\-\u2013][0-9: ]*")
_LINES = re.compile(r"\s*[\r\n;]\s*")


class Schedule:
    """Reads the times and dates in the rows of one table."""

    def __init__(
        self, table: Table, columns: CourseColumns, rows: Sequence[Row], options: Options
    ) -> None:
        self._table, self._weekdays = table, columns.weekdays
        self._groups = columns.groups or [{}]
        positions = [one for group in self._groups for one in group.values()]
        cells = {row.cells[position].strip() for row in rows for position in positions}
        self._dates = Dates(cells, [table.header[one] for one in positions], options.date_order)
        self._has_real_moments = len({split_moment(cell)[0] for cell in cells} - {""}) > 1
        self._twelve_hours = not options.is_folder and not any(map(_PAST_NOON.search, cells))
        afternoon = _AFTERNOON if self._twelve_hours else _BARE_AFTERNOON
        timed = {
            row.cells[group[role]].strip()
            for row in rows
            for group in self._groups
            for role in ("start", "time")
            if role in group and group.keys() != {"start", "end"}
        }
        self._afternoon = min(filter(afternoon.fullmatch, timed), default=None)
        self._not_weekly: int | None = None  # the first row that says so

    def interval(self, row: Row, numbers: Numbers) -> Span | None:
        """Without days, a start and an end that are numbers are an interval, as in JSON."""
        group = self._groups[0]
        text = {role: row.text(group[role]) if role in group else "" for role in MEETING_FIELDS}
        if text["days"] or text["time"] or self._weekdays or not numbers.fits(text["start"]):
            return None
        if is_unscheduled(text["end"]) or ("days" in group and text["start"] == text["end"]):
            return None
        with at(row.place(group["start"])):
            first = numbers.integer(text["start"])
        with at(row.place(group["end"])):
            return interval(first, numbers.integer(text["end"]))

    def meetings(self, row: Row, *, has_interval: bool) -> list[Dated]:
        usual = self._terms(row, self._groups[0])
        if has_interval:
            return [(None, hull(usual))]
        found: list[Dated] = []
        flagged, by_day = self._days(row)
        for group in self._groups:
            written = {role: row.text(group[role]) for role in MEETING_FIELDS if role in group}
            if any(map(NOT_WEEKLY.search, written.values())):
                self._not_weekly = self._not_weekly or row.number
            place = partial(_place, row, group)
            terms = self._terms(row, group) or usual
            if not written.get("days") and written.keys() - {"days"}:
                written["days"], flagged = flagged or self._day_in_heading(group), ""
            with at(place("start")):
                terms = self._split_moments(written) or terms
            day = terms[0][0] if len(terms) == 1 and terms[0][0] == terms[0][1] else None
            time = written.get("time") or written.get("start", "")
            if day and time[:1].isdigit() and not written.get("days") and not is_pattern(time):
                written["days"] = WEEKDAYS[day.weekday()]  # it meets once
            meetings = parse_meetings(written, place, self._twelve_hours)
            if written.keys() == {"days"} and not any(one for one, _ in meetings):
                self._refuse_bare_days(row, group["days"], written["days"])
            terms = terms if len(terms) == len(meetings) else [hull(terms)] * len(meetings)
            for (meeting, dates), term in zip(meetings, terms, strict=True):
                with at(place("time" if "time" in group else "days")):
                    found.append((meeting, _ordered(self._dates.term(dates)) if dates else term))
        for meeting, (first, last) in found:
            if meeting and first and first == last and meeting.days != WEEKDAYS[first.weekday()]:
                raise NeedsOption(
                    f"row {row.number}: it meets on {meeting.days}, but only on {first}; "
                    "if that is its first day, say so with --column start_date=HEADING"
                )
        met = {day for meeting, _ in found if meeting for day in meeting.days}
        if unmet := [day for day in flagged.split() if day not in met]:
            self._refuse_bare_days(row, self._weekdays[unmet[0]], unmet[0])
        return found + [(meeting, hull(usual)) for meeting in by_day]

    def warn_of_guesses(self) -> None:
        where = self._table.where
        if self._not_weekly:
            warn(f"{where}: row {self._not_weekly} skips some weeks, but is read as weekly.")
        if self._afternoon:
            warn(f"{where}: with no AM or PM, as in {shown(self._afternoon)}, 1 to 6 is PM.")
        if False in self._dates.years_given:
            warn(f"{where}: the dates have no year, and are all put in {NO_YEAR}.")

    def _day_in_heading(self, group: dict[str, int]) -> str:
        """As in "Mon Start"."""
        heading = self._table.header[group["start"]] if "start" in group else ""
        return " ".join(word for word in words(heading) if len(word) > 2 and is_days(word))

    def _split_moments(self, written: dict[str, str]) -> list[Term]:
        """Takes the dates off a start and an end. Where all have the same, it is only filler."""
        dates = []
        for role in written.keys() & {"start", "end"}:
            day, written[role] = split_moment(written[role])
            dates += [day] if day else []
        if not dates or (written.get("days") and not self._has_real_moments):
            return []
        return [hull(map(self._dates.term, dates))]

    def _days(self, row: Row) -> tuple[str, list[Meeting | None]]:
        """From a column for each weekday: the days ticked, and the meetings written out."""
        ticked, meetings = [], []
        for day, position in self._weekdays.items():
            cell = row.text(position)
            is_own_name = is_days(cell) and parse_days(cell) == day
            if is_own_name or cell.lower() in _YES:
                ticked.append(day)
            elif cell.lower() not in _NO:
                place = partial(_only, row, position)
                found = parse_meetings({"days": day, "time": cell}, place, self._twelve_hours)
                meetings += [meeting for meeting, _ in found if meeting]
        return " ".join(ticked), [*meetings]

    def _terms(self, row: Row, group: dict[str, int]) -> list[Term]:
        """One for the row, or one for each line of its cells."""
        lines = {
            role: row.read(group[role], partial(self._read_lines, role)) or []
            for role in DATE_ROLES
            if role in group
        }
        starts, ends = lines.get("start_date", []), lines.get("end_date", [])
        count = max(len(starts), len(ends))
        starts, ends = (one if len(one) == count else [hull(one)] * count for one in (starts, ends))
        terms = [(first, last) for (first, _), (_, last) in zip(starts, ends, strict=True)]
        with at(f"row {row.number}"):
            return list(map(_ordered, terms or lines.get("dates", [])))

    def _read_lines(self, role: str, cell: str) -> list[Term]:
        return list(map(self._dates.term, _LINES.split(cell)))

    def _refuse_bare_days(self, row: Row, position: int, days: str) -> None:
        if is_unscheduled(days):
            return
        if any({"start", "time"} & group.keys() for group in self._groups):
            raise unsettled(self._table, position, f"row {row.number} has days here, with no time")
        raise NeedsOption(
            f"{row.place(position)}: there are days but no column of times; name them with "
            "--column time=HEADING, or --column start=HEADING --column end=HEADING, "
            f"or leave the days out with {ignoring(self._table.heading(position))}"
        )


def _place(row: Row, group: dict[str, int], role: str) -> str:
    return row.place(group.get(role, role))


def _only(row: Row, position: int, _: str) -> str:
    return row.place(position)


def _ordered(term: Term) -> Term:
    first, last = term
    if first and last and last < first and first.year == NO_YEAR:
        raise InputError("these dates end before they start; give every date its year")
    if first and last and last < first:
        raise InputError(f"the last day, {last}, is before the first, {first}")
    return term
