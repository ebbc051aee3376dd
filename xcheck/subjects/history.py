"""The instances that one process has been given, since its answers may depend on them."""

from collections import deque

from xcheck.model.instance import Instance

_FIRST, _LAST = 2_000, 50
_MOST_UTILITIES = 1_000_000  # in the first ones together


class History:
    """The first ones fill caches, and the last ones leave their traces. Others are forgotten."""

    def __init__(self) -> None:
        self._first: list[Instance] = []
        self._last: deque[Instance] = deque(maxlen=_LAST)
        self._room = _MOST_UTILITIES

    def add(self, instance: Instance) -> None:
        size = len(instance.students) * len(instance.courses)
        if len(self._first) < _FIRST and size <= self._room and not self._last:
            self._first.append(instance)
            self._room -= size
        elif size * _LAST <= _MOST_UTILITIES:
            self._last.append(instance)

    def before(self, instance: Instance) -> tuple[Instance, ...]:
        every = (*self._first, *self._last)
        return every[:-1] if every and every[-1] is instance else every
