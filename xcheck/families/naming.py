"""Ids as real files have them: long, out of order, and one the start of another."""

from collections.abc import Callable

import numpy as np

from xcheck.families.assembly import course_id, student_id

_SUBJECTS = ("MATH", "ART", "COMPSCI", "Bio")
_NUMBERS = (2, 10, 1, 11, 20, 100, 9)  # as text, they sort in another order


def _number(k: int) -> int:
    return _NUMBERS[k] if k < len(_NUMBERS) else 100 + k


# No course shares an id with a student.
_STYLES: tuple[tuple[Callable[[int], str], Callable[[int], str]], ...] = (
    (course_id, student_id),
    (lambda k: f"c{_number(k)}", lambda k: f"s{_number(k)}"),
    (lambda k: f"c{k + 1}", lambda k: f"Student_{_number(k)}"),
    (lambda k: str(_number(k)), lambda k: str(31_000_000 + k)),
    (
        lambda k: f"{_SUBJECTS[k // 2 % 4]} {101 + k // 8}-0{k % 2 + 1}",
        lambda k: f"student.{k + 1}@example.edu",
    ),
)


def draw_ids(courses: int, students: int, rng: np.random.Generator) -> tuple[list[str], list[str]]:
    if rng.random() < 0.5:
        return list(map(course_id, range(courses))), list(map(student_id, range(students)))
    of_course, of_student = _STYLES[rng.integers(len(_STYLES))]
    return (
        list(map(of_course, rng.permutation(courses).tolist())),
        list(map(of_student, rng.permutation(students).tolist())),
    )
