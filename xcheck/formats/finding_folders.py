"""Findings from files and whole folders."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from xcheck.formats.files import FilePath, accessing
from xcheck.formats.load import is_finding_file, load_finding
from xcheck.formats.places import warn
from xcheck.model.finding import Finding


def load_findings(paths: Iterable[FilePath]) -> list[Finding]:
    """A folder is searched in depth. Its other JSON files are left out, with a warning."""
    files: list[FilePath] = []
    for path in paths:
        if not os.path.isdir(path):
            files.append(path)
            continue
        for file in _json_files(Path(path), set()):
            if is_finding_file(file):
                files.append(file)
            else:
                warn(f"{file} is not a finding, and was left out.")
    return [load_finding(file) for file in dict.fromkeys(os.fspath(one) for one in files)]


def _json_files(folder: Path, seen: set[str]) -> Iterator[Path]:
    """Unlike a glob, this passes over no folder that is linked to or cannot be read."""
    seen.add(os.path.realpath(folder))
    with accessing(folder, "read it"):
        entries = sorted(one for one in folder.iterdir() if not one.name.startswith("."))
    for entry in entries:
        if os.path.isdir(entry):
            if os.path.realpath(entry) not in seen:
                yield from _json_files(entry, seen)
        elif entry.suffix.lower() == ".json":
            yield entry
