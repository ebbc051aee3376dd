"""Refuses a place to write before the long work that would be lost there."""

import os
from collections.abc import Iterable
from pathlib import Path

from xcheck.formats.files import FOLDER_FILES, FilePath, accessing
from xcheck.model.errors import InputError


def check_writable(
    path: FilePath, *, folder: bool = False, sparing: Iterable[FilePath] = ()
) -> None:
    """`sparing` are the command's inputs, files or CSV folders, which it must not overwrite."""
    with accessing(path, "write it"):
        place = Path(path).absolute()
        existing = next(one for one in (place, *place.parents) if one.exists())
        if existing.is_dir() != (folder or existing != place):
            what = "a folder, not a file" if existing.is_dir() else "a file, not a folder"
            raise InputError(f"{'this' if existing == place else existing} is {what}")
        inputs = [Path(one) / name for one in sparing for name in ("", *FOLDER_FILES)]
        inputs += [
            one.with_name(name)
            for one in inputs
            if one.name in FOLDER_FILES
            for name in FOLDER_FILES
        ]
        if place.exists() and any(one.is_file() and one.samefile(place) for one in inputs):
            raise InputError("this is an input of the command, and would be overwritten")
        if not os.access(existing, os.W_OK):
            raise InputError("cannot write it: Permission denied")
