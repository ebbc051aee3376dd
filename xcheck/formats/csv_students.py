"""students.csv: one row for each student, and one column of utilities for each course."""

from collections.abc import Iterator

from xcheck.formats.allocation_csv import STUDENT_HEADINGS
from xcheck.formats.builder import InstanceBuilder
from xcheck.formats.csv_numbers import Numbers
from xcheck.formats.limits import check_size
from xcheck.formats.names import Names
from xcheck.formats.places import at, listed, warn
from xcheck.formats.table import Row, Table, trimmed
from xcheck.model.errors import InputError, did_you_mean
from xcheck.model.instance import Number

_HEADINGS = {"student": (*STUDENT_HEADINGS, "id"), "cap": (), "forbidden": ()}


def add_students(builder: InstanceBuilder, text: str, where: str) -> None:
    """`where` names the file in warnings."""
    table = Table(text, _HEADINGS, "student")
    courses = Names(builder.course_index, "course")
    others = table.name_columns(is_data=courses.__contains__)
    notes = _note_columns(table, [one for one in others if table.header[one] not in courses])
    columns = _course_columns(table, courses, sorted(set(others) - set(notes)))
    _check_row_count(table, len(builder.course_index) if columns else 0)

    def numeric_cells() -> Iterator[str]:
        for row in table.rows():
            yield row.text("cap")
            yield from (trimmed(row.cells[position]) for position in columns.values())

    numbers = Numbers(table.delimiter, numeric_cells)
    parsed: dict[str, Number | None] = {}  # ratings repeat, so each spelling is parsed once

    def utilities(row: Row) -> dict[int, Number]:
        own = {}
        for course, position in columns.items():
            cell = row.cells[position]
            if cell not in parsed:
                with at(row.place(position)):
                    written = trimmed(cell)
                    parsed[cell] = builder.utility(numbers.number(written)) if written else None
            if (utility := parsed[cell]) is not None:
                own[course] = utility
        return own

    for row in table.rows():
        name = row.new_id("student")
        cap, own = row.read("cap", numbers.count), utilities(row)
        forbidden = row.read("forbidden", courses.positions) or ()
        with at(row.place("student")):
            builder.add_student(name, cap, own, forbidden)

    table.warn_of_guesses(notes, where)
    unrated = [name for name, course in builder.course_index.items() if course not in columns]
    if columns and unrated:
        warn(f"{where}: courses with no column get their default utility: {listed(unrated)}.")


def _note_columns(table: Table, unknown: list[int]) -> list[int]:
    """Columns of words alone, such as names, cannot be the utilities of a mistyped course."""
    candidates = [one for one in unknown if not did_you_mean(table.header[one].lower(), _HEADINGS)]
    with_words: set[int] = set()
    for row in table.rows() if candidates else ():
        cells = {one: trimmed(row.cells[one]) for one in candidates}
        candidates = [one for one, cell in cells.items() if not Numbers.fits(cell)]
        with_words.update(one for one in candidates if cells[one])
        if not candidates:
            break
    return [one for one in candidates if one in with_words]


def _course_columns(table: Table, courses: Names, positions: list[int]) -> dict[int, int]:
    """Each course that has a column, and the position of that column."""
    columns: dict[int, int] = {}
    for position in positions:
        heading = table.header[position]
        with at(table.place(table.header_number, position)):
            if heading not in courses:
                hint = did_you_mean(heading, courses) or did_you_mean(heading.lower(), _HEADINGS)
                hint = hint or f"; the other columns are {', '.join(_HEADINGS)}"
                raise InputError(f"this course is not in courses.csv{hint}")
            course = courses.position(heading)
        if columns.setdefault(course, position) != position:
            raise table.repeated_column(position, columns[course])
    for field in ("cap", "forbidden"):
        if field not in table.columns:
            continue
        position = table.columns[field]
        heading = table.header[position]
        if heading in courses and courses.position(heading) not in columns:
            raise InputError(
                f"{table.place(table.header_number, position)}: this could be the {field} column "
                f"or the course of that name; give both, the {field} column first"
            )
    return columns


def _check_row_count(table: Table, courses: int) -> None:
    """A first pass, so that too large a file is refused before it fills the memory."""
    most = table.most_rows()
    try:
        check_size(courses=courses, students=most, utility_rows=most)
    except InputError:
        for students, _ in enumerate(table.rows(), 1):
            check_size(courses=courses, students=students, utility_rows=students)
