"""What runs inside a Dask worker, which outlives the run and may serve several at once."""

import pickle
import threading

from xcheck.formats.places import at
from xcheck.model.errors import InputError
from xcheck.subjects.running import close_idle
from xcheck.workers.source_hash import source_hash
from xcheck.workers.task import guarded

_IDLE_SECONDS = 10.0  # then the code under test is ended, in case its run was killed


class _Housekeeping:
    partings = 0
    timer: threading.Timer | None = None


def serve(senders_hash: str, request: bytes) -> object:
    partings = _Housekeeping.partings
    try:
        with at("on a worker of the cluster"):
            if senders_hash != source_hash():
                raise InputError("xcheck differs from this copy; install the same and restart it")
            return guarded(*pickle.loads(request))
    finally:
        if partings != _Housekeeping.partings:  # a run ended, and could not tidy a busy thread
            close_idle()
        _tidy_when_idle()


def part() -> None:
    _Housekeeping.partings += 1
    close_idle()


def _tidy_when_idle() -> None:
    timer = threading.Timer(_IDLE_SECONDS, close_idle)
    timer.daemon = True
    earlier, _Housekeeping.timer = _Housekeeping.timer, timer
    if earlier is not None:
        earlier.cancel()
    timer.start()
