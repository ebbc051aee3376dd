"""courses.csv: one row for each meeting of a course."""

import difflib
from dataclasses import dataclass, field
from typing import Any

from xcheck.formats.allocation_csv import COURSE_HEADINGS
from xcheck.formats.builder import InstanceBuilder
from xcheck.formats.csv_numbers import Numbers
from xcheck.formats.limits import check_size
from xcheck.formats.names import Names
from xcheck.formats.places import at, listed, shown, warn
from xcheck.formats.table import Row, Table, heading_key
from xcheck.formats.times import MEETING_FIELDS, interval, is_unscheduled, parse_meeting
from xcheck.model.course import Course, Meeting, Span
from xcheck.model.errors import InputError

_HEADINGS = {
    "course": (*COURSE_HEADINGS, "id"),
    "section_of": (),
    "days": ("day", "meeting days"),
    "start": ("start time", "begin", "begin time"),
    "end": ("end time",),
    "time": ("times", "meeting time"),
    "seats": ("capacity",),
    "utility": (),
}
_NIGHT = range(60, 7 * 60)  # minutes


@dataclass(slots=True)
class _Draft:
    """What the rows of one course have said so far."""

    first_row: int
    facts: dict[str, Any] = field(default_factory=dict)
    meetings: dict[Meeting, None] = field(default_factory=dict)


def add_courses(builder: InstanceBuilder, text: str, where: str) -> None:
    """`where` names the file in warnings."""
    table = Table(text, _HEADINGS, "course")
    ignored = table.name_columns()
    for position in ignored:
        _refuse_misspelling(table, position)
    numbers = Numbers(
        table.delimiter,
        lambda: (row.text(name) for row in table.rows() for name in ("seats", "utility")),
    )
    drafts: dict[str, _Draft] = {}
    for row in table.rows():
        name = row.new_id("course")
        draft = drafts.setdefault(name, _Draft(row.number))
        check_size(courses=len(drafts))
        span = _interval(row, numbers)
        facts = {
            "section_of": row.text("section_of") or None,
            "seats": row.read("seats", numbers.count),
            "utility": row.read("utility", lambda cell: builder.utility(numbers.number(cell))),
            "start": span,
        }
        for fact, value in facts.items():
            if value is not None and draft.facts.setdefault(fact, value) != value:
                raise InputError(
                    f"{row.place(fact)}: the course {shown(name)} is repeated from row "
                    f"{draft.first_row}, but its rows disagree on {fact}"
                )
        if span is None:
            written = {part: row.text(part) for part in MEETING_FIELDS}
            if meeting := parse_meeting(written, row.place):
                draft.meetings[meeting] = None
            elif not is_unscheduled(written["days"]) and not {"start", "time"} & {*table.columns}:
                raise InputError(
                    f"{row.place('days')}: there are days but no column of times; "
                    "name the columns 'start' and 'end', or one column 'time'"
                )

    for name, draft in drafts.items():
        known = draft.facts.get
        course = Course(
            name, known("seats", 1), known("start"), tuple(draft.meetings), known("section_of")
        )
        with at(f"row {draft.first_row}"):
            builder.add_course(course, known("utility", 0))
    table.warn_of_guesses(ignored, where)
    _warn_of_night_classes(drafts, where)
    Names(builder.course_index, "course").warn_of_look_alikes(where)
    sections = (draft.facts.get("section_of") for draft in drafts.values())
    Names(dict.fromkeys(filter(None, sections), 0), "section_of value").warn_of_look_alikes(where)


def _warn_of_night_classes(drafts: dict[str, _Draft], where: str) -> None:
    nightly = [name for name in drafts if any(one.start in _NIGHT for one in drafts[name].meetings)]
    if nightly:
        warn(f"{where}: courses that start before 07:00; is PM missing? {listed(nightly)}.")


def _refuse_misspelling(table: Table, position: int) -> None:
    """Extra columns are ignored, but `seets` must not silently leave every course one seat."""
    absent = {heading_key(name): name for name in _HEADINGS if name not in table.columns}
    heading = heading_key(table.header[position][:100])
    # "section" usually holds a section's own number, which is not what `section_of` means.
    if heading != "section" and (close := difflib.get_close_matches(heading, absent, 1, 0.74)):
        raise InputError(
            f"{table.place(table.header_number, position)}: unknown column "
            f"(did you mean {absent[close[0]]!r}?); rename it or remove it"
        )


def _interval(row: Row, numbers: Numbers) -> Span | None:
    """Without days, a start and an end that are numbers are an interval, as in JSON."""
    start, end = row.text("start"), row.text("end")
    if row.text("days") or row.text("time") or is_unscheduled(start) or is_unscheduled(end):
        return None
    if not numbers.fits(start):
        return None
    with at(row.place("start")):
        first = numbers.integer(start)
    with at(row.place("end")):
        return interval(first, numbers.integer(end))
