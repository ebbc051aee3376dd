"""The largest input that xcheck accepts."""

from xcheck.model.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_UNZIPPED_BYTES = 128 * 2**20  # of a workbook
MAX_CELLS = 20_000_000  # in a workbook, or in a table of courses
MAX_NESTING = 64
MAX_STUDENTS = 200_000
MAX_COURSES = 20_000
MAX_COURSE_ROWS = 200_000  # in a table, with every meeting and term
MAX_COLUMNS = 2 * MAX_COURSES  # in CSV
MAX_UTILITY_CELLS = 400_000_000  # students with utilities of their own, times courses
MAX_UTILITY = 10**12
MAX_DECIMALS = 6
MAX_INTEGER = 10**18  # caps, seats and times
MAX_DIGITS = 400  # the length of a written number, and its exponent; every float fits


def check_size(*, courses: int = 0, students: int = 0, utility_rows: int = 0) -> None:
    """Readers call this before they build anything, so that a refusal is quick."""
    for count, limit, what in (
        (courses, MAX_COURSES, "courses"),
        (students, MAX_STUDENTS, "students"),
        (utility_rows * courses, MAX_UTILITY_CELLS, "utilities (students times courses)"),
    ):
        if count > limit:
            raise InputError(f"too many {what}: the limit is {limit:,}")
