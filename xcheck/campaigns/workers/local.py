"""Worker processes on this machine, which end when we do, however we end."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Any


class LocalProcesses:
    def __init__(self, size: int) -> None:
        self.size = size
        # Not forked: the solvers' threads do not survive a fork.
        context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = context.Pipe(duplex=False)
        self.executor = _Executor(size, context, _watch, (self._lifeline,))

    def dismiss(self, *, busy: bool) -> None:
        if busy:
            self._held_end.close()
        self.executor.shutdown(cancel_futures=True)
        self._held_end.close()
        self._lifeline.close()


class _Executor(ProcessPoolExecutor):
    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # A spawned process runs the caller's script again unless it is hidden, and no task needs
        # it. It also inherits the blocked signal, so that Ctrl-C is ours alone to act on.
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(function, *args, **kwargs)
        finally:
            sys.modules["__main__"] = script
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _watch(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    signal.signal(signal.SIGTERM, _unwind)

    def wait_for_the_end() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=wait_for_the_end, daemon=True).start()


def _unwind(*_: object) -> None:
    """Gives the running task a moment to stop its solver and remove its files."""

    def leave() -> None:
        time.sleep(0.2)
        os._exit(0)

    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=leave, daemon=True).start()
    raise SystemExit(0)
