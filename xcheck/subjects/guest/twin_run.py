"""Runs a function on symbolic utilities and again on plain ones, and compares the two runs.

Symbolic numbers cannot see a test of their type, a random draw or a look at the clock. Those show
as a call that is watched for, or as the first instruction at which the runs part.
"""

from __future__ import annotations

import copy
import os
import random
import sys
from collections.abc import Callable, Sequence
from itertools import takewhile
from operator import eq
from types import CodeType, FrameType
from typing import Any

from .loading import is_standard
from .symbolic import Path, line_at, place_of

_OWN_FOLDER = os.path.dirname(__file__)
_MOST_STEPS = 1_000_000


def twin_run(
    attempt: Callable[[list[Any]], dict[str, Any]],
    arguments: list[Any],
    unknowns: list[list[int]],
    point: list[int],
    high: int,
) -> dict[str, Any]:
    """`unknowns[i][j]` is the number of the unknown that stands for u_i(j)."""
    escapes: list[str] = []
    # The first call of a function may fill a cache or import a module, so a second pair decides.
    replies = []
    for _ in range(2):
        path = Path(point, high)
        symbolic, plain = _Watch(), _Watch()
        replies.append(symbolic.run(attempt, _filled(arguments, unknowns, path.unknowns)))
        replies.append(plain.run(attempt, _filled(arguments, unknowns, point)))
        escapes += path.escapes + plain.impurities
        if symbolic.steps == plain.steps or escapes:
            break
    else:
        escapes.append(_parting(symbolic.steps, plain.steps))
    if not escapes and any(reply != replies[0] for reply in replies):
        last = line_at(*_line(plain.steps[-1])) if plain.steps else "its end"
        escapes.append(f"two runs on one instance give different answers at {last}")
    return {"reply": replies[-1], "constraints": path.constraints, "escapes": escapes}


def _filled(arguments: list[Any], unknowns: list[list[int]], values: Sequence[object]) -> list[Any]:
    arguments = copy.deepcopy(arguments)
    for student, row in zip(arguments[0]["students"], unknowns):  # noqa: B905
        student["utilities"] = {id_: values[row[j]] for j, id_ in enumerate(student["utilities"])}
    return arguments


def _line(step: tuple[CodeType, int, int]) -> tuple[str, int]:
    return step[0].co_filename, step[2] or step[0].co_firstlineno


def _parting(first: list[Any], second: list[Any]) -> str:
    shared = sum(takewhile(bool, map(eq, first, second)))
    place = line_at(*_line((first or second)[max(0, shared - 1)]))
    return f"two runs on one instance part (non-determinism, or a test of a type) at {place}"


class _Watch:
    """Records the instructions of one run, and its calls for chance or the time."""

    def __init__(self) -> None:
        self.steps: list[tuple[CodeType, int, int]] = []
        self.impurities: list[str] = []
        self._seeded: list[object] = []
        self._numpy_state = _numpy_state()

    def run(self, attempt: Callable[[list[Any]], dict[str, Any]], arguments: list[Any]) -> Any:
        sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before `settrace`
        sys.setprofile(self._on_native_call)
        sys.settrace(self._on_call)
        try:
            return attempt(arguments)
        finally:
            sys.settrace(None)
            sys.setprofile(None)

    def _on_call(self, frame: FrameType, event: str, _: object) -> Any:
        code = frame.f_code
        if code is random.Random.seed.__code__ and frame.f_locals["a"] is not None:
            self._seeded.append(frame.f_locals["self"])
        if is_standard(code.co_filename) or code.co_filename.startswith(_OWN_FOLDER):
            return None
        frame.f_trace = self._on_step
        frame.f_trace_opcodes = True
        return self._on_step

    def _on_step(self, frame: FrameType, event: str, _: object) -> Any:
        if len(self.steps) >= _MOST_STEPS:
            self._impure("the run is too long to follow", frame)
            return None
        self.steps.append((frame.f_code, frame.f_lasti, frame.f_lineno))
        if event == "line" and self._numpy_state is not None:
            self._check_numpy()
        return self._on_step

    def _check_numpy(self) -> None:
        if _numpy_state() != self._numpy_state and len(self.steps) > 1 and not self.impurities:
            place = line_at(*_line(self.steps[-2]))
            self.impurities.append(f"non-determinism: a random draw at {place}")

    def _on_native_call(self, frame: FrameType, event: str, function: Any) -> None:
        if event != "c_call":
            return
        name, owner = function.__name__, getattr(function, "__self__", None)
        if name in ("urandom", "getrandom") or (
            name in ("random", "getrandbits") and not any(owner is one for one in self._seeded)
        ):
            self._impure("non-determinism: a random draw", frame)
        elif (
            name in ("now", "utcnow", "today", "getpid")
            or (getattr(owner, "__name__", None) == "time" and name != "sleep")
        ) and not is_standard(frame.f_code.co_filename):
            self._impure("non-determinism: a look at the clock or the process", frame)

    def _impure(self, what: str, frame: FrameType) -> None:
        if not self.impurities:
            self.impurities.append(f"{what} at {place_of(frame)}")


def _numpy_state() -> object:
    """NumPy's generators are compiled, so a draw from the global one shows only in its state."""
    module = sys.modules.get("numpy.random")
    if module is None or not hasattr(module, "get_state"):
        return None
    _, keys, position, *_ = module.get_state()
    return int(keys[0]), position
