"""What a result's reader should know, though it changes no verdict."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, ParamSpec, TypeVar

if TYPE_CHECKING:
    from xcheck.model.results import Result

P = ParamSpec("P")
R = TypeVar("R", bound="Result")

_COLLECTORS: ContextVar[tuple[list[str], ...]] = ContextVar("warnings", default=())


def warn(message: str) -> None:
    """It joins the result, and unless logging is set up, also goes to standard error."""
    collectors = _COLLECTORS.get()
    if not collectors or message not in collectors[0]:
        logging.getLogger("xcheck").warning(message)
    for collected in collectors:
        if message not in collected:
            collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    collected: list[str] = []
    token = _COLLECTORS.set((*_COLLECTORS.get(), collected))
    try:
        yield collected
    finally:
        _COLLECTORS.reset(token)


def with_warnings(job: Callable[P, R]) -> Callable[P, R]:
    """Puts the warnings given during the job into its result."""

    @wraps(job)
    def run(*arguments: P.args, **options: P.kwargs) -> R:
        with collecting_warnings() as collected:
            result = job(*arguments, **options)
        return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *collected])))

    return run
