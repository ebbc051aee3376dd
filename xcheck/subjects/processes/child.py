"""A child process that trades lines with us."""

import signal
import sys
import time
from abc import ABC, abstractmethod
from collections import deque

from xcheck.formats.limits import MAX_FILE_BYTES

_KEPT_OUTPUT = 20_000  # bytes
POLL_SECONDS = 0.05


class Exited(Exception):
    """The child ended before it sent a line."""


class Child(ABC):
    sees_reading = True  # whether `has_taken_input` is exact while the child runs

    def __init__(self, *, echo: bool) -> None:
        self._echo, self._tail = echo, b""
        self._partial = bytearray()
        self._lines: deque[bytes] = deque()
        self.input_is_open = True

    @abstractmethod
    def send(self, line: bytes) -> None: ...

    @abstractmethod
    def end_input(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @property
    @abstractmethod
    def has_taken_input(self) -> bool: ...

    @property
    @abstractmethod
    def status(self) -> int | None:
        """None while it runs, and negative for a signal."""

    @abstractmethod
    def _pump(self, seconds: float) -> bool:
        """Moves whatever can move. False if nothing could."""

    def receive(self, seconds: float) -> bytes | None:
        """The next line, or None if none comes in time."""
        until = time.monotonic() + seconds
        while not self._lines:
            left = until - time.monotonic()
            ended = self.status is not None
            if not self._pump(0 if ended else min(max(left, 0), POLL_SECONDS)) and ended:
                if not self._partial:
                    raise Exited
                self._lines.append(bytes(self._partial))
                self._partial.clear()
            elif left <= 0 and not self._lines:
                return None
        return self._lines.popleft()

    @property
    def ending(self) -> str:
        status = self.status or 0
        if status >= 0:
            return f"exited with code {status}"
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"

    @property
    def errors(self) -> str:
        return self._tail.decode(errors="replace").strip()

    @property
    def last_output(self) -> str:
        """The end of what the child wrote to stderr, to append to a message."""
        lines = [line.strip() for line in self._tail.decode(errors="replace").splitlines()]
        text = " | ".join([line for line in lines if line and not line.startswith("at ")][-4:])
        return f" Its last output: {text[-400:]}" if text else ""

    def forget_output(self) -> None:
        self._tail = b""

    def _take(self, data: bytes, *, is_error: bool) -> None:
        if is_error:
            self._tail = (self._tail + data)[-_KEPT_OUTPUT:]
            if self._echo:
                sys.stderr.write(data.decode(errors="replace"))
            return
        self._partial += data
        if b"\n" in data:
            *whole, self._partial = self._partial.split(b"\n")
            self._lines.extend(map(bytes, whole))
        elif len(self._partial) > MAX_FILE_BYTES:
            self._partial.clear()
