"""One call of the user's function at one point, on stand-ins or on the plain form."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Dict  # noqa: UP035

from . import draws
from .path import Path
from .stand_ins import answer_of, ids_of, name_for_slot, rebuilt, stand_ins
from .watch import DRAWS_HINT

Reply = Dict[str, Any]  # noqa: UP006
MOST_DRAWS = min(100, draws.MOST)


class Call:
    """`slots` fixes the order in which a set yields each kind of id."""

    def __init__(
        self,
        attempt: partial[Reply],
        arguments: list[Any],
        layout: dict[str, Any],
        point: list[int],
        highs: list[int],
        script: list[int],
        slots: dict[str, list[int]],
    ) -> None:
        self._attempt, [self.function] = attempt.func, attempt.args
        self._layout, self._script, self.slots = layout, script, slots
        self.new_path = partial(Path, point, highs)
        ids = ids_of(arguments[0])
        self.names = {
            name: name_for_slot(name, slots[kind][k])
            for kind in slots
            for k, name in enumerate(ids[kind])
        }
        self._arguments = rebuilt(arguments, lambda _, name: self.names.get(name, name))
        self.ids = ids_of(self._arguments[0])

    def plain(self) -> Callable[[], Reply]:
        arguments = json.loads(json.dumps(self._arguments))
        return partial(self._attempt, self.function, arguments, self._script)

    def symbolic(self, path: Path, hashes: Mapping[str, int]) -> Callable[[], Reply]:
        arguments = stand_ins(self._arguments, self._layout, path, hashes)

        def function() -> Any:
            recording: Any = draws.Recording.current
            recording.draw = partial(_noted_draw, recording.draw, path)
            return answer_of(self.function(*arguments), path.written)

        return partial(self._attempt, function, [], self._script)


class _Abandoned(BaseException):
    """Ends a loop that draws until it is lucky, which under a script it never is."""


def _noted_draw(draw: Callable[[Any, int], float], path: Path, generator: Any, n: int) -> float:
    path.draws.append(len(path.constraints))
    if not n:
        path.escape(f"non-determinism: a random float ({DRAWS_HINT})")
    elif len(path.draws) > MOST_DRAWS:
        path.escape("too many random draws to follow")
        raise _Abandoned
    return draw(generator, n)


def essence(reply: Reply) -> object:
    """Equal for replies that mean the same."""
    value = reply.get("value")
    if type(value) is dict:
        value = {i: sorted(ids, key=str) if type(ids) is list else ids for i, ids in value.items()}
    return value, reply.get("raised"), reply.get("ranges")
