"""Likely slips in the rows of courses: refused if they may hide a section, else warned of."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from xcheck.formats.places import listed, shown, warn
from xcheck.formats.tables.catalogue import Naming
from xcheck.formats.tables.course_columns import CourseColumns
from xcheck.formats.tables.dated_meetings import (
    Dated,
    days_apart,
    overlapping,
)
from xcheck.formats.tables.headings import mentions
from xcheck.formats.tables.options import NeedsOption, Options, ignoring, option
from xcheck.formats.tables.sheets import trimmed
from xcheck.formats.tables.table import Row, Table
from xcheck.formats.times import DASH, is_at_night
from xcheck.formats.values import warn_of_look_alikes
from xcheck.model.course import Course

# Columns in which the meetings of one section may well differ.
_OF_A_MEETING = "room building location facility type component kind note comment remarks"
_REPEAT_ADVICE = "tell sections apart with --column section=HEADING, or choose a term with --where"
_LONGEST_BREAK = 21  # days within one term
_CANCELLED = re.compile(r"\W*cancell?ed", re.I)
CREDIT_RANGE = re.compile(rf"(?<=[0-9])\s*(?:{DASH}|to|or)\s*", re.I)


@dataclass(slots=True)
class CourseDraft:
    """What the rows of one course have said so far."""

    row: Row  # the first
    naming: Naming
    facts: dict[str, Any] = field(default_factory=dict)
    meetings: list[Dated] = field(default_factory=list)
    rows: int = 0


def check_repeat(
    name: str,
    draft: CourseDraft,
    row: Row,
    facts: dict[str, Any],
    meetings: list[Dated],
    columns: CourseColumns,
) -> None:
    """A further row of a course is a further meeting, unless it may be a section or a term."""
    table = row.table
    repeated = f"the course {shown(name)} is repeated from row {draft.row.number}"
    for fact, value in facts.items():
        is_lab_row = fact == "credits" and not value  # the credits are on the lecture's row
        if value is not None and draft.facts.get(fact, value) != value and not is_lab_row:
            place = row.place(fact) if fact in table.columns else f"row {row.number}"
            raise NeedsOption(
                f"{place}: {repeated}, but its rows disagree on {fact}; {_REPEAT_ADVICE}"
            )
    is_one_section = bool(draft.naming.section or draft.naming.crn)
    if days_apart(meetings, draft.meetings[-50:]) > _LONGEST_BREAK * is_one_section:
        raise NeedsOption(f"row {row.number}: {repeated}, in other weeks; {_REPEAT_ADVICE}")
    if is_one_section:
        return
    for position in columns.ignored:
        heading = table.heading(position)
        cells = trimmed(draft.row.cells[position]), trimmed(row.cells[position])
        if all(cells) and cells[0] != cells[1] and not mentions(heading, _OF_A_MEETING):
            raise NeedsOption(
                f"{row.place(position)}: {repeated}, with {shown(cells[1])} for {shown(cells[0])}; "
                f"if the rows are sections, use {option('column', 'section', heading)}; "
                f"if terms, {option('where', heading, cells[0])}; "
                f"if meetings of one section, {ignoring(heading)}"
            )
    if overlapping(meetings, draft.meetings[-50:]):
        raise NeedsOption(
            f"row {row.number}: {repeated}, at a time that overlaps; {_REPEAT_ADVICE}"
        )


def settle_implied_sections(table: Table, drafts: dict[str, CourseDraft], options: Options) -> None:
    """Rows that no column calls sections of one course, though their ids or titles suggest it."""
    if "section_of" in table.columns:
        return
    by_id, by_title = defaultdict(list), defaultdict(list)
    for name, draft in drafts.items():
        if "section_of" not in draft.facts:
            by_id[draft.naming.implied_course].append(name)
    for course, names in by_id.items():
        for name in names:
            if course and names[1:] and not options.is_folder:
                drafts[name].facts["section_of"] = course
            else:
                by_title[course if course and names[1:] else drafts[name].naming.title].append(name)
    if read := [name for name in chain(*by_id.values()) if "section_of" in drafts[name].facts]:
        warn(f"{table.where}: these are read as sections, going by their ids: {listed(read)}.")
    if apart := [name for key, names in by_title.items() if key and names[1:] for name in names]:
        warn(
            f"{table.where}: these look like sections of one course, but a student may get "
            f"several; a column 'section_of' would prevent that: {listed(apart)}."
        )


def warn_of_slips(
    table: Table,
    columns: CourseColumns,
    drafts: dict[str, CourseDraft],
    courses: Sequence[Course],
    options: Options,
) -> None:
    def warn_of(what: str, names: list[str]) -> None:
        if names:
            warn(f"{table.where}: {what} {listed(names)}.")

    def having(test: Callable[[CourseDraft], object]) -> list[str]:
        return [name for name, draft in drafts.items() if test(draft)]

    nightly = [one.id for one in courses if any(map(is_at_night, one.meetings))]
    warn_of("courses that start before 07:00; is PM missing?", nightly)
    warn_of(
        "courses whose credits vary count as the most:",
        having(lambda one: CREDIT_RANGE.search(one.row.text("credits"))),
    )
    is_export = not options.is_folder or bool(columns.ignored)
    first = next(iter(drafts.values())).row.cells if drafts else []
    has_counts = any(first[position].isdigit() for position in columns.ignored if first)
    for fact, might_be_meant in (
        ("seats", has_counts or not options.is_folder),
        ("credits", False),
    ):
        if is_export and (fact in table.columns or might_be_meant):
            lacking = [name for name, draft in drafts.items() if fact not in draft.facts]
            warn_of(f"courses with no number of {fact} get one:", lacking)
    warn_of(
        "rows that repeat a course are read as its meetings, not as sections:",
        having(
            lambda one: (
                one.rows > 1
                and not (one.naming.section or one.naming.crn)
                and (is_export or _meets_twice_a_day(one))
            )
        ),
    )
    for position in columns.ignored:
        heading = table.heading(position)
        cancelled = [name for name in drafts if _CANCELLED.match(drafts[name].row.cells[position])]
        warn_of(f"{shown(heading)} says cancelled, but only --where leaves out:", cancelled)
        if mentions(heading, "component format type"):
            kinds = defaultdict(set)
            for draft in drafts.values():
                kinds[draft.facts.get("section_of")].add(draft.row.cells[position])
            mixed = [name for name, own in kinds.items() if name and len(own) > 1]
            warn_of(f"a student gets one section of each, whatever its {shown(heading)}:", mixed)
    titles = defaultdict(set)
    for draft in drafts.values():
        titles[draft.facts.get("section_of")].add(draft.naming.title)
    if "section_of" not in table.columns:
        mixed = [name for name, own in titles.items() if name and len(own - {""}) > 1]
        warn_of("a student gets one section of each, though their titles differ:", mixed)
    categories = {one.category for one in courses if one.category}
    warn_of(
        "a course has one category, so these count apart from their parts:",
        sorted(one for one in categories if categories & {*re.split(r" *[,;/] *", one)} - {one}),
    )
    timing = [position for group in columns.groups for position in group.values()]
    if timing and max(timing) < table.columns["course"]:  # a timetable laid out by the hour
        blank = having(lambda one: not any(map(one.row.text, timing)))
        warn_of("courses with blank times have no fixed time, not that of the row above:", blank)
    warn_of(
        "courses that share one merged cell of seats each get that many:",
        having(lambda one: table.sheet.is_filled_in(one.row.number, table.columns.get("seats"))),
    )
    warn_of_look_alikes(drafts, f"{table.where}: courses")


def _meets_twice_a_day(draft: CourseDraft) -> bool:
    days = [day for meeting in {one for one, _ in draft.meetings if one} for day in meeting.days]
    return len(days) > len(set(days))
