"""A table of students: a column for each course or choice, or a row for each student and course."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, compress
from typing import Any

from xcheck.formats import values
from xcheck.formats.builder import InstanceBuilder
from xcheck.formats.limits import check_size
from xcheck.formats.places import at, listed, shown, warn
from xcheck.formats.tables.catalogue import Catalogue, Naming
from xcheck.formats.tables.columns import Selection, given_roles
from xcheck.formats.tables.headings import mentions
from xcheck.formats.tables.numbers import Numbers
from xcheck.formats.tables.options import Options, option
from xcheck.formats.tables.sheets import trimmed
from xcheck.formats.tables.student_columns import StudentColumns, name_columns, ordinal
from xcheck.formats.tables.table import Row, Table
from xcheck.model.course import Number
from xcheck.model.errors import InputError

_NO_ANSWER = re.compile(r"n/?a|none|null|no (?:answer|preference|choice)|[-\u2013\u2014]*", re.I)
_LABELLED = re.compile(r"([-+]?[0-9]+)\s*[-\u2013=:(]\s*[^\W\d][^0-9]*|[^0-9]+\(([-+]?[0-9]+)\)")
_PLACING = re.compile(
    r"(?:choice|rank|preference) #?[0-9]+"
    r"|(?:[0-9]+(?:st|nd|rd|th)|first|second|third|[a-z]+th)(?: choice| preference)?",
    re.I,
)
_UNANSWERED = "-99"  # Qualtrics' mark for a question that was seen and skipped


@dataclass(slots=True)
class _Draft:
    row: int  # the first
    facts: dict[str, Any] = field(default_factory=dict)
    ratings: dict[int, Number] = field(default_factory=dict)  # by course
    by_section: set[int] | None = None  # in a long table, those rated apart from their course


def add_students(
    builder: InstanceBuilder, table: Table, catalogue: Catalogue, options: Options
) -> None:
    selection = Selection(table, options)

    def rows() -> Iterator[Row]:
        return selection.kept(table.rows())

    given = given_roles(table, options.columns)
    cells = _cells_by_column(table, catalogue, rows)
    columns = name_columns(
        table, catalogue, cells, given, selection.wanted, has_defaults=bool(builder.valued_courses)
    )
    is_long = "course" in table.columns
    if not is_long:
        _check_row_count(table, len(catalogue.courses) if columns.ratings else 0)
    reader = _Ratings(builder, table, columns, catalogue, rows)
    drafts: dict[str, _Draft] = {}
    for row in rows():
        with at(row.place("student")):
            name = values.identifier(row.text("student"))
            draft = drafts.setdefault(name, _Draft(row.number))
            if draft.row != row.number and not is_long:
                raise InputError(f"repeated student id {shown(name)}, as in row {draft.row}")
        check_size(students=len(drafts))
        _read_limits(row, draft, columns, catalogue, reader.numbers)
        (reader.read_long if is_long else reader.read_wide)(row, draft)
    selection.check()
    selection.describe()
    check_size(
        courses=len(catalogue.courses),
        utility_rows=sum(bool(one.ratings) for one in drafts.values()),
    )

    ratings = [draft.ratings for draft in drafts.values()]
    if options.ranks or columns.choices or "rank" in table.columns or reader.has_placings:
        _ranks_to_utilities(table, drafts, builder.valued_courses)
    elif _look_like_ranks(table, columns, ratings, catalogue):
        warn(
            f"{table.where}: these numbers look like ranks, but are read as utilities, of which "
            "more is better. If 1 is the best, read them with `xcheck import --ranks`."
        )
    for name, draft in drafts.items():
        known = draft.facts.get
        caps = {category: known(f"cap:{category}") for category in columns.category_caps}
        forbidden = known("forbidden", ())
        builder.add_student(name, known("cap"), draft.ratings, forbidden, known("credit_cap"), caps)
        draft.ratings.clear()
    _warn_of_slips(table, columns, catalogue, cells)


def _cells_by_column(
    table: Table, catalogue: Catalogue, rows: Callable[[], Iterator[Row]]
) -> Callable[[int], Sequence[str]]:
    """One pass over the table, made only if a heading leaves its column in doubt."""

    @cache
    def gather() -> dict[int, list[str]]:
        doubtful = [at for at, one in enumerate(table.header) if one not in catalogue.names]
        found: dict[int, list[str]] = {position: [] for position in doubtful}
        for row in rows():
            for position in compress(doubtful, map(row.cells.__getitem__, doubtful)):
                if not _NO_ANSWER.fullmatch(cell := trimmed(row.cells[position])):
                    found[position].append(cell)
        return found

    return lambda position: gather().get(position, [])


def _check_row_count(table: Table, courses: int) -> None:
    """A first pass, so that too large a file is refused before it fills the memory."""
    most = table.sheet.most_rows
    try:
        check_size(courses=courses, students=most, utility_rows=most)
    except InputError:
        for students, _ in enumerate(table.rows(), 1):
            check_size(courses=courses, students=students, utility_rows=students)


def _read_limits(
    row: Row, draft: _Draft, columns: StudentColumns, catalogue: Catalogue, numbers: Numbers
) -> None:
    own = row.table.columns
    readers: list[tuple[str, int | None, Callable[[str], object]]] = [
        ("cap", own.get("cap"), numbers.count),
        ("credit_cap", own.get("credit_cap"), lambda cell: values.credit(numbers.small(cell))),
        ("forbidden", own.get("forbidden"), lambda cell: {*chain(*catalogue.each(cell))}),
        *((f"cap:{name}", one, numbers.count) for name, one in columns.category_caps.items()),
    ]
    for fact, position, parse in readers:
        if position is None or (value := row.read(position, parse)) is None:
            continue
        if draft.facts.setdefault(fact, value) != value:
            raise InputError(f"{row.place(position)}: this disagrees with the student's other rows")


class _Ratings:
    """Reads the cells that rate or choose a course. They repeat, so each is parsed once."""

    def __init__(
        self,
        builder: InstanceBuilder,
        table: Table,
        columns: StudentColumns,
        catalogue: Catalogue,
        rows: Callable[[], Iterator[Row]],
    ) -> None:
        self._builder, self._table, self._columns = builder, table, columns
        self._choices = sorted(columns.choices.items(), key=lambda choice: choice[1])
        self._each, self._sections = cache(catalogue.each), cache(partial(_sections, catalogue))
        self._parsed: dict[str, Number | None] = {}
        self._placings: set[bool] = set()
        self._rating = table.columns.get("rank", table.columns.get("rating", 0))
        # A course's column comes first, so that a column for one of its sections overrules it.
        self._shared = [one for one, sections in columns.ratings.items() if len(sections) > 1]
        self._single = {at: own[0] for at, own in columns.ratings.items() if len(own) == 1}
        limits = [table.columns[one] for one in ("cap", "credit_cap") if one in table.columns]
        numeric = [
            *columns.ratings,
            *limits,
            *([self._rating] if "course" in table.columns else []),
        ]
        self.numbers = Numbers(
            table.sheet.delimiter,
            lambda: (trimmed(row.cells[position]) for row in rows() for position in numeric),
        )

    @property
    def has_placings(self) -> bool:
        """Whether the cells say "1st choice" and the like."""
        return True in self._placings

    def read_wide(self, row: Row, draft: _Draft) -> None:
        ratings, cells, parsed, single = draft.ratings, row.cells, self._parsed, self._single
        for position in self._shared:
            if (rating := self._value(row, position)) is not None:
                ratings.update(dict.fromkeys(self._columns.ratings[position], rating))
        zero_matters = bool(ratings or self._builder.valued_courses)
        for position in compress(range(len(cells)), cells):
            cell = cells[position]
            if (zero_matters or cell != "0") and position in single:
                rating = parsed[cell] if cell in parsed else self._value(row, position)
                if rating is not None:
                    ratings[single[position]] = rating
        for position, rank in reversed(self._choices):  # a course named twice keeps its best rank
            if _NO_ANSWER.fullmatch(cell := row.text(position)):
                continue
            with at(row.place(position)):
                chosen = self._each(cell)
                if len(chosen) > 1 and len(self._choices) > 1:
                    raise InputError(f"expected one course, not {shown(cell)}")
            for offset, sections in reversed(list(enumerate(chosen))):
                ratings.update(dict.fromkeys(sections, rank + offset))

    def read_long(self, row: Row, draft: _Draft) -> None:
        naming = Naming(row.text("course"), row.text("subject"), row.text("section"))
        if (rating := self._value(row, self._rating)) is None:
            return
        try:
            sections = self._sections(naming)
        except InputError:
            with at(row.place("course")):
                raise
        if draft.by_section is None:
            draft.by_section = set()
        is_single = len(sections) == 1
        for section in sections:
            if is_single and section not in draft.by_section:
                draft.by_section.add(section)
                draft.ratings[section] = rating
            elif is_single == (section in draft.by_section) and (
                draft.ratings.setdefault(section, rating) != rating
            ):
                raise InputError(
                    f"{row.place(self._rating)}: the student has rated {shown(naming.course)} "
                    "otherwise in an earlier row"
                )

    def _value(self, row: Row, position: int) -> Number | None:
        cell = row.cells[position]
        if cell not in self._parsed:
            self._parsed[cell] = row.read(position, self._parse)
        return self._parsed[cell]

    def _parse(self, cell: str) -> Number | None:
        is_survey = self._table.codes is not self._table.header
        if _NO_ANSWER.fullmatch(cell) or (is_survey and cell == _UNANSWERED):
            return None
        placing = ordinal(cell) if _PLACING.fullmatch(cell) else None
        self._placings.add(placing is not None)
        if len(self._placings) > 1:
            raise InputError(f"{shown(cell)} is among both ranks in words and plain numbers")
        if labelled := _LABELLED.fullmatch(cell):  # "5 - Very keen"
            cell = labelled[1] or labelled[2]
        return placing or self._builder.utility(self.numbers.number(cell))


def _sections(catalogue: Catalogue, naming: Naming) -> list[int]:
    name = naming.ids(bool(naming.subject), bool(naming.section))[0]
    found = catalogue.find(name)
    return (
        catalogue.sections(naming.ids(False, bool(naming.section))[0]) if found is None else found
    )


def _ranks_to_utilities(table: Table, drafts: dict[str, _Draft], valued: Iterable[int]) -> None:
    """With R the greatest rank, rank r is worth R + 1 - r, and a blank 0."""
    greatest = max((max(one.ratings.values(), default=0) for one in drafts.values()), default=0)
    for name, draft in drafts.items():
        for rank in draft.ratings.values():
            if not isinstance(rank, int) or rank < 0:
                raise InputError(
                    f"the student {shown(name)} in row {draft.row}: a rank is a whole number "
                    f"from 1, not {shown(rank)}"
                )
        worth = {course: greatest + 1 - rank for course, rank in draft.ratings.items() if rank}
        draft.ratings = dict.fromkeys(valued, 0) | worth
    for position, reading in table.readings.items():
        table.readings[position] = re.sub("^rating", "rank", reading)


def _look_like_ranks(
    table: Table, columns: StudentColumns, ratings: list[dict[int, Number]], catalogue: Catalogue
) -> bool:
    """Whether the headings say so, or nearly every student counts 1, 2, 3 and so on."""
    questions = (table.header[one] for one in list(columns.ratings)[:3])
    if any(one not in catalogue.names and mentions(one, "rank") for one in questions):
        return True
    has_sections = any(len(sections) > 1 for sections in columns.ratings.values())
    counts = []
    for own in ratings[:1000]:
        numbers = [one for one in own.values() if one]
        numbers = sorted(set(numbers) if has_sections or "course" in table.columns else numbers)
        if len(numbers) > 1:
            counts.append(numbers == list(range(1, len(numbers) + 1)))
    return bool(counts) and sum(counts) >= 0.8 * len(counts)


def _warn_of_slips(
    table: Table,
    columns: StudentColumns,
    catalogue: Catalogue,
    cells: Callable[[int], Sequence[str]],
) -> None:
    table.warn_of_guesses(columns.ignored)
    rated = {course for sections in columns.ratings.values() for course in sections}
    unrated = [one.id for index, one in enumerate(catalogue.courses) if index not in rated]
    if columns.ratings and unrated:
        warn(f"{table.where}: courses with no column get their default utility: {listed(unrated)}.")
    if "credit_cap" in table.columns and all(one.credits is None for one in catalogue.courses):
        warn(f"{table.where}: there is a credit cap, but no course has credits, so each counts 1.")
    for position in columns.ignored:
        heading = table.heading(position)
        if {"Survey Preview", "Survey Test", "Spam"} & {*cells(position)}:
            warn(
                f"{table.where}: previews or tests of the survey are read as students; "
                f"leave them out with {option('where', heading, 'IP Address')}."
            )
