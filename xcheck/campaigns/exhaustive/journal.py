"""The cases that an unfinished run has settled, so that the next run can skip them."""

import json
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO

from xcheck.campaigns.exhaustive.settled import Settled, Stamps
from xcheck.campaigns.findings.store import digest, versions
from xcheck.formats.places import warn


class Journal:
    """A line for each case. Its name depends on all that could change a case's result."""

    def __init__(self, folder: Path | None, command: str, identity: object) -> None:
        self._path = None
        self._stream: IO[str] | None = None
        self._stamps: Stamps = {}
        self._made_folder = False
        self.work: dict[int, int] = {}  # by the number of the case
        if folder is not None:
            key = digest(identity, versions(), _own_source())
            self._path = folder / f"{command}-{key[:16]}.progress"
            self._read(self._path)

    def record(self, number: int, settled: Settled) -> None:
        if self._path is None:
            return
        news = {path: one for path, one in settled.stamps.items() if self._stamps.get(path) != one}
        self._stamps |= news
        entry = json.dumps([number, settled.work, news])
        try:
            if self._stream is None:
                self._made_folder = not self._path.parent.exists()
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._stream = self._path.open("a" if self.work else "w", buffering=1)
            # The line end comes first, so that a line cut short by a kill spoils no other.
            self._stream.write(f"\n{self._seal(entry)} {entry}")
        except OSError as error:
            warn(f"{self._path}: progress is not being saved: {error.strerror}")
            self._path = None

    def close(self, *, finished: bool) -> None:
        """A finished run leaves nothing to resume, so the next one starts afresh."""
        with suppress(OSError):
            if self._stream is not None:
                self._stream.close()
            if finished and self._path is not None:
                self._path.unlink(missing_ok=True)
                if self._made_folder:
                    self._path.parent.rmdir()

    def _read(self, path: Path) -> None:
        try:
            lines = path.read_text(errors="replace").splitlines()
        except OSError:
            return
        for seal, _, entry in (line.partition(" ") for line in lines):
            if seal != self._seal(entry):
                continue
            number, work, stamps = json.loads(entry)
            if any(_stamp_of(file) != stamp for file, stamp in stamps.items()):
                self.work.clear()  # the code under test has changed since
                self._stamps.clear()
                return
            self.work[number] = work
            self._stamps |= stamps

    def _seal(self, entry: str) -> str:
        return digest(self._path and self._path.name, entry)[:8]


def _stamp_of(path: str) -> list[int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


@cache
def _own_source() -> str:
    return digest([file.read_bytes() for file in sorted(Path(__file__).parents[2].rglob("*.py"))])
