"""Error messages that say where: the file, then the place in it, then the cause."""

import reprlib
import traceback
from collections.abc import Mapping, Sequence
from decimal import Decimal
from types import TracebackType

from xcheck.model.errors import InputError
from xcheck.model.warnings import warn as warn

_LONGEST_SHOWN = 80
_MOST_LISTED = 8


class at:
    """Within `with at(place)`, an InputError gains the place, and so does lack of memory."""

    __slots__ = ("place",)

    def __init__(self, place: str) -> None:
        self.place = place

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if isinstance(error, InputError):
            error.args = (f"{self.place}: {error}",)
        elif isinstance(error, MemoryError):
            traceback.clear_frames(trace)  # frees what was read, to make room for the message
            raise InputError(f"{self.place}: too large for the memory available") from None


def shown(value: object) -> str:
    """A value for a one-line message, short however large it is."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, str):
        return repr(_shortened(str(value)))
    if isinstance(value, int) and abs(value) > 10**_LONGEST_SHOWN:
        return f"a number of over {_LONGEST_SHOWN} digits"
    return _shortened(str(value)) if isinstance(value, Decimal) else reprlib.repr(value)


def listed(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    rest = len(names) - most
    return ", ".join(map(shown, names[:most])) + (f" and {rest:,} more" if rest > 0 else "")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
