"""The inside of a local worker. It ends when its standard input does, however the run ends."""

import contextlib
import os
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection

from xcheck.model.errors import InputError
from xcheck.subjects.running import hang_up_idle
from xcheck.workers.task import guarded

_PARTING_SECONDS = 0.5


def serve(descriptor: int) -> None:
    os.set_inheritable(descriptor, False)  # or a solver would hold the line open after our death
    signal.signal(signal.SIGTERM, _unwind)
    threading.Thread(target=_await_the_end, daemon=True).start()
    with contextlib.suppress(EOFError, OSError, SystemExit):
        _answer(Connection(descriptor))
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    hang_up_idle()
    os._exit(1)  # unloading the solvers would take longer than many a task


def _answer(line: Connection) -> None:
    last_round = None
    while True:
        its_round, work, task = line.recv()
        if its_round != last_round:
            hang_up_idle()  # the code that the last campaign tested
            last_round = its_round
        try:
            line.send(guarded(work, task))
        except InputError as error:
            line.send(error)


def _await_the_end() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    time.sleep(_PARTING_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)  # a solver in native code heeds no handler


def _unwind(*_: object) -> None:
    """Lets the running task stop its solver and remove its files."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise SystemExit
