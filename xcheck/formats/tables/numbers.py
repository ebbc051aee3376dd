"""Numbers in spreadsheet cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from xcheck.formats import values
from xcheck.formats.places import shown
from xcheck.model.errors import InputError

_OTHER_MARK = {".": ",", ",": "."}
_SPACING = r"[ '\u2019\xa0\u202f]"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]++(?:[{mark}][0-9]*+)?|[{mark}][0-9]++)(?:[eE][-+]?[0-9]++)?"
        rf"|[-+]?[1-9][0-9]{{0,2}}(?:(?:[{other}]|{_SPACING})[0-9]{{3}})++(?:[{mark}][0-9]*+)?"
    )
    for mark, other in _OTHER_MARK.items()
}


class Numbers:
    """Reads the numbers of one file, whose other cells may settle what 1,250 or 1.250 means."""

    def __init__(self, delimiter: str, cells: Callable[[], Iterable[str]]) -> None:
        self._delimiter = delimiter
        self._cells = cells

    def number(self, cell: str, *, whole: bool = False) -> Decimal:
        readings = _readings(cell)
        if not readings:
            raise InputError(f"expected a number, not {shown(cell)}")
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        if len(self._evident_marks) == 1:
            return readings[self._evident_marks[0]]
        # Where the decimal mark is a comma, spreadsheets do not put commas between cells.
        if not self._evident_marks and self._delimiter == "," and "." in cell:
            return readings["."]
        small, large = sorted(readings.values())
        if whole and small != int(small):
            return large
        raise InputError(f"{shown(cell)} is ambiguous; write {large}, or {small}0 for the fraction")

    @staticmethod
    def fits(cell: str) -> bool:
        return bool(_marks(_plain(cell)))

    def count(self, cell: str) -> int:
        return values.count(self.number(cell, whole=True))

    def small(self, cell: str) -> Decimal:
        """For credits, where 3.000 is three."""
        return min(_readings(cell).values(), default=None) or self.number(cell)

    def integer(self, cell: str) -> int:
        return values.integer(self.number(cell, whole=True))

    @cached_property
    def _evident_marks(self) -> list[str]:
        return evident_marks(self._cells())


def evident_marks(cells: Iterable[str]) -> list[str]:
    """The decimal marks of the cells that can be read in one way only."""
    marked = {cell for cell in cells if "." in cell or "," in cell}
    return sorted({found[0] for found in map(_marks, map(_plain, marked)) if len(found) == 1})


def _plain(cell: str) -> str:
    """Without Excel's text prefix, full-width digits, or an accountant's ways to write a minus."""
    cell = cell.removeprefix("'").translate(_FULL_WIDTH).replace("\u2212", "-")
    return re.sub(r"^\(([0-9.,]+)\)$|^([0-9.,]+)-$", r"-\1\2", cell)


def _marks(cell: str) -> list[str]:
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]


def _readings(cell: str) -> dict[str, Decimal]:
    """The value of `cell` under each decimal mark that fits it."""
    cell = _plain(cell)
    return {
        mark: values.decimal_of(
            re.sub(f"[{_OTHER_MARK[mark]}]|{_SPACING}", "", cell).replace(",", ".")
        )
        for mark in _marks(cell)
    }
