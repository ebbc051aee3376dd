"""Reading and writing whole text files."""

import contextlib
import functools
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from xcheck.formats import limits
from xcheck.formats.decoding import decode
from xcheck.formats.places import at
from xcheck.model.errors import InputError

FilePath = str | os.PathLike[str]
STDIN = "-"
FOLDER_FILES = ("courses.csv", "students.csv")
_CHUNK_BYTES = 2**20


def name_of(path: FilePath) -> str:
    """How messages refer to `path`."""
    return "standard input" if os.fspath(path) == STDIN else os.fspath(path)


@contextlib.contextmanager
def accessing(path: FilePath, action: str) -> Iterator[None]:
    """Report any failure in the block as an InputError about `path`."""
    with at(name_of(path)):
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError) as error:  # ValueError: a NUL in the path, a closed stream
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot {action}: {cause}") from None


def read_text(path: FilePath) -> str:
    """The decoded text of a file, or of standard input for "-". Line ends are kept."""
    data = read_bytes(path)
    with at(name_of(path)):
        return decode(data, name_of(path))


def read_bytes(path: FilePath) -> bytes:
    with accessing(path, "read it"):
        if os.fspath(path) == STDIN:
            if sys.stdin is None:
                raise InputError("it is closed")
            return _read_once(sys.stdin.buffer)
        with open(path, "rb") as stream:
            _check_file_size(os.fstat(stream.fileno()).st_size)
            return _read(stream)


def write_atomically(path: FilePath, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A stream to write. An interrupted run leaves the old file or the new, never a part."""
    with accessing(path, "write it"):
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a rename would replace the device or pipe itself
                yield stream
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".xcheck-{os.urandom(8).hex()}.tmp")
        try:
            with temporary.open("wb") as stream:
                yield stream
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def _read(stream: BinaryIO) -> bytes:
    """Read in pieces, since a pipe has no size to check beforehand."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        _check_file_size(size)
        chunks.append(chunk)
    return b"".join(chunks)


# Standard input cannot be rewound, and a command may look at it twice.
_read_once = functools.lru_cache(maxsize=1)(_read)


def _check_file_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(f"the file is too large: the limit is {limits.MAX_FILE_BYTES >> 20} MiB")
