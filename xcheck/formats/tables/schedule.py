"""When a course meets: its meetings and dates, from the columns and rows that give them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from xcheck.formats.days import parse_days
from xcheck.formats.places import at, warn
from xcheck.formats.tables.columns import unsettled
from xcheck.formats.tables.course_columns import DATE_ROLES, CourseColumns
from xcheck.formats.tables.dates import NO_YEAR, Dates, Term
from xcheck.formats.tables.numbers import Numbers
from xcheck.formats.tables.options import NeedsOption, ignoring
from xcheck.formats.tables.patterns import NOT_WEEKLY, is_days, parse_meetings
from xcheck.formats.tables.table import Row, Table
from xcheck.formats.times import MEETING_FIELDS, interval, is_unscheduled
from xcheck.model.conflicts import conflict_masks, members
from xcheck.model.course import Course, Meeting, Span
from xcheck.model.errors import InputError

Dated = tuple[Meeting | None, Term]  # a course with no fixed time may still have dates

_YES = {"y", "yes", "x", "1", "1.0", "true", "t", "\u2713", "\u2714", "\u2022", "*"}
_NO = {"n", "no", "0", "0.0", "false", "f", "."}
_LINES = re.compile(r"\s*[\r\n;]\s*")


class Schedule:
    """Reads the times and dates in the rows of one table."""

    def __init__(
        self, table: Table, columns: CourseColumns, rows: Sequence[Row], date_order: str | None
    ) -> None:
        self._table, self._weekdays = table, columns.weekdays
        self._groups = columns.groups or [{}]
        positions = [one for group in self._groups for one in group.values()]
        cells = (row.cells[position].strip() for row in rows for position in positions)
        self._dates = Dates(cells, [table.header[one] for one in positions], date_order)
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
            if flagged and not written.get("days") and written.keys() - {"days"}:
                written["days"], flagged = flagged, ""
            meetings = parse_meetings(written, place)
            if written.keys() == {"days"} and not any(one for one, _ in meetings):
                self._refuse_bare_days(row, group["days"], written["days"])
            terms = self._terms(row, group) or usual
            terms = terms if len(terms) == len(meetings) else [hull(terms)] * len(meetings)
            for (meeting, dates), term in zip(meetings, terms, strict=True):
                with at(place("time" if "time" in group else "days")):
                    found.append((meeting, _ordered(self._dates.term(dates)) if dates else term))
        if flagged and not any(meeting for meeting, _ in found):
            self._refuse_bare_days(row, self._weekdays[flagged[0]], flagged)
        return found + [(meeting, hull(usual)) for meeting in by_day]

    def warn_of_guesses(self) -> None:
        where = self._table.where
        if self._not_weekly:
            warn(f"{where}: row {self._not_weekly} skips some weeks, but is read as weekly.")
        if False in self._dates.years_given:
            warn(f"{where}: the dates have no year, and are all put in {NO_YEAR}.")

    def _days(self, row: Row) -> tuple[str, list[Meeting | None]]:
        """From a column for each weekday: the days ticked, and the meetings written out."""
        ticked, meetings = [], []
        for day, position in self._weekdays.items():
            cell = row.text(position)
            is_own_name = is_days(cell) and parse_days(cell) == day
            if is_own_name or cell.lower() in _YES:
                ticked.append(day)
            elif cell.lower() not in _NO:
                found = parse_meetings({"days": day, "time": cell}, partial(_only, row, position))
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
    if first and last and last < first:
        raise InputError(f"the last day, {last}, is before the first, {first}")
    return term


def hull(terms: Iterable[Term]) -> Term:
    """From the first day of any to the last day of any. A side that one leaves open is open."""
    firsts, lasts = zip(*(list(terms) or [(None, None)]), strict=True)
    return None if None in firsts else min(firsts), None if None in lasts else max(lasts)


def with_meetings(course: Course, dated: Sequence[Dated]) -> tuple[Course, list[Course]]:
    """The course with its dates and the meetings that last through them, and then the others.

    Each of the others, such as an exam, is a course of its own, to be compared with all.
    """
    terms: dict[Meeting, list[Term]] = {}
    for meeting, term in dated:
        if meeting:
            terms.setdefault(meeting, []).append(term)
    spans = {meeting: hull(own) for meeting, own in terms.items()}
    stated = [term for term in spans.values() or (term for _, term in dated) if any(term)]
    whole = hull(stated)
    spans = {meeting: term if any(term) else whole for meeting, term in spans.items()}
    if spans and whole not in spans.values():
        whole = max(spans.values(), key=lambda term: _length(_dated(course, (), term)))
    lasting = tuple(meeting for meeting, term in spans.items() if term == whole)
    others = [_dated(course, (one,), term) for one, term in spans.items() if term != whole]
    return _dated(course, lasting, whole), others


def _dated(course: Course, meetings: tuple[Meeting, ...], term: Term) -> Course:
    return replace(course, meetings=meetings, start_date=term[0], end_date=term[1])


def _length(course: Course) -> int:
    first, last = course.term()
    return last - first


def clashes(courses: Sequence[Course], others: Sequence[Course]) -> Iterator[tuple[str, str]]:
    """The ids of each pair that clashes at one of the `others` of `with_meetings`."""
    everything = [replace(one, section_of=None) for one in (*courses, *others)]
    for other, mask in zip(others, conflict_masks(everything, ())[len(courses) :], strict=True):
        names = (everything[index].id for index in members(mask))
        yield from ((other.id, name) for name in names if name != other.id)


def overlapping(meetings: Sequence[Dated], earlier: Sequence[Dated]) -> bool:
    """Whether two different meetings are at once, which those of one section cannot be."""
    return any(
        one
        and other
        and one != other
        and term == other_term
        and {*one.days} & {*other.days}
        and one.start < other.end
        and other.start < one.end
        and (one.start, one.end) != (other.start, other.end)
        for one, term in meetings
        for other, other_term in earlier
    )
