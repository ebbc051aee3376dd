"""Makes an instance of the tables that a registrar and a survey export."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from xcheck.formats.destinations import check_writable
from xcheck.formats.files import FilePath, write_atomically
from xcheck.formats.instance_writer import instance_to_json
from xcheck.formats.json_text import dump_json
from xcheck.formats.limits import MAX_DECIMALS
from xcheck.formats.load import load_json_instance
from xcheck.formats.tables.options import Options, Pairs
from xcheck.formats.tables.reading import ColumnReading, read_tables
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance
from xcheck.model.warnings import collecting_warnings

Assignments = str | Mapping[str, str] | Iterable[str]


@dataclass(frozen=True)
class ImportResult:
    instance: Instance
    columns: tuple[ColumnReading, ...]
    warnings: tuple[str, ...]


def import_tables(
    courses: FilePath,
    students: FilePath | None = None,
    out: FilePath | None = None,
    *,
    column: Assignments = (),
    where: Assignments = (),
    sheet: str | Iterable[str] = (),
    date_order: str | None = None,
    ranks: bool = False,
    round: int | None = None,
) -> ImportResult:
    """Reads CSV or xlsx as `xcheck import` does, and saves format 1 to `out` if that is given.

    `column` and `where` are dicts, or lists of texts such as "seats=Max Enrl".
    `courses` may also be a JSON instance, whose utilities are to be rounded.
    """
    if round is not None and (type(round) is not int or not 0 <= round <= MAX_DECIMALS):
        raise InputError(f"--round is a number of decimals from 0 to {MAX_DECIMALS}, not {round}")
    if date_order not in (None, "dmy", "mdy"):
        raise InputError(f"--date-order is dmy or mdy, not {date_order!r}")
    options = Options(
        columns=_pairs(column, "--column", "ROLE=HEADING"),
        where=_pairs(where, "--where", "HEADING=VALUE"),
        sheets=(sheet,) if isinstance(sheet, str) else tuple(sheet),
        ranks=ranks,
        decimals=round,
        date_order=date_order,
    )
    if ranks and students is None:
        raise InputError("--ranks needs --students")
    if out is not None:
        _check_output(out, [one for one in (courses, students) if one is not None])
    with collecting_warnings() as warnings:
        if Path(courses).suffix.lower() != ".json":
            instance, columns = read_tables(courses, students, options)
        elif students is None and options == Options(decimals=round):
            instance, columns = load_json_instance(courses, round), []
        else:
            raise InputError(f"{os.fspath(courses)}: a JSON instance takes only --round and --out")
    if out is not None:
        write_atomically(out, dump_json(instance_to_json(instance)) + "\n")
    return ImportResult(instance, tuple(columns), tuple(warnings))


def _pairs(given: Assignments, flag: str, form: str) -> Pairs:
    if isinstance(given, Mapping):
        return tuple((left, str(right)) for left, right in given.items())
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        left, equals, right = text.partition("=")
        if not equals or not left.strip():
            raise InputError(f"{flag} takes {form}, not {text!r}")
        pairs.append((left.strip(), right.strip()))
    return tuple(pairs)


def _check_output(out: FilePath, inputs: list[FilePath]) -> None:
    if os.fspath(out) in ("", "-"):
        raise InputError(f"--out needs the name of a file, not {os.fspath(out)!r}")
    check_writable(out, sparing=inputs)
    if Path(out).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError(f"{os.fspath(out)}: --out is written as JSON, so name it .json")
