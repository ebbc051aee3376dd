"""Ids in spreadsheet cells: safe to write, and recognised after a person has edited the file."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from xcheck.formats.places import shown
from xcheck.formats.tables.sheets import trimmed
from xcheck.formats.values import look_up, loose
from xcheck.model.errors import InputError

_QUOTE = "'"
_FORMULA_STARTS = "=+-@\uff1d\uff0b\uff0d\uff20"  # some spreadsheets take the full-width forms too


def escaped(name: str) -> str:
    """A cell that a spreadsheet shows as text, where it might have run it as a formula."""
    return _QUOTE + name if _needs_escape(name) else name


def _needs_escape(name: str) -> bool:
    if name.startswith("```"):  # a row of these alone would be skipped as a Markdown fence
        return True
    first = name[:1]
    return first in _FORMULA_STARTS + _QUOTE or first.isspace() or not first.isprintable()


class Names:
    """Finds an id exactly, or else up to case, spacing and accent encoding if just one fits."""

    def __init__(self, index: Mapping[str, int], what: str) -> None:
        self._index = index
        self._what = what

    def __contains__(self, cell: str) -> bool:
        return bool(self._matches(cell))

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def position(self, cell: str) -> int:
        matches = self._matches(cell)
        if len(matches) > 1:
            raise InputError(f"{shown(cell)} could be {shown(matches[0])} or {shown(matches[1])}")
        return look_up(matches[0] if matches else trimmed(cell), self._index, self._what)

    def positions(self, cell: str) -> list[int]:
        """One id, or several with `;`, `,` or `|` between them."""
        parts = [cell] if cell in self else re.split(r"[;,|]", cell)
        return [self.position(part) for part in parts if trimmed(part)]

    def _matches(self, cell: str) -> list[str]:
        for spelling in (cell, trimmed(cell)):
            bare = spelling[1:]
            if spelling.startswith(_QUOTE) and _needs_escape(bare) and bare in self._index:
                return [bare]
            if spelling in self._index:
                return [spelling]
        return self._by_loose_form.get(loose(cell), [])

    @cached_property
    def _by_loose_form(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for name in self._index:
            groups.setdefault(loose(name), []).append(name)
        return groups
