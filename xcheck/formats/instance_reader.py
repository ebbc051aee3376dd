"""An instance from JSON data: format 1, fairpyx's layout, or a finding that holds one."""

from collections.abc import Mapping

from xcheck.formats import shapes, values
from xcheck.formats.builder import InstanceBuilder
from xcheck.formats.fairpyx_reader import instance_from_fairpyx
from xcheck.formats.limits import check_size
from xcheck.formats.places import at, shown
from xcheck.formats.shapes import Record, optional, required
from xcheck.formats.times import MEETING_FIELDS, interval, is_unscheduled, parse_meeting
from xcheck.model.course import Course, Meeting, Span
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance

_INSTANCE_KEYS = ("format", "about", "courses", "conflicts", "students", "category_caps")
_COURSE_KEYS = (
    "id",
    "start",
    "end",
    "meetings",
    "section_of",
    "seats",
    "utility",
    "credits",
    "category",
    "start_date",
    "end_date",
)
_STUDENT_KEYS = ("id", "cap", "utilities", "forbidden", "credit_cap", "category_caps")


def is_finding(data: object) -> bool:
    return isinstance(data, Mapping) and "kind" in data and "instance" in data


def instance_from_json(data: object, where: str, round_to: int | None = None) -> Instance:
    """Validate `data`. `where` prefixes error messages."""
    with at(where):
        entries = shapes.mapping(data)
        if is_finding(entries):
            optional(entries, "format", shapes.check_format)
            return required(entries, "instance", lambda inner: _instance(inner, round_to))
        return _instance(entries, round_to)


def _instance(data: object, round_to: int | None) -> Instance:
    entries = shapes.mapping(data)
    if "valuations" in entries:
        return instance_from_fairpyx(entries, round_to)
    # The version comes first, since a later format may well have keys that this one lacks.
    optional(entries, "format", shapes.check_format)
    shapes.record(entries, _INSTANCE_KEYS)
    courses = required(entries, "courses", shapes.sequence)
    students = required(entries, "students", shapes.sequence)
    own_rows = sum(1 for one in students if isinstance(one, Mapping) and "utilities" in one)
    check_size(courses=len(courses), students=len(students), utility_rows=own_rows)

    builder = InstanceBuilder(round_to)
    default_caps = optional(entries, "category_caps", _category_caps) or {}
    for key, items, add in (
        ("courses", courses, _add_course),
        ("conflicts", optional(entries, "conflicts", shapes.sequence) or (), _add_conflict),
        ("students", students, lambda builder, item: _add_student(builder, item, default_caps)),
    ):
        for position, item in enumerate(items):
            try:
                add(builder, item)
            except InputError:
                with at(f"{key}[{position}]{_label(item)}"):
                    raise
    return builder.build()


def _label(item: object) -> str:
    name = item.get("id") if isinstance(item, Mapping) else None
    return f" ({shown(name)})" if isinstance(name, str) else ""


def _add_course(builder: InstanceBuilder, item: object) -> None:
    entries = shapes.record(item, _COURSE_KEYS)
    course = Course(
        id=required(entries, "id", values.identifier),
        seats=required(entries, "seats", values.count) if "seats" in entries else 1,
        interval=_interval(entries),
        meetings=_meetings(entries),
        section_of=optional(entries, "section_of", values.identifier),
        credits=optional(entries, "credits", values.credit),
        category=optional(entries, "category", values.identifier),
        start_date=optional(entries, "start_date", values.iso_date),
        end_date=optional(entries, "end_date", values.iso_date),
    )
    utility = required(entries, "utility", builder.utility) if "utility" in entries else 0
    builder.add_course(course, utility)


def _interval(entries: Record) -> Span | None:
    if entries.get("start") is None and entries.get("end") is None:
        return None
    return interval(required(entries, "start", _instant), required(entries, "end", _instant))


def _instant(value: object) -> int:
    if isinstance(value, str) and ":" in value:
        raise InputError(f"expected a whole number; a time such as {shown(value)} goes in meetings")
    return values.integer(value)


def _meetings(entries: Record) -> tuple[Meeting, ...]:
    meetings = []
    for position, item in enumerate(optional(entries, "meetings", shapes.sequence) or ()):
        with at(f"meetings[{position}]"):
            fields = shapes.record(item, MEETING_FIELDS)
            written = {field: optional(fields, field, values.text) or "" for field in fields}
            if written.keys() == {"days"} and not is_unscheduled(written["days"]):
                raise InputError("there are days but no start and end")
            if meeting := parse_meeting(written):
                meetings.append(meeting)
    return tuple(meetings)


def _add_conflict(builder: InstanceBuilder, item: object) -> None:
    pair = shapes.collection(item)
    if len(pair) != 2:
        raise InputError(f"a conflict is a pair of course ids, but this has {len(pair)}")
    builder.add_conflict(*map(builder.course, pair))


def _category_caps(value: object) -> dict[str, int | None]:
    """A null lifts the cap that the top level sets for that category."""
    caps = shapes.mapping(value)
    return {
        values.identifier(category): optional(caps, category, values.count) for category in caps
    }


def _add_student(
    builder: InstanceBuilder, item: object, default_caps: Mapping[str, int | None]
) -> None:
    entries = shapes.record(item, _STUDENT_KEYS)
    builder.add_student(
        required(entries, "id", values.identifier),
        optional(entries, "cap", values.count),
        optional(entries, "utilities", lambda own: builder.utilities(shapes.mapping(own))) or {},
        optional(entries, "forbidden", lambda ids: [*map(builder.course, shapes.collection(ids))])
        or (),
        optional(entries, "credit_cap", values.credit),
        {**default_caps, **(optional(entries, "category_caps", _category_caps) or {})},
    )
