"""A table from CSV text as spreadsheets save it: any delimiter, a title, empty rows and cells."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from xcheck.formats.limits import MAX_COLUMNS
from xcheck.formats.places import at, listed, shown, warn
from xcheck.formats.values import identifier
from xcheck.model.errors import InputError

_Value = TypeVar("_Value")
Headings = Mapping[str, Sequence[str]]  # a field, and the other headings that it goes by

_DELIMITERS = ",;\t|"
_ROWS_SEARCHED_FOR_HEADER = 50
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")
_DELIMITER_LINE = re.compile(r'"?sep=([,;\t|])"?[\r\n]', re.I)  # Excel's own declaration
_PADDING = re.compile(r"[\s\u200b\ufeff]*+|```\w*")  # or the fence around a pasted table
_TOTALS = ("total", "totals", "grandtotal")


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").strip()


def heading_key(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\s_\-.:]+", "", trimmed(heading).casefold())


@dataclass(frozen=True, slots=True)
class Row:
    table: "Table"
    number: int  # as a spreadsheet counts them
    cells: list[str]  # untrimmed, and at least one for each heading

    def text(self, field: str) -> str:
        """The trimmed cell, which is empty if the table has no such column."""
        column = self.table.columns.get(field)
        return "" if column is None else trimmed(self.cells[column])

    def new_id(self, field: str) -> str:
        """The id of the course or student that this row describes."""
        with at(self.place(field)):
            name = identifier(self.text(field))
            if heading_key(name) in _TOTALS:
                raise InputError(f"{shown(name)} looks like a row of totals; remove or rename it")
        return name

    def read(self, field: str, parse: Callable[[str], _Value]) -> _Value | None:
        """The parsed cell, or None if it is empty."""
        if not (text := self.text(field)):
            return None
        with at(self.place(field)):
            return parse(text)

    def place(self, column: str | int) -> str:
        position = self.table.columns.get(column) if isinstance(column, str) else column
        if position is None:
            return f"row {self.number}, missing column {column!r}"
        return self.table.place(self.number, position)


class Table:
    """The header is a row near the top that has a heading for the field `key`."""

    def __init__(self, text: str, headings: Headings, key: str) -> None:
        self._text = text
        self._fields = {
            heading_key(heading): field
            for field, others in headings.items()
            for heading in (field, *others)
        }
        self.delimiter, self.header_number, header = self._find_header(key, text)
        self.header = list(map(trimmed, header))
        self.columns: dict[str, int] = {}
        self._short_row: int | None = None  # the first that was read

    def field_of(self, heading: str) -> str | None:
        return self._fields.get(heading_key(heading))

    def name_columns(self, is_data: Callable[[str], bool] = lambda _: False) -> list[int]:
        """Fill in `columns`, and return the positions of the headings that are no field.

        Where a heading repeats a field, it is no field if `is_data` says so.
        """
        others = []
        for position, heading in enumerate(self.header):
            field = self.field_of(heading)
            if field is not None and field not in self.columns:
                self.columns[field] = position
            elif field is not None and not is_data(heading):
                raise self.repeated_column(position, self.columns[field])
            elif heading:
                others.append(position)
        return others

    def repeated_column(self, position: int, first: int) -> InputError:
        return InputError(
            f"{self.place(self.header_number, position)}: repeated column; "
            f"column {first + 1} is already {shown(self.header[first])}"
        )

    def warn_of_guesses(self, ignored: Sequence[int], where: str) -> None:
        """To be called once the rows have been read."""
        if ignored:
            headings = listed([self.header[position] for position in ignored])
            warn(f"{where}: columns that were ignored: {headings}.")
        if self._short_row is not None:
            warn(
                f"{where}: row {self._short_row} has fewer cells than the header, and is read as "
                "if its last cells were empty. Check that it has not skipped one."
            )

    def place(self, number: int, position: int) -> str:
        heading = self.header[position] if position < len(self.header) else ""
        return f"row {number}, column {position + 1}" + (f" ({shown(heading)})" if heading else "")

    def most_rows(self) -> int:
        """An upper bound that needs no parsing."""
        count = self._text.count
        return count("\n") + count("\r") - count("\r\n")

    def rows(self) -> Iterator[Row]:
        """The rows under the header that hold anything. They are parsed as they are asked for."""
        width = len(self.header)
        unheaded = [position for position, heading in enumerate(self.header) if not heading]
        for number, cells in _records(self._text, self.delimiter):
            if number <= self.header_number:
                continue
            if self._short_row is None and any(self.header[len(cells) :]):
                self._short_row = number
            cells += [""] * (width - len(cells))
            for position in (*unheaded, *range(width, len(cells))):
                if trimmed(cells[position]):
                    raise InputError(
                        f"{self.place(number, position)}: {shown(cells[position])} has no heading; "
                        f"a cell that contains {self.delimiter!r} needs quotes"
                    )
            yield Row(self, number, cells)

    def _find_header(self, key: str, text: str) -> tuple[str, int, list[str]]:
        declared = _DELIMITER_LINE.match(text)
        candidates, unreadable = [], None
        for delimiter in declared[1] if declared else _DELIMITERS:
            try:
                for number, cells in islice(_records(text, delimiter), _ROWS_SEARCHED_FOR_HEADER):
                    fields = {self.field_of(cell) for cell in cells} - {None}
                    if key in fields:
                        is_lone = sum(1 for cell in cells if trimmed(cell)) == 1
                        candidates.append(((-len(fields), is_lone, number), delimiter, cells))
                        if len(fields) > 1:
                            break
            except InputError as error:
                unreadable = unreadable or error
        if not candidates:
            raise unreadable or InputError(f"there is no header row with a column {key!r}")
        # A title may well start with "Course", so the row that names the most fields wins.
        (_, _, number), delimiter, cells = min(candidates, key=lambda candidate: candidate[0])
        return delimiter, number, cells


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, with their numbers."""
    if '" ' in text:  # the csv module takes a space after a closing quote for an error
        quoted = rf'(?<![^{delimiter}\r\n]) *+("(?:[^"]++|"")*+") *+'
        text = re.sub(quoted, r"\1", text)
    lines = map(re.Match.group, _LINE.finditer(text))
    number = 0
    try:
        for number, cells in enumerate(
            csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
        ):
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"row {number}: too many columns: the limit is {MAX_COLUMNS:,}")
            # `any` first, since a spreadsheet may save a million empty rows.
            if any(cells) and not all(map(_PADDING.fullmatch, cells)):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"row {number + 1}: not valid CSV ({error}); check its quotes") from None
