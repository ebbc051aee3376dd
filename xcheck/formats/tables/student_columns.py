"""The role of each column of students. One that may hold preferences is read or refused."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cache

from xcheck.formats.places import at, shown
from xcheck.formats.tables.catalogue import Catalogue
from xcheck.formats.tables.columns import IGNORE, require_one_term, unsettled
from xcheck.formats.tables.headings import STUDENT_WORDS, heading_key, mentions, words
from xcheck.formats.tables.names import Names
from xcheck.formats.tables.numbers import Numbers
from xcheck.formats.tables.options import NeedsOption, ignoring, option
from xcheck.formats.tables.table import Table
from xcheck.model.errors import InputError, did_you_mean

CHOICE = "choice"
Values = Callable[[int], Sequence[str]]  # a column's cells that are not empty

_OWN_HEADINGS = ("student", "studentid", "students", "id", "cap", "forbidden")  # before any course
_LIMITS = ("cap", "credit_cap", "forbidden")
_OF_A_LONG_TABLE = ("course", "number", "subject", "section", "crn", "rating", "rank", "term")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_WISHES = "choice preference pick rank option priority wish want wanted request requests rating"
_ABOUT_THE_STUDENT = (
    "name email mail id phone year gpa age timestamp date time duration progress finished status "
    "ip latitude longitude channel language reference cohort level major minor program "
    "comment note semester term recaptcha response total"
)
_BESIDE_THOSE = (
    "student number of study in seconds type location class graduation q score start end"
)


@dataclass
class StudentColumns:
    """`table.columns` has the roles that one column plays, and this has the rest."""

    ratings: dict[int, list[int]] = field(default_factory=dict)  # the sections that a column rates
    choices: dict[int, int] = field(default_factory=dict)  # the rank of a column's courses
    category_caps: dict[str, int] = field(default_factory=dict)
    ignored: list[int] = field(default_factory=list)


def student_role(heading: str) -> str | None:
    found = _find(heading)
    return found and found[0]


def _find(heading: str) -> tuple[str, int] | None:
    if found := STUDENT_WORDS.find(heading):
        return found
    own = set(words(heading))
    if "[" not in heading and ({"student", "id"} <= own or {"student", "number"} <= own):
        return "student", 3  # "What is your student ID?"
    return ("student", 99) if "your" in own and own & {"email", "name", "netid"} else None


def ordinal(text: str) -> int | None:
    """The last number in a heading such as "Pick [Choice 2]" or "Second choice"."""
    numbers = [
        int(word) if word.isdecimal() else _ORDINALS.index(word) + 1
        for word in words(text)
        if word in _ORDINALS or (word.isdecimal() and len(word) < 4)
    ]
    return numbers[-1] if numbers else 1 if words(text)[:2] == ("top", "choice") else None


def name_columns(
    table: Table,
    catalogue: Catalogue,
    values: Values,
    given: dict[int, str],
    filtered: Collection[int],
    *,
    has_defaults: bool,
) -> StudentColumns:
    """`given` has the roles that the user gave. Courses with a utility make `has_defaults`."""
    columns = StudentColumns()
    claims: dict[str, list[tuple[int, int]]] = {}  # how sure, and the position
    unknown = []
    for position, heading in enumerate(table.header):
        role = given.get(position)
        found = None if role or heading in catalogue.names else _find(heading)
        if not role and heading_key(heading) in _OWN_HEADINGS:
            found = _find(heading)
            if found and found[0] in claims and heading in catalogue.names:
                found = None
        if found or role in STUDENT_WORDS.roles:
            name, rank = found or (str(role), -1)
            claims.setdefault(name, []).append((rank, position))
        elif role == IGNORE:
            table.readings[position] = "ignored"
        elif role == CHOICE:
            columns.choices[position] = ordinal(heading) or len(columns.choices) + 1
        elif (name := role or heading) not in catalogue.names and (cap := _cap_of(name)):
            columns.category_caps[_category(table, position, cap, catalogue)] = position
        elif role:
            columns.ratings[position] = catalogue.sections(role)
        else:
            unknown.append(position)

    _settle_claims(table, claims, values, unknown)
    is_long = "course" in table.columns
    if (term := table.columns.get("term")) is not None and term not in filtered:
        require_one_term(table, term, values(term))
    mentioned = cache(catalogue.is_mentioned)
    for position in sorted(unknown):
        if not is_long and (sections := _rated(table, position, catalogue, values)) is not None:
            columns.ratings[position] = sections
        elif not is_long and (nth := _choice(table.header[position], values(position), mentioned)):
            columns.choices[position] = nth
        elif position not in filtered and (table.header[position] or values(position)):
            columns.ignored.append(position)
    has_preferences = bool(is_long or columns.ratings or columns.choices)
    for position in columns.ignored:
        _refuse_if_it_matters(
            table, position, values(position), catalogue, has_preferences, has_defaults
        )
    _check_clashes(table, columns, catalogue)
    _describe(table, columns, catalogue)
    return columns


def _cap_of(heading: str) -> str | None:
    found = re.fullmatch(r"cap\s*:\s*(.+)", heading, re.I)
    return found and found[1]


def _category(table: Table, position: int, name: str, catalogue: Catalogue) -> str:
    known = list(dict.fromkeys(one.category for one in catalogue.courses if one.category))
    categories = Names({one: index for index, one in enumerate(known)}, "category")
    if name not in categories:
        cause = f"no course has the category {shown(name)}{did_you_mean(name, known)}"
        raise unsettled(table, position, cause)
    with at(table.place(position)):
        return known[categories.position(name)]


def _settle_claims(
    table: Table, claims: dict[str, list[tuple[int, int]]], values: Values, unknown: list[int]
) -> None:
    """Fills in `table.columns`, and adds the columns that play no role after all to `unknown`."""
    if "student" not in claims and unknown[:1] == [0] and not table.header[0]:
        claims["student"] = [(0, unknown.pop(0))]  # a matrix, with the ids down its side
    if "student" not in claims:
        raise NeedsOption("there is no column of students; name it with --column student=HEADING")
    key = next((role for role in ("course", "number", "crn") if role in claims), None)
    is_long = key is not None and ("rating" in claims or "rank" in claims)
    scores = sorted((*one, role) for role in ("rating", "rank") for one in claims.get(role, ()))
    if is_long and len(scores) > 1:
        (rank, first, role), (_, other, _), *_ = scores
        if rank >= 0:
            advice = f"; choose with {option('column', role, table.heading(first))}"
            raise table.repeated_column(other, first, advice)
        unknown += [one for _, one in claims.pop("rank" if role == "rating" else "rating", ())]
    for role, rivals in claims.items():
        rivals.sort()
        if role == "student" and rivals[0][0] > 2:  # a survey leaves some of these empty
            rivals.sort(key=lambda rival: -len(values(rival[1])))
        (rank, first), *others = rivals
        if role in _OF_A_LONG_TABLE and not is_long:
            others = rivals
        elif others and (others[0][0] == rank < 3 or role in _LIMITS):
            advice = f"; leave one out with {ignoring(f'column {others[0][1] + 1}')}"
            raise table.repeated_column(others[0][1], first, advice)
        else:
            table.columns[role] = first
        unknown += [position for _, position in others]
    if is_long:
        table.columns["course"] = table.columns[str(key)]


def _rated(table: Table, position: int, catalogue: Catalogue, values: Values) -> list[int] | None:
    heading = table.header[position]
    with at(table.place(position)):
        if heading in catalogue.names:
            return catalogue.find(heading)
        sections = catalogue.find_within(heading)
    is_remark = mentions(heading, "comment note why reason") or (
        sections and catalogue.courses[sections[0]].id in table.header
    )
    if sections is None or (is_remark and not any(map(Numbers.fits, values(position)))):
        return None
    # "Choice - 1" is no rating of a course that happens to be called 1.
    cells = [cell for cell in values(position)[:20] if not Numbers.fits(cell)]
    return None if cells and all(map(catalogue.is_mentioned, cells)) else sections


def _choice(heading: str, cells: Sequence[str], mentioned: Callable[[str], bool]) -> int | None:
    if not (rank := ordinal(heading)) or mentions(
        heading, "taken completed previous past why reason avoid least"
    ):
        return None
    are_courses = 2 * sum(map(mentioned, cells)) >= len(cells)
    if mentions(heading, _WISHES):
        return rank if are_courses or not all(map(Numbers.fits, cells)) else None
    is_plain = len(words(heading)) <= 2 and not mentions(heading, _ABOUT_THE_STUDENT)
    return rank if cells and are_courses and (is_plain or mentions(heading, "course")) else None


def _refuse_if_it_matters(
    table: Table,
    position: int,
    cells: Sequence[str],
    catalogue: Catalogue,
    has_preferences: bool,
    has_defaults: bool,
) -> None:
    heading = table.header[position]
    has_numbers = any(map(Numbers.fits, cells))
    is_personal = mentions(heading, _ABOUT_THE_STUDENT) and len(words(heading)) <= 4
    if has_numbers:  # "Year of study" is about the student, but "Time Series" may be a course
        is_personal &= {*words(heading)} <= {*_ABOUT_THE_STUDENT.split(), *_BESIDE_THOSE.split()}
    is_personal |= student_role(heading) == "student"
    is_index = not heading and list(cells) in (
        [str(one) for one in range(start, start + len(cells))] for start in (0, 1)
    )
    typo = did_you_mean(heading.lower(), _LIMITS)
    if is_index or (is_personal and "[" not in heading and not mentions(heading, _WISHES)):
        return
    if cells and 2 * sum(map(catalogue.is_mentioned, cells[:200])) >= len(cells[:200]) and not typo:
        if student_role(heading) in ("course", "number", "crn"):
            raise NeedsOption(
                f"{table.place(position)}: these are courses, but no column rates them; "
                "name it with --column rating=HEADING, or read them as choices in order "
                f"with {option('column', CHOICE, heading)}"
            )
        if not has_preferences or not mentions(heading, "taken completed previous past passed"):
            cause = f"this looks like courses, such as {shown(cells[0])}"
            raise unsettled(table, position, cause, CHOICE, "forbidden")
    if "course" in table.columns:
        if has_numbers and mentions(heading, "capacity maximum limit many credit"):
            raise unsettled(table, position, "this looks like a limit", "cap", "credit_cap")
    elif has_numbers or typo or not (cells or mentions(heading, _WISHES) or " " in heading):
        hint = did_you_mean(heading, catalogue.names) or typo
        cause = f"this course is not in {catalogue.source}{hint}"
        limit = "credit_cap" if mentions(heading, "credit unit") else "cap"
        raise unsettled(table, position, cause, limit, "COURSE")
    elif cells and not has_preferences and (not has_defaults or mentions(heading, _WISHES)):
        cause = f"no column gives preferences, but this one might, with {shown(cells[0])}"
        raise unsettled(table, position, cause, CHOICE, "COURSE")


def _check_clashes(table: Table, columns: StudentColumns, catalogue: Catalogue) -> None:
    """Refuses columns that say the same thing twice, or say it in two ways."""
    first_of: dict[object, int] = {}
    for position, meaning in (*columns.ratings.items(), *columns.choices.items()):
        key = tuple(meaning) if isinstance(meaning, list) else meaning
        if key and first_of.setdefault(key, position) != position:
            advice = f"; leave one out with {ignoring(f'column {position + 1}')}, or many with a *"
            raise table.repeated_column(position, first_of[key], advice)
    if columns.choices and (columns.ratings or "course" in table.columns):
        cause = "this is a choice, but other columns rate the courses"
        raise unsettled(table, min(columns.choices), cause)
    for role in ("cap", "forbidden"):
        heading = table.header[table.columns[role]] if role in table.columns else ""
        if heading in catalogue.names and (catalogue.names.position(heading),) not in first_of:
            raise InputError(
                f"{table.place(table.columns[role])}: this could be the {role} column "
                f"or the course of that name; give both, the {role} column first"
            )


def _describe(table: Table, columns: StudentColumns, catalogue: Catalogue) -> None:
    readings = table.readings
    readings.update((position, role) for role, position in table.columns.items())
    readings.update((position, f"cap:{name}") for name, position in columns.category_caps.items())
    readings.update((position, f"{CHOICE} {rank}") for position, rank in columns.choices.items())
    for position, sections in columns.ratings.items():
        names = [catalogue.courses[one].id for one in sections]
        if names == [table.header[position]]:
            readings[position] = "rating of that course"
        else:
            readings[position] = f"rating of {', '.join(names) or 'a course that --where left out'}"
