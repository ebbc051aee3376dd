"""An instance from a folder with courses.csv and students.csv."""

import shlex
from pathlib import Path

from xcheck.formats.files import FOLDER_FILES, accessing
from xcheck.formats.tables.options import NeedsOption, Options
from xcheck.formats.tables.reading import read_tables
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance


def instance_from_folder(folder: Path) -> Instance:
    courses, students = (str(_find(folder, name)) for name in FOLDER_FILES)
    try:
        return read_tables(courses, students, Options(is_folder=True))[0]
    except NeedsOption as error:
        command = shlex.join(["--courses", courses, "--students", students])
        raise InputError(
            f"{error}. Add the option to: xcheck import {command} --out imported.json"
        ) from None


def _find(folder: Path, name: str) -> Path:
    """Windows does not tell Courses.CSV from courses.csv, so neither do its users."""
    with accessing(folder, "read the folder"):
        if (folder / name).exists():
            return folder / name
        matches = [path for path in folder.iterdir() if path.name.lower() == name]
        if not matches and (example := min(folder.glob("*.json"), default=None)):
            raise InputError(f"there is no {name}; for JSON, name one file, such as {example}")
        if len(matches) != 1:
            raise InputError(
                f"there is no {name}; a CSV instance is a folder with {' and '.join(FOLDER_FILES)}"
                ", and `xcheck import` reads tables with other names"
            )
        return matches[0]
