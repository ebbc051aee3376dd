"""Runs tasks on any executor, and yields their results in the order of the tasks."""

import concurrent.futures as futures
from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Protocol, TypeVar

from xcheck.model.deadline import OUT_OF_TIME, Deadline
from xcheck.model.errors import InputError
from xcheck.subjects.running import at_work

Task = TypeVar("Task")
Result = TypeVar("Result")

_AHEAD = 8  # tasks for each worker, so that one slow task does not leave the others idle
_ATTEMPTS = 3
_LATE_SECONDS = 8.0  # past the deadline, for a task to report


@dataclass(frozen=True, slots=True)
class Lost:
    """Stands in for the result of a task that gave none."""

    reason: str


class Crew(Protocol):
    """Workers behind a standard executor."""

    @property
    def size(self) -> int: ...

    @property
    def executor(self) -> futures.Executor: ...

    def dismiss(self, *, busy: bool) -> None:
        """Ends the workers' part. `busy` says that tasks are under way, which no one needs."""


class Pool:
    """Workers start on first use."""

    def __init__(self, workers: int = 1, scheduler: str | None = None) -> None:
        self._workers, self._scheduler = workers, scheduler
        self._crew: Crew | None = None

    @property
    def is_remote(self) -> bool:
        return self._scheduler is not None

    def map(
        self, work: Callable[[Task], Result], tasks: Iterable[Task], deadline: Deadline
    ) -> Generator[tuple[Task, Result | Lost], None, None]:
        """Takes tasks only as they are needed, so there may be no end to them."""
        if self._workers == 1 and self._scheduler is None:
            yield from ((task, _guarded(work, task)) for task in tasks)
            return
        waiting: deque[tuple[Task, futures.Future[Result | Lost]]] = deque()
        tasks, attempts = iter(tasks), 0
        try:
            while True:
                room = max(0, _AHEAD * self._hired().size - len(waiting))
                waiting.extend((task, self._submit(work, task)) for task in islice(tasks, room))
                if not waiting:
                    return
                task, future = waiting[0]
                try:
                    result = _result_of(future, deadline)
                except futures.BrokenExecutor:
                    attempts += 1
                    self.close(busy=True)
                    if attempts < _ATTEMPTS:
                        waiting = deque((one, self._submit(work, one)) for one, _ in waiting)
                        continue
                    result = Lost("the workers kept dying")
                attempts = 0
                waiting.popleft()
                yield task, result
        finally:
            if [future for _, future in waiting if not future.cancel() and not future.done()]:
                self.close(busy=True)

    def close(self, *, busy: bool = False) -> None:
        crew, self._crew = self._crew, None
        if crew is not None:
            crew.dismiss(busy=busy)

    def _submit(self, work: Callable[[Task], Result], task: Task) -> futures.Future[Result | Lost]:
        try:
            return self._hired().executor.submit(_guarded, work, task)
        except futures.BrokenExecutor as error:
            broken: futures.Future[Result | Lost] = futures.Future()
            broken.set_exception(error)
            return broken

    def _hired(self) -> Crew:
        if self._crew is None and self._scheduler is not None:
            from xcheck.campaigns.workers.cluster import Cluster

            self._crew = Cluster(self._scheduler)
        elif self._crew is None:
            from xcheck.campaigns.workers.local import LocalProcesses

            self._crew = LocalProcesses(self._workers)
        return self._crew


def _guarded(work: Callable[[Task], Result], task: Task) -> Result | Lost:
    try:
        with at_work():
            return work(task)
    except InputError:
        raise
    except Exception as error:
        return Lost(f"xcheck itself failed with {type(error).__name__}: {error}")


def _result_of(future: futures.Future[Result | Lost], deadline: Deadline) -> Result | Lost:
    late = Deadline(deadline.at + _LATE_SECONDS)
    while not futures.wait([future], timeout=min(1.0, late.remaining)).done:
        if future.cancelled():
            return Lost("the scheduler dropped the task")
        if late.passed:
            return Lost(f"no worker had answered when {OUT_OF_TIME}")
    try:
        return future.result()
    except (InputError, futures.BrokenExecutor):
        raise
    except Exception as error:
        return Lost(f"a worker failed with {type(error).__name__}: {error}")
