"""A child on a POSIX system, where pipes can be polled and a supervisor ends all that it starts."""

import array
import contextlib
import fcntl
import os
import select
import termios
from collections.abc import Sequence

from xcheck.subjects.hook import Hook
from xcheck.subjects.processes.child import POLL_SECONDS, Child
from xcheck.subjects.processes.supervised import SupervisedProcess


class PosixChild(Child):
    def __init__(self, words: Sequence[str], hook: Hook) -> None:
        super().__init__(echo=hook.echo)
        # We keep the reading end too, to see how much of its input the child has taken.
        self._unread, self._input = os.pipe()
        try:
            self._process = SupervisedProcess(words, hook, self._unread)
        except BaseException:
            os.close(self._unread)
            os.close(self._input)
            raise
        self._poll = select.poll()
        self._poll.register(self._process.output, select.POLLIN)
        self._poll.register(self._process.errors, select.POLLIN)
        os.set_blocking(self._input, False)
        self._unsent = memoryview(b"")

    def send(self, line: bytes) -> None:
        self._unsent = memoryview(line + b"\n")
        self._poll.register(self._input, select.POLLOUT)
        self._write()

    @property
    def has_taken_input(self) -> bool:
        waiting = array.array("i", [0])
        fcntl.ioctl(self._unread, termios.FIONREAD, waiting)
        return not self._unsent and waiting[0] <= 1  # a parser may leave the line end for later

    @property
    def status(self) -> int | None:
        return self._process.status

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
        events = self._poll.poll(seconds * 1000)
        for descriptor, _ in events:
            if descriptor == self._input and self.input_is_open:
                self._write()
            elif not (data := os.read(descriptor, 2**16)):
                self._poll.unregister(descriptor)
                self._process.wait(POLL_SECONDS)
            else:
                self._take(data, is_error=descriptor == self._process.errors)
        return bool(events)
