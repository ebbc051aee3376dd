"""A child process that trades lines with us."""

import array
import contextlib
import fcntl
import os
import select
import signal
import sys
import termios
import time
from collections import deque
from collections.abc import Sequence

from xcheck.formats.limits import MAX_FILE_BYTES
from xcheck.subjects.hook import Hook
from xcheck.subjects.process import KeptProcess

_KEPT_OUTPUT = 20_000  # bytes
_POLL_SECONDS = 0.05


class Exited(Exception):
    """The child ended before it sent a line."""


class Child:
    def __init__(self, words: Sequence[str], hook: Hook) -> None:
        # We keep the reading end too, to see how much of its input the child has taken.
        self._unread, self._input = os.pipe()
        try:
            self._process = KeptProcess(words, hook, self._unread)
        except BaseException:
            os.close(self._unread)
            os.close(self._input)
            raise
        self._output, self._errors = self._process.output, self._process.errors
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._poll.register(self._errors, select.POLLIN)
        os.set_blocking(self._input, False)
        self._echo, self._tail = hook.echo, b""
        self._unsent, self._partial = memoryview(b""), bytearray()
        self._lines: deque[bytes] = deque()
        self.input_is_open = True

    def send(self, line: bytes) -> None:
        self._unsent = memoryview(line + b"\n")
        self._poll.register(self._input, select.POLLOUT)
        self._write()

    def receive(self, seconds: float) -> bytes | None:
        """The next line, or None if none comes in time."""
        until = time.monotonic() + seconds
        while not self._lines:
            left = until - time.monotonic()
            ended = self.status is not None
            if not self._pump(0 if ended else min(max(left, 0), _POLL_SECONDS)) and ended:
                if not self._partial:
                    raise Exited
                self._lines.append(bytes(self._partial))
                self._partial.clear()
            elif left <= 0 and not self._lines:
                return None
        return self._lines.popleft()

    @property
    def has_taken_input(self) -> bool:
        waiting = array.array("i", [0])
        fcntl.ioctl(self._unread, termios.FIONREAD, waiting)
        return not self._unsent and waiting[0] <= 1  # a parser may leave the line end for later

    @property
    def status(self) -> int | None:
        return self._process.status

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
    def last_words(self) -> str:
        """The end of what the child wrote to stderr, to append to a message."""
        lines = [line.strip() for line in self._tail.decode(errors="replace").splitlines()]
        text = " | ".join([line for line in lines if line and not line.startswith("at ")][-4:])
        return f" Its last output: {text[-400:]}" if text else ""

    def forget_output(self) -> None:
        self._tail = b""

    def end_input(self) -> None:
        if self.input_is_open:
            self.input_is_open = False
            with contextlib.suppress(KeyError):
                self._poll.unregister(self._input)
            os.close(self._input)

    def close(self) -> None:
        self._process.close()
        self.end_input()
        os.close(self._unread)

    def _write(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._unsent = self._unsent[os.write(self._input, self._unsent) :]
        if not self._unsent:
            self._poll.unregister(self._input)

    def _pump(self, seconds: float) -> bool:
        """Moves whatever can move. False if nothing could."""
        events = self._poll.poll(seconds * 1000)
        for descriptor, _ in events:
            if descriptor == self._input and self.input_is_open:
                self._write()
            elif not (data := os.read(descriptor, 2**16)):
                self._poll.unregister(descriptor)
                self._process.wait(_POLL_SECONDS)
            elif descriptor == self._errors:
                self._tail = (self._tail + data)[-_KEPT_OUTPUT:]
                if self._echo:
                    sys.stderr.write(data.decode(errors="replace"))
            else:
                self._partial += data
                if b"\n" in data:
                    *whole, self._partial = self._partial.split(b"\n")
                    self._lines.extend(map(bytes, whole))
                elif len(self._partial) > MAX_FILE_BYTES:
                    self._partial.clear()
        return bool(events)
