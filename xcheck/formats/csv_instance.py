"""An instance from a folder with courses.csv and students.csv."""

from pathlib import Path

from xcheck.formats.builder import InstanceBuilder
from xcheck.formats.csv_courses import add_courses
from xcheck.formats.csv_students import add_students
from xcheck.formats.files import accessing, read_text
from xcheck.formats.places import at, warn
from xcheck.model.errors import InputError
from xcheck.model.instance import Instance
from xcheck.model.utilities import nonzero

FOLDER_FILES = ("courses.csv", "students.csv")


def instance_from_folder(folder: Path) -> Instance:
    paths = [str(_find(folder, name)) for name in FOLDER_FILES]
    builder = InstanceBuilder()
    for path, add in zip(paths, (add_courses, add_students), strict=True):
        text = read_text(path)
        with at(path):
            add(builder, text, path)
    with at(str(folder)):
        instance = builder.build()
    if not any(nonzero(student.utilities) for student in instance.students):
        warn(f"{paths[1]}: no student has a utility above 0, so no one can envy anything.")
    return instance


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
            )
        return matches[0]
