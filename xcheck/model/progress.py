"""How long work tells whoever is watching how far it has come, and how reading keeps to time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from xcheck.model.deadline import NEVER, Deadline

Advance = Callable[[int], None]

STAGE_WATCHER: ContextVar[Callable[[str, int | None], Advance] | None] = ContextVar(
    "stage watcher", default=None
)
_DEADLINE = ContextVar("deadline", default=NEVER)


def stage(unit: str, total: int | None = None) -> Advance:
    """Begins `total` steps, such as "students served". Call the result as they are done."""
    watcher = STAGE_WATCHER.get()
    return _ignore if watcher is None else watcher(unit, total)


def keep_time() -> None:
    """For loops that are passed no deadline, as the readers' are. May raise `Undecided`."""
    _DEADLINE.get().check()


@contextmanager
def time_limit(deadline: Deadline) -> Iterator[None]:
    token = _DEADLINE.set(deadline)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def _ignore(steps: int) -> None:
    pass
