"""Applies `--column` and `--where` to a table."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from xcheck.formats.places import listed, shown, warn
from xcheck.formats.tables.headings import heading_key
from xcheck.formats.tables.options import NeedsOption, Options, Pairs, ignoring, option
from xcheck.formats.tables.sheets import trimmed
from xcheck.formats.tables.table import Row, Table
from xcheck.formats.values import loose
from xcheck.model.errors import InputError
from xcheck.model.wording import counted

IGNORE = "ignore"


def is_named(heading: str, name: str) -> bool:
    """Whether an option's `name`, in which * stands for any text, means this heading."""
    first, *rest = heading_key(name).split("*")
    key = heading_key(heading)
    if not rest:
        return key == first
    pattern = re.escape(first) + "".join(f"(?>.*?{re.escape(part)})" for part in rest[:-1])
    return re.fullmatch(f"{pattern}.*{re.escape(rest[-1])}", key) is not None


def positions_named(table: Table, name: str) -> list[int]:
    """A column is named by its heading, by a survey's code for it, or as "column 3"."""
    if exact := [position for position, heading in enumerate(table.header) if heading == name]:
        return exact
    return [
        position
        for position, heading in enumerate(table.header)
        for code in ["".join(table.codes[position : position + 1])]
        if any(one and is_named(one, name) for one in (heading, code))
        or heading_key(name) == f"column{position + 1}"
    ]


def given_roles(table: Table, columns: Pairs) -> dict[int, str]:
    """A column that is named in full is not caught by a wildcard too."""
    roles: dict[int, str] = {}
    for role, name in sorted(columns, key=lambda pair: "*" in pair[1]):
        for position in positions_named(table, name):
            if roles.setdefault(position, role) != role and "*" not in name:
                raise InputError(
                    f"{table.place(position)}: --column gives it two roles, "
                    f"{roles[position]} and {role}"
                )
    return roles


def unsettled(table: Table, position: int, cause: str, *roles: str) -> NeedsOption:
    """A refusal of a column, with the options that would read it or leave it out."""
    heading = table.heading(position)
    ways = " or ".join(option("column", role, heading) for role in roles)
    reading = f"read it with {ways}, or " if roles else ""
    return NeedsOption(
        f"{table.place(position)}: {cause}; {reading}leave it out with {ignoring(heading)}"
    )


def require_one_term(table: Table, position: int, values: Iterable[str]) -> None:
    terms = list({loose(one): one for one in values}.values())
    if len(terms) > 1:
        heading = table.heading(position)
        raise NeedsOption(
            f"{table.place(position)}: the rows are of several terms, {listed(terms)}; choose "
            f"with {option('where', heading, terms[0])}, or mix them with {ignoring(heading)}"
        )


class Selection:
    """The rows that `--where` keeps. Several values for one heading are alternatives."""

    def __init__(self, table: Table, options: Options) -> None:
        self._table = table
        self.wanted: dict[int, set[str]] = {}
        for name, value in options.where:
            for position in positions_named(table, name):
                self.wanted.setdefault(position, set()).add(loose(value))
        self._seen: dict[int, Counter[str]] = {}
        self._kept = self._rows = 0

    def sort(self, rows: Iterable[Row]) -> Iterator[tuple[Row, bool]]:
        """Each row, and whether it is kept. One that begins empty goes on from the last."""
        self._seen = {position: Counter() for position in self.wanted}
        self._kept = self._rows = 0
        last = dict.fromkeys(self.wanted, "")
        headed = (at for at, one in enumerate(self._table.header) if one and at not in last)
        first = next(headed, 0)
        for row in rows:
            for position in self.wanted:
                cell = trimmed(row.cells[position])
                if cell or trimmed(row.cells[first]):
                    last[position] = cell
                self._seen[position][last[position]] += 1
            is_kept = all(loose(last[one]) in values for one, values in self.wanted.items())
            self._rows += 1
            self._kept += is_kept
            yield row, is_kept

    def kept(self, rows: Iterable[Row]) -> Iterator[Row]:
        return (row for row, is_kept in self.sort(rows) if is_kept) if self.wanted else iter(rows)

    def check(self) -> None:
        """To be called once the rows have been read."""
        table = self._table
        for position, seen in self._seen.items():
            if missing := self.wanted[position] - {*map(loose, seen)}:
                raise InputError(
                    f"{table.place(position)}: --where asks for {shown(min(missing))}, "
                    f"but the column has only {listed(list(seen))}"
                )
            if seen[""] and "" not in self.wanted[position]:
                warn(
                    f"{table.where}: --where leaves out {counted(seen[''], 'row')} with nothing "
                    f"under {shown(table.heading(position))}."
                )
        if self.wanted and not self._kept:
            raise InputError("no row meets every --where")

    def describe(self) -> None:
        """To be called once the columns have their roles."""
        readings = self._table.readings
        for position in self.wanted:
            kept = f"--where keeps {self._kept:,} of {counted(self._rows, 'row')}"
            readings[position] = f"{readings[position]}; {kept}" if position in readings else kept
