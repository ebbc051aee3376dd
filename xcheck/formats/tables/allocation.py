"""An allocation as CSV: one row for each seat, with the student and the course."""

import csv
import io
import re

from xcheck.formats.places import at
from xcheck.formats.tables.headings import heading_key
from xcheck.formats.tables.names import Names, escaped
from xcheck.formats.tables.sheets import csv_sheets
from xcheck.formats.tables.table import find_table
from xcheck.model.allocation import Allocation, NamedAllocation
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance

_ROLES = {role + ending: role for role in ("student", "course") for ending in ("", "s", "id")}
_LAYOUT = "an allocation has one row for each student and course"


def allocation_to_csv(allocation: NamedAllocation) -> str:
    """A student who holds nothing gets a row with no course."""
    rows = [
        (escaped(student), course and escaped(course))
        for student, courses in allocation.items()
        for course in courses or [""]
    ]
    output = io.StringIO()
    output.write("student,course\r\n")
    for row in rows:
        # A spreadsheet set to split at these would otherwise start a new cell inside an id.
        splits = any(mark in cell for cell in row for mark in ";\t")
        csv.writer(output, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL).writerow(row)
    text = output.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8


def _role(heading: str) -> str | None:
    return _ROLES.get(heading_key(heading))


def allocation_from_csv(text: str, instance: Instance, where: str) -> Allocation:
    """Other columns, such as names and dates, are ignored. `where` names the file in warnings."""
    table = find_table(csv_sheets(text), _role, ["student"], where)
    if table is None:
        raise InputError("there is no header row with a column 'student'")
    ignored = []
    for position, heading in enumerate(table.header):
        if (role := _role(heading)) and table.columns.setdefault(role, position) != position:
            raise table.repeated_column(position, table.columns[role])
        if heading and not role:
            ignored.append(position)
    if "course" not in table.columns:
        raise InputError(f"row {table.header_number}: there is no column 'course'; {_LAYOUT}")
    for position in ignored:
        if re.fullmatch(r"course(id)?#?\d+", heading_key(table.header[position])):
            raise InputError(f"{table.place(position)}: a second column of courses; {_LAYOUT}")
    students = Names(instance.student_index, "student")
    courses = Names(instance.course_index, "course")
    unheaded = [position for position, heading in enumerate(table.header) if not heading]
    bundles: list[list[int]] = [[] for _ in instance.students]
    for row in table.rows(skip_footers=False):
        for position in unheaded:
            cell = row.text(position)
            if cell in courses and position > table.columns["course"]:
                raise InputError(f"{row.place(position)}: a course under no heading; {_LAYOUT}")
            if cell and position not in ignored:
                ignored.append(position)
        with at(row.place("student")):
            bundle = bundles[students.position(row.cells[table.columns["student"]])]
        if row.text("course"):
            with at(row.place("course")):
                bundle += courses.positions(row.cells[table.columns["course"]])
    table.warn_of_guesses(ignored)
    return tuple(tuple(sorted(bundle)) for bundle in bundles)
