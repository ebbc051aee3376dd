"""A process that cannot outlive us, and nor can any that it starts."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from xcheck.subjects.hook import Hook

_KEEPER = [sys.executable, "-I", "-S", str(Path(__file__).with_name("keeper.py"))]


class KeptProcess:
    """Raises OSError if the program cannot be started."""

    def __init__(self, words: Sequence[str], hook: Hook, stdin: int) -> None:
        self._lifeline, far_end = socket.socketpair()
        self._lifeline.settimeout(None)  # whatever default the caller's program has set
        far_end.settimeout(None)
        self._news = self._lifeline.makefile()
        self._pid: int | None = None
        self._status: int | None = None
        with far_end:
            self._keeper = subprocess.Popen(
                [*_KEEPER, str(far_end.fileno()), *words],
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[far_end.fileno()],
                cwd=hook.folder if os.path.isdir(hook.folder) else None,
                env=hook.environment,
                start_new_session=True,  # Ctrl-C is ours alone to act on
            )
        assert self._keeper.stdout and self._keeper.stderr
        self.output, self.errors = self._keeper.stdout.fileno(), self._keeper.stderr.fileno()
        try:
            if not (first := self._news.readline().strip()).isdigit():
                raise OSError(first or "no process could be made for it")
            self._pid = int(first)
        except BaseException:
            self.close()
            raise

    @property
    def status(self) -> int | None:
        """None while it runs, and negative for a signal."""
        if self._status is None and self._keeper.poll() is not None:
            if last := self._news.readline():
                self._status = int(last)
            else:
                self._status = self._keeper.returncode or -signal.SIGKILL
                if self._keeper.returncode and self._pid:  # the keeper died before its work
                    with contextlib.suppress(OSError):
                        os.killpg(self._pid, signal.SIGKILL)
        return self._status

    def wait(self, seconds: float) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._keeper.wait(seconds)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._lifeline.shutdown(socket.SHUT_RDWR)  # a fork of ours may hold a copy of it
        self._news.close()
        self._lifeline.close()
        with self._keeper:  # closes its pipes, and waits for it
            pass
