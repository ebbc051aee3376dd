"""Watches one run of a function for what symbolic numbers cannot see."""

from __future__ import annotations

import dis
import random
import re
import sys
from collections.abc import Callable
from functools import lru_cache
from itertools import takewhile
from operator import eq
from types import CodeType, FrameType
from typing import Any

from .blind_spots import blind_spots, failed_assertions, may_make_sets
from .draws import Recording
from .kept_state import Ownership
from .loading import is_standard
from .overrides import Overrides
from .source_lines import OWN_FOLDER, line_at, position_of

# These take other routes for objects than for numbers, to the same result.
_TRUSTED = re.compile(r"-packages.(numpy|networkx)\W|^<class 'networkx")
DRAWS_HINT = "only random.choice, shuffle, sample, randrange and randint are followed"
_MOST_STEPS = 1_000_000
_CLOCKS = ("now", "utcnow", "today", "getpid", "times", "getrusage")


class Watch:
    """Records the instructions of the run, and the first thing that puts it beyond proof."""

    def __init__(self, ownership: Ownership, overrides: Overrides | None = None) -> None:
        """A symbolic run has overrides."""
        self.steps: list[tuple[CodeType, int]] = []
        self.escapes: list[str] = []
        self.has_sets = False
        self._before_message: Callable[[], None] | None = None
        self.globals: dict[int, dict[str, Any]] = {}  # of the user's code that ran
        self._ownership, self._overrides = ownership, overrides
        self._tracers: dict[CodeType, Any] = {}

    def run(self, attempt: Callable[[], Any]) -> Any:
        # The plain run comes second. If the code seeds a generator, it ends where it began.
        generators = None if self._overrides else _shared_generators()
        sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before `settrace`
        sys.setprofile(self._on_native_call)
        sys.settrace(self._on_call)
        try:
            reply = attempt()
            disturbed = sys.gettrace() != self._on_call or sys.getprofile() != self._on_native_call
        finally:
            sys.settrace(None)
            sys.setprofile(None)
        if generators is not None and generators != _shared_generators():
            self._note(
                f"non-determinism: a random draw ({DRAWS_HINT}) at {self.line_naming('random')}"
            )
        if disturbed or (self._tracers and not self.steps):
            self._note(f"the run could not be followed beyond {self.line_of(-1)}")
        return reply

    def forget_message(self) -> bool:
        """Goes back to where the last assertion failed, if one did."""
        if self._before_message is not None:
            self._before_message()
        return self._before_message is not None

    @property
    def codes(self) -> list[CodeType]:
        """The user's own that ran."""
        return [code for code in self._tracers if self._ownership.covers(code.co_filename)]

    def line_of(self, step: int) -> str:
        if not self.steps:
            return "its start"
        code, offset = self.steps[step]
        lines = [line for start, line in dis.findlinestarts(code) if start <= offset and line]
        return line_at(code.co_filename, lines[-1] if lines else code.co_firstlineno)

    def line_naming(self, name: str) -> str:
        """The first line that was run and assigns to the name, or else that uses it."""
        uses = {
            (code, one.offset): one.opname.startswith("STORE")
            for code in self._tracers
            for one in dis.get_instructions(code)
            if code.co_name != "<module>"
            and one.opcode not in dis.hasconst
            and name in (one.argval if isinstance(one.argval, tuple) else [one.argval])
        }
        found = [at for at, step in enumerate(self.steps) if step in uses]
        return self.line_of(max(found, key=lambda at: uses[self.steps[at]], default=0))

    def parting_from(self, other: Watch) -> str:
        shared = sum(takewhile(bool, map(eq, self.steps, other.steps)))
        return (self if self.steps else other).line_of(max(0, shared - 1))

    def _on_call(self, frame: FrameType, event: str, _: object) -> Any:
        code = frame.f_code
        if code not in self._tracers:
            if _is_ours_or_standard(code.co_filename):
                return None
            self.has_sets = self.has_sets or may_make_sets(code)
            if _TRUSTED.search(code.co_filename):
                return None
            if self._overrides and self._ownership.covers(code.co_filename):
                self._overrides.enter(frame.f_globals)
                self.globals[id(frame.f_globals)] = frame.f_globals
            self._tracers[code] = self._tracer(code)
        frame.f_trace = self._tracers[code]
        frame.f_trace_opcodes = True
        return frame.f_trace

    def _tracer(self, code: CodeType) -> Any:
        pried = self._overrides and self._ownership.covers(code.co_filename)
        steps, spots = self.steps, blind_spots(code) if pried else {}
        failures = failed_assertions(code)

        def on_step(frame: FrameType, event: str, _: object) -> Any:
            if event != "opcode":
                return on_step
            if len(steps) >= _MOST_STEPS:
                self._escape("the run is too long to follow", frame)
                return None
            offset = frame.f_lasti
            steps.append((code, offset))
            if offset in failures:
                self._mark_message()
            danger = spots[offset](frame) if offset in spots else None
            if danger is not None:
                self._escape(danger, frame)
            return on_step

        return on_step

    def _mark_message(self) -> None:
        logs: list[list[Any]] = [self.steps, self.escapes]
        path = self._overrides and self._overrides.path
        if path:
            logs += [path.constraints, path.escapes]
            rest = dict(path.reads), path.rounding
        lengths = list(map(len, logs))

        def go_back() -> None:
            for log, length in zip(logs, lengths):  # noqa: B905
                del log[length:]
            if path:
                path.reads, path.rounding = rest

        self._before_message = go_back

    def _on_native_call(self, frame: FrameType, event: str, function: Any) -> None:
        if event != "c_call" or frame.f_code.co_filename.startswith(OWN_FOLDER):
            return
        name, owner = function.__name__, getattr(function, "__self__", None)
        if type(owner) is set:
            self.has_sets = True
        elif name in ("urandom", "getrandom") or (
            name in ("random", "getrandbits") and not _is_seeded(owner)
        ):
            self._escape(f"non-determinism: a random draw ({DRAWS_HINT})", frame)
        elif name == "open":
            self._escape("a file is opened, which may keep state", frame)
        elif (
            name in _CLOCKS or (owner is sys.modules.get("time") and name != "sleep")
        ) and not is_standard(frame.f_code.co_filename):
            self._escape("non-determinism: a look at the clock or the process", frame)

    def _escape(self, what: str, frame: FrameType) -> None:
        if not self.escapes and not _is_incidental(frame):
            self._note(f"{what} at {line_at(*position_of(frame))}")

    def _note(self, escape: str) -> None:
        if not self.escapes:
            self.escapes.append(escape)


@lru_cache(maxsize=None)  # noqa: UP033
def _is_ours_or_standard(path: str) -> bool:
    return is_standard(path) or path.startswith(OWN_FOLDER)


def _is_seeded(generator: object) -> bool:
    return bool(Recording.current and Recording.current.seeded.get(id(generator)))


def _is_incidental(frame: FrameType | None) -> bool:
    """Part of an import, or of looking up a line to report."""
    while frame is not None:
        path = frame.f_code.co_filename
        if "importlib._bootstrap" in path or path.endswith("linecache.py"):
            return True
        frame = frame.f_back
    return False


def _shared_generators() -> object:
    """A draw that compiled code makes shows only in the state of the generator."""
    module = sys.modules.get("numpy.random")
    if module is None or not hasattr(module, "get_state"):
        return random.getstate()
    _, keys, *rest = module.get_state()
    return random.getstate(), keys.tobytes(), rest
