"""Instances, allocations and findings from wherever they are kept."""

import dataclasses
import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from xcheck.formats.allocations import allocation_from_json
from xcheck.formats.files import FOLDER_FILES, FilePath, name_of, read_text
from xcheck.formats.findings import finding_from_json
from xcheck.formats.instance_reader import instance_from_json, is_finding
from xcheck.formats.json_text import parse_json
from xcheck.formats.limits import MAX_DECIMALS
from xcheck.formats.places import at
from xcheck.formats.shapes import check_format, optional
from xcheck.formats.values import TooManyDecimals
from xcheck.model.allocation import Allocation
from xcheck.model.errors import InputError
from xcheck.model.finding import Finding
from xcheck.model.instance import Instance


def load_instance(source: FilePath | Mapping[str, Any] | Instance) -> Instance:
    """Read format 1, fairpyx JSON, a finding or a CSV folder. The path "-" is standard input."""
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        return instance_from_json(source, "instance")
    if os.path.isdir(source) or Path(source).name.lower() in FOLDER_FILES:
        from xcheck.formats.tables.folder import instance_from_folder

        return instance_from_folder(Path(source) if os.path.isdir(source) else Path(source).parent)
    if _is_csv(source):
        raise InputError(
            f"{name_of(source)}: a CSV instance is a folder with {' and '.join(FOLDER_FILES)}. "
            "`xcheck import` reads other tables. If this is an allocation, give the instance first"
        )
    return load_json_instance(source)


def load_json_instance(path: FilePath, round_to: int | None = None) -> Instance:
    try:
        return instance_from_json(_read_json(path), name_of(path), round_to)
    except TooManyDecimals as error:
        raise InputError(
            f"{error}. Round with: xcheck import --instance {shlex.quote(os.fspath(path))} "
            f"--round {MAX_DECIMALS} --out rounded.json"
        ) from None


def load_allocation(source: FilePath | Mapping[str, Any], instance: Instance) -> Allocation:
    """Read an allocation as JSON or CSV, or take it from a command's output or a finding."""
    data: object = source
    where = "allocation"
    if isinstance(source, str | os.PathLike):
        text, where = read_text(source), name_of(source)
        if not _is_json(source, text):
            from xcheck.formats.tables.allocation import allocation_from_csv

            with at(where):
                return allocation_from_csv(text, instance, where)
        data = parse_json(text, where)
    with at(where):
        return allocation_from_json(_unwrapped(data), instance)


def load_finding(path: FilePath) -> Finding:
    finding = finding_from_json(_read_json(path), name_of(path))
    return dataclasses.replace(finding, file=os.fspath(path))


def is_finding_file(path: FilePath) -> bool:
    """Whether `path` holds a JSON object with `kind` and `instance`."""
    return not os.path.isdir(path) and not _is_csv(path) and is_finding(_read_json(path))


def _read_json(path: FilePath) -> object:
    return parse_json(read_text(path), name_of(path))


def _is_csv(path: FilePath) -> bool:
    return Path(path).suffix.lower() in (".csv", ".tsv")


def _is_json(path: FilePath, text: str) -> bool:
    """The extension decides, or else the text, as for standard input."""
    if Path(path).suffix.lower() == ".json":
        return True
    return not _is_csv(path) and text.lstrip()[:1] in ("{", "[", "")


def _unwrapped(data: object) -> object:
    """Wrappers are told by their values, as students may be called `verdict` or `allocation`."""
    if not isinstance(data, Mapping):
        return data
    if is_finding(data) and isinstance(data["kind"], str):
        optional(data, "format", check_format)
        holder = f"this {data['kind'][:20]} finding"
    elif isinstance(data.get("verdict"), str):
        holder = f"this result, whose verdict is {data['verdict'][:20]!r},"
    else:
        return data["allocation"] if isinstance(data.get("allocation"), Mapping) else data
    if data.get("allocation") is None:
        raise InputError(f"{holder} has no allocation")
    return data["allocation"]
