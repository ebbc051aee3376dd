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

_SUPERVISOR = [sys.executable, "-I", "-S", str(Path(__file__).with_name("supervisor.py"))]


class SupervisedProcess:
    """Raises OSError if the program cannot be started."""

    def __init__(self, words: Sequence[str], hook: Hook, stdin: int) -> None:
        self._link, far_end = socket.socketpair()
        self._link.settimeout(None)  # whatever default the caller's program has set
        far_end.settimeout(None)
        self._news = self._link.makefile()
        self._pid: int | None = None
        self._status: int | None = None
        with far_end:
            self._supervisor = subprocess.Popen(
                [*_SUPERVISOR, str(far_end.fileno()), *words],
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[far_end.fileno()],
                cwd=hook.folder if os.path.isdir(hook.folder) else None,
                env=hook.environment,
                start_new_session=True,  # Ctrl-C is ours alone to act on
            )
        assert self._supervisor.stdout and self._supervisor.stderr
        self.output, self.errors = (
            self._supervisor.stdout.fileno(),
            self._supervisor.stderr.fileno(),
        )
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
        if self._status is None and self._supervisor.poll() is not None:
            if last := self._news.readline():
                self._status = int(last)
            else:
                self._status = self._supervisor.returncode or -signal.SIGKILL
                if self._supervisor.returncode and self._pid:  # the supervisor died before its work
                    with contextlib.suppress(OSError):
                        os.killpg(self._pid, signal.SIGKILL)
        return self._status

    def wait(self, seconds: float) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._supervisor.wait(seconds)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._link.shutdown(socket.SHUT_RDWR)  # a fork of ours may hold a copy of it
        self._news.close()
        self._link.close()
        with self._supervisor:  # closes its pipes, and waits for it
            pass
