"""Worker processes on this machine. A thread tends each, so one's death costs only its own task."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Pipe
from typing import Any

from xcheck.model.errors import InputError
from xcheck.workers.task import WorkerFailure

_ATTEMPTS = 3
# A new worker takes about this long to load the solvers, so a shorter task is best waited out.
_ABANDONED_SECONDS = 2.0
_POLL_SECONDS = 0.05
_PARTING_SECONDS = 0.5
# Not forked, since the solvers' threads do not survive a fork.
_BOOT = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from xcheck.workers.local_worker import serve; serve(int(sys.argv[1]))"
)


class LocalProcesses:
    """Each starts on first use."""

    def __init__(self, size: int) -> None:
        self._size, self._threads = size, ThreadPoolExecutor(size)
        self._idle: list[_Worker] = []
        self._round, self._dismissed = 0, False  # a round ends when its tasks are abandoned

    def headcount(self) -> int:
        return self._size

    def submit(self, work: Callable[[Any], object], task: object) -> Future[Any]:
        return self._threads.submit(self._run, self._round, work, task)

    def abandon(self) -> None:
        self._round += 1

    def dismiss(self) -> None:
        self._dismissed = True
        self._threads.shutdown(cancel_futures=True)
        for worker in self._idle:
            worker.release()
        while self._idle:
            self._idle.pop().end()

    def _run(self, its_round: int, work: Callable[[Any], object], task: object) -> object:
        request = pickle.dumps((its_round, work, task))
        for _ in range(_ATTEMPTS):
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = _Worker()
            try:
                reply = self._ask(worker, request, its_round)
            except (EOFError, OSError):
                worker.end()
                if self._dismissed or its_round != self._round:
                    break
                continue
            self._idle.append(worker)
            if isinstance(result := pickle.loads(reply), InputError):
                raise result
            return result
        raise WorkerFailure(f"a task ended its worker {_ATTEMPTS} times, {worker.ending}")

    def _ask(self, worker: "_Worker", request: bytes, its_round: int) -> bytes:
        worker.line.send_bytes(request)
        last_needed = time.monotonic()
        while not worker.line.poll(_POLL_SECONDS):
            if its_round == self._round:
                last_needed = time.monotonic()
            if self._dismissed or time.monotonic() > last_needed + _ABANDONED_SECONDS:
                raise EOFError
        return worker.line.recv_bytes()


class _Worker:
    def __init__(self) -> None:
        self.line, far_end = Pipe()
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(far_end.fileno()), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                start_new_session=True,  # Ctrl-C is ours alone to act on
            )

    @property
    def ending(self) -> str:
        status = self._process.returncode
        return f"by signal {-status}" if status < 0 else f"with exit code {status}"

    def release(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()

    def end(self) -> None:
        self.release()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_PARTING_SECONDS)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)  # and any solver that it started
        self._process.wait()
        self.line.close()
