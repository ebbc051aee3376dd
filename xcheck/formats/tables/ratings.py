"""The cells in which students rate, rank or choose courses."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import compress
from typing import Any

from xcheck.formats.builder import InstanceBuilder
from xcheck.formats.places import at, shown
from xcheck.formats.tables.catalogue import Catalogue, Naming
from xcheck.formats.tables.numbers import Numbers
from xcheck.formats.tables.sheets import trimmed
from xcheck.formats.tables.student_columns import StudentColumns, ordinal
from xcheck.formats.tables.table import Row, Table
from xcheck.model.course import Number
from xcheck.model.errors import InputError

NO_ANSWER = re.compile(r"n/?a|none|null|no (?:answer|preference|choice)|[-\u2013\u2014]*", re.I)
_LABELLED = re.compile(r"([-+]?[0-9]+)\s*[-\u2013=:(]\s*[^\W\d][^0-9]*|[^0-9]+\(([-+]?[0-9]+)\)")
_PLACING = re.compile(
    r"(?:choice|rank|preference) #?[0-9]+"
    r"|(?:[0-9]+(?:st|nd|rd|th)|first|second|third|[a-z]+th)(?: choice| preference)?",
    re.I,
)
_ONE_IS_BEST = re.compile(
    r"(?<![0-9])1\W+(?:is |being )?(?:the |your )?"
    r"(?:best|most|top|first|highest|favou?rite|very (?:keen|interested))",
    re.I,
)
_UNANSWERED = "-99"  # Qualtrics' mark for a question that was seen and skipped


@dataclass(slots=True)
class StudentDraft:
    """What the rows of one student have said so far."""

    row: int  # the first
    facts: dict[str, Any] = field(default_factory=dict)
    ratings: dict[int, Number] = field(default_factory=dict)  # by course
    by_section: set[int] | None = None  # in a long table, those rated apart from their course


class Ratings:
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
        self._positions = list(range(len(table.header)))
        self._naming_roles = Naming._fields[: 3 if {"subject", "section"} & {*table.columns} else 1]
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

    @property
    def says_one_is_best(self) -> bool:
        """As a cell does with "1 - Most interested", or a heading with "(1 = best)"."""
        headings = (self._table.header[one] for one in (*self._columns.ratings, self._rating))
        return any(map(_ONE_IS_BEST.search, {*self._parsed, *headings}))

    def read_wide(self, row: Row, draft: StudentDraft) -> None:
        ratings, cells, parsed, single = draft.ratings, row.cells, self._parsed, self._single
        for position in self._shared:
            if (rating := self._value(row, position)) is not None:
                ratings.update(dict.fromkeys(self._columns.ratings[position], rating))
        zero_matters = bool(ratings or self._builder.valued_courses)
        for position in compress(self._positions, cells):
            cell = cells[position]
            if (zero_matters or cell != "0") and position in single:
                rating = parsed[cell] if cell in parsed else self._value(row, position)
                if rating is not None:
                    ratings[single[position]] = rating
        for position, rank in reversed(self._choices):  # a course named twice keeps its best rank
            if NO_ANSWER.fullmatch(cell := row.text(position)):
                continue
            with at(row.place(position)):
                chosen = self._each(cell)
                if len(chosen) > 1 and len(self._choices) > 1:
                    raise InputError(f"expected one course, not {shown(cell)}")
            for offset, sections in reversed(list(enumerate(chosen))):
                ratings.update(dict.fromkeys(sections, rank + offset))

    def read_long(self, row: Row, draft: StudentDraft) -> None:
        if (rating := self._value(row, self._rating)) is None:
            return
        naming = Naming(*map(row.text, self._naming_roles))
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
        if NO_ANSWER.fullmatch(cell) or (self._table.is_qualtrics and cell == _UNANSWERED):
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
