"""Ids that can be hashed and compared with each other, and that report any other use.

A label is not a `str`, so compiled code cannot look inside one unseen: it raises TypeError.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from .path import Path

_INSIDE = "the code looks inside an id (use it only as a key, or compare it with other ids)"


class Label:
    __slots__ = ("_hash", "_is_stand_in", "_kind", "_name", "_path", "_position", "_rank")

    def __init__(self, name: str, kind: str, path: Path, position: int, rank: Any = None) -> None:
        """Ids of one kind are in alphabetical order of `rank`, an unknown, and then `position`."""
        self._name, self._kind, self._path, self._hash = name, kind, path, hash(name)
        self._position, self._rank, self._is_stand_in = position, rank, True

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> Any:
        if type(other) is Label:
            return other is self
        if not issubclass(type(other), str):
            return NotImplemented
        if other:  # no id is empty
            self._path.escape(f"an id is compared with the text {other!r}")
            self._path.literals.append(str(other))
        return self._name == other

    def _precedes(self, other: Any, *, reverse: bool = False) -> Any:
        if type(other) is not Label and not issubclass(type(other), str):
            return NotImplemented
        first, second = (other, self) if reverse else (self, other)
        if type(other) is not Label or other._kind != self._kind:
            if type(other) is Label or other:
                self._path.escape(f"a {self._kind}'s id is put in order with other text")
        elif other is not self:
            if self._rank is not None:
                return first._rank - second._rank < int(first._position < second._position)
            self._path.read(f"order of {self._kind} ids")
        return name_of(first) < name_of(second)

    def __lt__(self, other: Any) -> Any:
        return self._precedes(other)

    def __gt__(self, other: Any) -> Any:
        return self._precedes(other, reverse=True)

    def __le__(self, other: Any) -> Any:
        return not self > other

    def __ge__(self, other: Any) -> Any:
        return not self < other

    def __bool__(self) -> bool:
        return True

    def __copy__(self) -> Label:
        return self

    def __deepcopy__(self, memo: object) -> Label:
        return self

    def __reduce_ex__(self, protocol: object) -> Any:
        self._path.escape(_INSIDE)
        return str, (self._name,)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return str

    def __getattr__(self, name: str) -> Any:
        attribute = getattr(self._name, name)
        self._path.escape(_INSIDE)
        return attribute


def name_of(value: Any) -> Any:
    return value._name if type(value) is Label else value


def _escaping(operation: Callable[..., Any]) -> Any:
    def method(self: Label, *others: Any) -> Any:
        self._path.escape(_INSIDE, is_text=operation in (str, repr, format))
        return operation(self._name, *map(name_of, others))

    return method


for _name, _operation in {
    **{one.__name__: one for one in (str, repr, format, len, iter, int, float)},
    **{one: getattr(operator, one) for one in ("getitem", "contains", "add", "mul", "mod")},
    "radd": lambda name, other: other + name,
}.items():
    setattr(Label, f"__{_name}__", _escaping(_operation))
