"""The cases that an unfinished run has settled, so that the next run can skip them."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import IO

from xcheck.findings.store import digest, versions
from xcheck.formats.places import warn
from xcheck.proofs.settled import Settled, Stamps
from xcheck.workers.source_hash import source_hash


class Checkpoint:
    """A line for each case. The file's name depends on all that could change a case's result.

    A case names the user's files that it rests on by a key, which another line defines. So the
    loss of any line can only make a case be done again.
    """

    def __init__(self, folder: Path | None, command: str, identity: object, started: float) -> None:
        self._path = None
        self._stream: IO[str] | None = None
        self._started_ns = started * 1e9
        self._current: set[str] = set()  # the keys of files that have not changed
        self._made_folder = False
        self.work: dict[int, int] = {}  # by the number of the case
        if folder is not None:
            key = digest(identity, versions(), source_hash())
            self._path = folder / f"{command}-{key[:16]}.progress"
            self._read(self._path)

    def record(self, number: int, settled: Settled) -> None:
        stamps = settled.stamps
        if self._path is None or stamps is None:
            return
        # A file that was written during the run may have been imported in its older form.
        if any(written >= self._started_ns for _, written in stamps.values()):
            return
        key = digest(sorted(stamps.items()))[:16]
        try:
            if key not in self._current:
                self._write(self._path, [key, stamps, _contents(stamps)])
                self._current.add(key)
            self._write(self._path, [key, number, settled.work])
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

    def _write(self, path: Path, entry: list[object]) -> None:
        if self._stream is None:
            self._made_folder = not path.parent.exists()
            path.parent.mkdir(parents=True, exist_ok=True)
            self._stream = path.open("a" if self._current else "w")
        text = json.dumps(entry)
        # The line end comes first, so that a line cut short by a kill spoils no other.
        self._stream.write(f"\n{_seal(path, text)} {text}")
        self._stream.flush()

    def _read(self, path: Path) -> None:
        try:
            lines = path.read_text(errors="replace").splitlines()
        except OSError:
            return
        for seal, _, text in (line.partition(" ") for line in lines):
            match json.loads(text) if seal == _seal(path, text) else None:
                case [key, dict(stamps), contents]:
                    if stamps == _stamps_now(stamps) and contents == _contents(stamps):
                        self._current.add(key)
                case [key, number, work] if key in self._current:
                    self.work[number] = work


def _seal(path: Path, text: str) -> str:
    return digest(path.name, text)[:16]


def _stamps_now(stamps: Stamps) -> Stamps | None:
    try:
        return {path: [(one := os.stat(path)).st_size, one.st_mtime_ns] for path in stamps}
    except OSError:
        return None


def _contents(stamps: Stamps) -> str | None:
    """Some tools keep a file's time when they change it."""
    try:
        return digest([Path(path).read_bytes() for path in sorted(stamps)])
    except OSError:
        return None
