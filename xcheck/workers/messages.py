"""Messages on a local worker's pipes: a length, then that many bytes."""

from typing import IO

_HEADER = 8  # bytes


def write_message(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_HEADER) + message)
    pipe.flush()


def read_message(pipe: IO[bytes]) -> bytes:
    """Empty once the other side has gone."""
    size = int.from_bytes(pipe.read(_HEADER))
    message = pipe.read(size)
    return message if len(message) == size else b""
