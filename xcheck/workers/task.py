"""How one task runs, wherever it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from xcheck.model.errors import InputError
from xcheck.subjects.running import at_work

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True, slots=True)
class Lost:
    """Stands in for the result of a task that gave none."""

    reason: str


class WorkerFailure(Exception):
    """The worker failed, and not the task."""


def guarded(work: Callable[[Task], Result], task: Task) -> Result | Lost:
    try:
        with at_work():
            return work(task)
    except InputError:
        raise
    except Exception as error:
        return Lost(f"xcheck itself failed with {type(error).__name__}: {error}")
