"""An instance as format 1: compact for files, or in the plain form that hooks get."""

import math
from decimal import Decimal
from operator import attrgetter
from typing import Any

from xcheck.formats.days import spell_days
from xcheck.model.allocation import course_ids
from xcheck.model.course import Course, clock
from xcheck.model.instance import Instance
from xcheck.model.utilities import rated

FORMAT = 1
_EXTENSIONS = ("credits", "category", "start_date", "end_date")  # of a course
_extensions_of = attrgetter(*_EXTENSIONS)


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """Format 1 without defaults. Identical utilities are written once, on the courses."""
    courses = [_course(course) for course in instance.courses]
    shared = bool(instance.students) and instance.has_identical_utilities
    for index, entry in enumerate(courses):
        if entry["seats"] == 1:
            del entry["seats"]
        if shared:
            entry["utility"] = instance.in_units(instance.students[0].utilities[index])
    students = []
    for student in instance.students:
        entry = {"id": student.id}
        if student.cap is not None:
            entry["cap"] = student.cap
        if not shared:
            row = student.utilities
            entry["utilities"] = {
                instance.courses[course].id: instance.in_units(row[course]) for course in rated(row)
            }
        if student.forbidden:
            entry["forbidden"] = course_ids(instance, sorted(student.forbidden))
        if student.credit_cap is not None:
            entry["credit_cap"] = student.credit_cap
        if student.category_caps:
            entry["category_caps"] = dict(student.category_caps)
        students.append(entry)
    data = {"format": FORMAT, "courses": courses, "students": students}
    if instance.listed_conflicts:
        data["conflicts"] = [course_ids(instance, pair) for pair in instance.listed_conflicts]
    return data


def plain_form(instance: Instance) -> dict[str, Any]:
    """Format 1 with every default filled in and every conflicting pair listed."""
    ids = [course.id for course in instance.courses]
    scale = 10**instance.decimals
    plain: dict[str, Any] = {
        "format": FORMAT,
        "courses": [_course(course) for course in instance.courses],
        "conflicts": [[ids[a], ids[b]] for a, b in instance.conflicting_pairs()],
        "students": [
            {
                "id": student.id,
                "cap": len(ids) if student.cap is None else student.cap,
                "utilities": dict(
                    zip(
                        ids,
                        student.utilities if scale == 1 else [u / scale for u in student.utilities],
                        strict=True,
                    )
                ),
                "forbidden": [ids[course] for course in sorted(student.forbidden)],
            }
            for student in instance.students
        ],
    }
    if any(map(_is_extended, instance.courses)) or any(one.has_quotas for one in instance.students):
        _fill_in_extensions(plain, instance)
    return plain


def _fill_in_extensions(plain: dict[str, Any], instance: Instance) -> None:
    """A key that one course or student has is given to all, so that code can index it."""
    courses = plain["courses"]
    for key in _EXTENSIONS:
        if any(key in entry for entry in courses):
            for entry in courses:
                entry[key] = _built_in(entry.get(key, 1 if key == "credits" else None))
    students = list(zip(plain["students"], instance.students, strict=True))
    if any(student.credit_cap is not None for student in instance.students):
        total = math.ceil(
            sum(1 if one.credits is None else one.credits for one in instance.courses)
        )
        for entry, student in students:
            own = student.credit_cap
            entry["credit_cap"] = total if own is None else _built_in(own)
    if any(student.category_caps for student in instance.students):
        for entry, student in students:
            entry["category_caps"] = dict(student.category_caps)


def _is_extended(course: Course) -> bool:
    return _extensions_of(course) != (None, None, None, None)


def _built_in(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else value


def _course(course: Course) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": course.id}
    if course.interval is not None:
        entry["start"], entry["end"] = course.interval
    if course.meetings:
        entry["meetings"] = [
            {
                "days": spell_days(meeting.days),
                "start": clock(meeting.start),
                "end": clock(meeting.end),
            }
            for meeting in course.meetings
        ]
    if course.section_of is not None:
        entry["section_of"] = course.section_of
    entry["seats"] = course.seats
    for key in _EXTENSIONS if _is_extended(course) else ():
        if (value := getattr(course, key)) is not None:
            entry[key] = value.isoformat() if key.endswith("_date") else value
    return entry
