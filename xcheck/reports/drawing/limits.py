"""The caps, credits and categories beside a utility table, in any kind of picture."""

from xcheck.model.instance import Instance

Line = tuple[str, list[str | None]]  # a heading, and a cell for each student or course


def student_limits(instance: Instance) -> list[Line]:
    """Only the kinds of limit that someone has, besides `cap`. None is no limit."""
    students = instance.students
    limits: dict[str, list[object]] = {"cap": [student.cap for student in students]}
    if any(student.credit_cap is not None for student in students):
        limits["credit cap"] = [student.credit_cap for student in students]
    caps = [dict(student.category_caps) for student in students]
    for category in sorted({category for own in caps for category in own}):
        limits[f"cap:{category}"] = [own.get(category) for own in caps]
    return [(heading, _texts(cells)) for heading, cells in limits.items()]


def course_traits(instance: Instance) -> list[Line]:
    courses = instance.courses
    traits: dict[str, list[object]] = {"seats": [course.seats for course in courses]}
    if any(course.credits is not None for course in courses):
        traits["credits"] = [1 if one.credits is None else one.credits for one in courses]
    if any(course.category is not None for course in courses):
        traits["category"] = [course.category for course in courses]
    return [(heading, _texts(cells)) for heading, cells in traits.items()]


def _texts(cells: list[object]) -> list[str | None]:
    return [None if cell is None else str(cell) for cell in cells]
