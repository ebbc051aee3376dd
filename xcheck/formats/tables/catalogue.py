"""The ids of the courses in an export, and the other names by which students refer to them."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from xcheck.formats.places import listed, shown
from xcheck.formats.tables.names import Names
from xcheck.formats.tables.sheets import trimmed
from xcheck.formats.values import loose
from xcheck.model.course import Course
from xcheck.model.errors import InputError

_TITLE_MARK = re.compile(r"\s+[-\u2013\u2014]\s+|:\s+|\s+\(")
_SECTION = re.compile(r"(?:sec\w*\.? ?\w+|[A-Z]?[0-9]+)(?:$|\)| - )", re.I)
_WITH_SECTION = re.compile(r"([A-Za-z_&]+ ?[0-9]+[A-Za-z]?)-[A-Z]?[0-9]{1,3}[A-Z]?")
_MOST_MARKS = 8


class Naming(NamedTuple):
    """The cells that name a section in its row."""

    course: str = ""
    subject: str = ""
    section: str = ""
    crn: str = ""
    title: str = ""

    def ids(self, with_subject: bool, with_section: bool) -> tuple[str, str | None]:
        """The section's id, and the course that it is a section of."""
        course = f"{self.subject} {self.course}".strip() if with_subject else self.course
        section = self.section or self.crn
        if not with_section or not section:
            return course, course if with_section else None
        # Workday has "CS 101 - Logic" for the course and "CS 101-02 - Logic" for the section.
        code, own = _TITLE_MARK.split(course)[0], _TITLE_MARK.split(section)[0]
        if section == course:
            return own, own.rpartition("-")[0] or None
        if own.startswith(f"{code}-") and not code.isdigit():
            return own, code
        return f"{course}-{section}", course

    @property
    def implied_course(self) -> str | None:
        """ART 101, if the one cell for a course has "ART 101-02" or "ART 101-02 - Drawing"."""
        found = _WITH_SECTION.fullmatch(_TITLE_MARK.split(self.course)[0])
        return found[1] if found and not self.section else None

    def other_names(self) -> Iterator[str]:
        for with_subject in (False, True):
            course, _ = self.ids(with_subject, False)
            yield from (course, self.ids(with_subject, True)[0], _TITLE_MARK.split(course)[0])
            yield from (f"{course} {self.title}", f"{course} section {self.section}")
        yield self.course.partition(" - ")[2]
        yield from (self.crn, self.section if len(self.section) > 5 else "")
        yield from (self.title, f"{self.title} {self.section}" if self.title else "")


def _key(name: str) -> tuple[str, ...]:
    """CS 101-01, cs101 1 and CS_101.001 are alike."""
    parts = re.findall(r"[0-9]+|[^0-9\s_\-\u2013.:/()]+", loose(name))
    return tuple(part.lstrip("0") for part in parts)


class Catalogue:
    """A name stands for one section, or for all the sections of one course."""

    def __init__(
        self,
        courses: Sequence[Course],
        namings: Sequence[Naming],
        left_out: Collection[Naming],
        source: str,
    ) -> None:
        self.source = source  # how messages refer to the table
        self.courses = courses
        self.names = Names({course.id: index for index, course in enumerate(courses)}, "course")
        self._namings, self._left_out = namings, left_out

    def find(self, name: str) -> list[int] | None:
        """The sections that `name` stands for. It is empty if `--where` left them out."""
        if name in self.names:
            return [self.names.position(name)]
        found = self._other_names.get(_key(name))
        if found and len({self.courses[one].section_of or one for one in found}) > 1:
            raise InputError(
                f"{shown(name)} could be any of {listed([self.courses[one].id for one in found])}"
            )
        return None if found is None else list(found)

    def find_within(self, text: str) -> list[int] | None:
        """Also within a survey's heading, "How keen? [art]" or "Rate - art", or before a title."""
        bracketed = re.findall(r"\[([^\[\]]+)\]", text)[::-1]
        marks = list(_TITLE_MARK.finditer(text))[-_MOST_MARKS:]
        for part in (*bracketed, text, *(text[mark.end() :] for mark in marks)):
            titles = [*_TITLE_MARK.finditer(part)][:_MOST_MARKS]
            # What follows the course in "CS 1 - 03" is no title, but a section.
            ends = [one.start() for one in titles if not _SECTION.match(part, one.end())]
            for name in (text, part, *(part[:end] for end in reversed(ends))):
                if (found := self.find(name)) is not None:
                    return found
        return None

    def sections(self, name: str) -> list[int]:
        found = self.find_within(name)
        return [self.names.position(name)] if found is None else found

    def each(self, cell: str) -> list[list[int]]:
        """One name, or several with `;`, `,` or `|` between them."""
        if self.find(cell) is not None:
            return [self.sections(cell)]
        parts = re.split(r"[;|\n]" if re.search(r"[;|\n]", cell) else ",", cell)
        return [
            self.sections(name)
            for part in parts
            for name in (part.split(",") if self._is_list(part) else [part])
            if trimmed(name)
        ]

    def is_mentioned(self, cell: str) -> bool:
        try:
            return bool(self.each(cell))
        except InputError:
            return False

    def _is_list(self, text: str) -> bool:
        return "," in text and self.find(text) is None

    @cached_property
    def _other_names(self) -> dict[tuple[str, ...], dict[int, None]]:
        index: dict[tuple[str, ...], dict[int, None]] = {}
        for position, (course, naming) in enumerate(zip(self.courses, self._namings, strict=True)):
            for name in {course.id, course.section_of or "", *naming.other_names()}:
                index.setdefault(_key(name), {})[position] = None
        for naming in self._left_out:
            for name in naming.other_names():
                index.setdefault(_key(name), {})
        index.pop((), None)
        return index
