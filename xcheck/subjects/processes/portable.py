"""A child on any system, Windows included. A thread tends each of its pipes."""

import os
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, Full, Queue, SimpleQueue
from typing import IO

from xcheck.subjects.hook import Hook
from xcheck.subjects.processes.child import POLL_SECONDS, Child
from xcheck.subjects.processes.groups import OWN_GROUP, kill_group

_MOST_CHUNKS = 64  # unread, before the child has to wait


class PortableChild(Child):
    sees_reading = False

    def __init__(self, words: Sequence[str], hook: Hook) -> None:
        super().__init__(echo=hook.echo)
        # We keep the reading end too, to see what input the child has left when it ends.
        self._unread, writing = os.pipe()
        try:
            self._process = subprocess.Popen(
                words,
                bufsize=0,
                stdin=self._unread,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                cwd=hook.folder if os.path.isdir(hook.folder) else None,
                env=hook.environment,
                **OWN_GROUP,
            )
        except BaseException:
            os.close(self._unread)
            os.close(writing)
            raise
        self._unsent: SimpleQueue[bytes | None] = SimpleQueue()
        self._chunks: Queue[tuple[bytes, bool]] = Queue(_MOST_CHUNKS)
        self._left_unread: int | None = None
        self._closed, self._open_pipes = False, 2
        threading.Thread(target=self._write, args=[writing], daemon=True).start()
        for pipe, is_error in ((self._process.stdout, False), (self._process.stderr, True)):
            threading.Thread(target=self._read, args=[pipe, is_error], daemon=True).start()

    def send(self, line: bytes) -> None:
        self._unsent.put(line + b"\n")

    @property
    def has_taken_input(self) -> bool:
        """Taken for granted while it runs."""
        if self.status is None:
            return True
        if self._left_unread is None:
            self.end_input()
            self._left_unread = sum(map(len, iter(lambda: os.read(self._unread, 2**16), b"")))
        return self._left_unread <= len(b"\n")

    @property
    def status(self) -> int | None:
        return self._process.poll()

    def end_input(self) -> None:
        self.input_is_open = False
        self._unsent.put(None)

    def close(self) -> None:
        self._closed = True
        kill_group(self._process)
        self.end_input()
        os.close(self._unread)

    def _write(self, descriptor: int) -> None:
        with suppress(OSError), open(descriptor, "wb") as pipe:
            while (data := self._unsent.get()) is not None:
                pipe.write(data)
                pipe.flush()

    def _read(self, pipe: IO[bytes], is_error: bool) -> None:
        with suppress(OSError), pipe:
            data = b"start"
            while data and not self._closed:
                data = pipe.read(2**16)
                while not self._closed:
                    with suppress(Full):
                        self._chunks.put((data, is_error), timeout=POLL_SECONDS)
                        break

    def _pump(self, seconds: float) -> bool:
        if self._open_pipes and self.status is not None:  # its last output may be on its way
            seconds = max(seconds, 10 * POLL_SECONDS)
        try:
            data, is_error = self._chunks.get(timeout=seconds)
        except Empty:
            return False
        if data:
            self._take(data, is_error=is_error)
        else:
            self._open_pipes -= 1
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(POLL_SECONDS)
        return True
