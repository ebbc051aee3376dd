"""Lists feasible bundles and allocations. A bundle is a bit mask; an allocation is a row."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from xcheck.model.course import Course
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance, Student

Integers = NDArray[np.int64]

MAX_COURSES = 62
MAX_BUNDLES = 2**20
MAX_CELLS = 8_000_000  # allocations times students
_CHUNK = 2**21
TOO_LARGE = "too large to enumerate"


def clash_masks(instance: Instance) -> list[int]:
    """Worked out from the raw times, so that a fault in the model's own conflicts shows."""
    courses = instance.courses
    if len(courses) > MAX_COURSES:
        raise Undecided(TOO_LARGE)
    listed = set(instance.listed_conflicts)
    masks = [0] * len(courses)
    for b, second in enumerate(courses):
        for a, first in enumerate(courses[:b]):
            if _clash(first, second) or (a, b) in listed or (b, a) in listed:
                masks[a] |= 1 << b
                masks[b] |= 1 << a
    return masks


def _clash(first: Course, second: Course) -> bool:
    if first.section_of is not None and first.section_of == second.section_of:
        return True
    if first.interval and second.interval:
        return first.interval[0] < second.interval[1] and second.interval[0] < first.interval[1]
    return any(
        one.start < other.end and other.start < one.end and not set(one.days).isdisjoint(other.days)
        for one in first.meetings
        for other in second.meetings
    )


def feasible_bundles(student: Student, clashes: Sequence[int]) -> tuple[Integers, Integers]:
    """Every bundle that is feasible for the student, and its utility."""
    if sum(student.utilities) >= 2**62:
        raise Undecided("the utilities do not fit in 64 bits")
    masks = values = np.zeros(1, dtype=np.int64)
    for course, clashing in enumerate(clashes):
        if course in student.forbidden:
            continue
        fits = masks & clashing == 0
        if student.cap is not None and student.cap <= course:
            fits &= np.bitwise_count(masks) < student.cap
        masks = np.concatenate([masks, masks[fits] | 1 << course])
        values = np.concatenate([values, values[fits] + student.utilities[course]])
        if len(masks) > MAX_BUNDLES:
            raise Undecided(TOO_LARGE)
    return masks, values


def full_courses(rows: Integers, seats: Sequence[int]) -> Integers:
    """For each allocation, the courses with no seat left."""
    single = sum(1 << course for course, count in enumerate(seats) if count == 1)
    full: Integers = np.bitwise_or.reduce(rows, axis=1) & single
    for course, count in enumerate(seats):
        if count != 1 and count <= rows.shape[1]:
            full |= ((rows >> course & 1).sum(axis=1) >= count).astype(np.int64) << course
    return full


def feasible_allocations(
    options: Sequence[Integers], seats: Sequence[int], deadline: Deadline
) -> Integers:
    """Every way to give each student one of their `options` within the seats."""
    rows = np.zeros((1, 0), dtype=np.int64)
    for bundles in options:
        if len(rows) * len(bundles) > 100 * MAX_CELLS:
            raise Undecided(TOO_LARGE)
        full = full_courses(rows, seats)
        step = max(1, _CHUNK // max(1, len(bundles)))
        pieces, total = [np.zeros((0, rows.shape[1] + 1), dtype=np.int64)], 0
        for at in range(0, len(rows), step):
            deadline.check()
            row, bundle = np.nonzero(full[at : at + step, None] & bundles == 0)
            total += len(row)
            if total * len(options) > MAX_CELLS:
                raise Undecided(TOO_LARGE)
            pieces.append(np.column_stack([rows[at + row], bundles[bundle]]))
        rows = np.concatenate(pieces)
    return rows
