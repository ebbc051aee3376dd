"""Findings from files and whole folders."""

import os
from collections.abc import Iterable
from pathlib import Path

from xcheck.formats.files import FilePath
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
        for file in sorted(Path(path).rglob("*.[jJ][sS][oO][nN]")):
            if any(part.startswith(".") for part in file.relative_to(path).parts) or file.is_dir():
                continue
            if is_finding_file(file):
                files.append(file)
            else:
                warn(f"{file} is not a finding, and was left out.")
    return [load_finding(file) for file in dict.fromkeys(os.fspath(one) for one in files)]
