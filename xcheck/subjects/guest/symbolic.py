"""Numbers that stand for unknown utilities, and record every comparison made of them.

A run follows one point, a value for each unknown. Its path is a list of linear constraints such
that every point that meets them takes the same branches. An operation with no linear meaning is
carried out on the point's value and noted as an escape. It raises nothing, so it cannot be caught.
"""

from __future__ import annotations

import linecache
import math
import operator
import os
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul, neg, sub
from types import FrameType
from typing import Any

from .loading import is_library, is_standard
from .printing import only_prints

_TEXT = "a utility is turned into text"
_MOST_ESCAPES = 3


def place_of(frame: FrameType | None) -> str:
    return line_at(*_position_of(frame))


def _position_of(frame: FrameType | None) -> tuple[str, int]:
    """The innermost line of the user's own code, or failing that, of a library's."""
    frames = []
    while frame is not None:
        if os.path.dirname(frame.f_code.co_filename) != os.path.dirname(__file__):
            frames.append((frame.f_code.co_filename, frame.f_lineno))
        frame = frame.f_back
    frames = [one for one in frames if one[0] != "<string>"] or frames
    outside = [one for one in frames if not is_standard(one[0])] or frames
    return next((one for one in frames if not is_library(one[0])), outside[0])


def line_at(path: str, number: int) -> str:
    text = linecache.getline(path, number).strip()
    return f"{os.path.basename(path)}:{number}" + (f": {text[:120]}" if text else "")


class Path:
    """What one run has learnt about the unknowns."""

    def __init__(self, point: Sequence[int], high: int) -> None:
        self.point, self.high = (*point, 1), high
        self.constraints: list[tuple[tuple[int, ...], int]] = []  # coefficients . point >= bound
        self.escapes: list[str] = []
        self._known: dict[tuple[Any, ...], bool] = {}
        self.unknowns = [Sym(form, self) for form in _unit_forms(len(point))]

    def is_positive(self, form: tuple[Any, ...]) -> bool:
        answer = self._known.get(form)
        if answer is None:
            answer = self._known[form] = sum(map(mul, form, self.point)) > 0
            sides = _sides(form)
            if sides is not None:
                self.constraints.append(sides[answer])
        return answer

    def escape(self, what: str) -> None:
        position = _position_of(sys._getframe())
        if len(self.escapes) < _MOST_ESCAPES and not (what == _TEXT and only_prints(*position)):
            note = f"{what} at {line_at(*position)}"
            if note not in self.escapes:
                self.escapes.append(note)


@lru_cache(maxsize=None)  # noqa: UP033
def _unit_forms(size: int) -> list[tuple[int, ...]]:
    return [tuple(int(i == j) for j in range(size + 1)) for i in range(size)]


@lru_cache(maxsize=200_000)
def _sides(form: tuple[Any, ...]) -> tuple[Any, Any] | None:
    """The constraints for "form <= 0" and "form > 0", in lowest terms. None for a constant."""
    if not any(form[:-1]):
        return None
    scale = 1
    for term in form:
        scale *= (term * scale).denominator
    *whole, constant = (int(term * scale) for term in form)
    divisor = reduce(math.gcd, whole, 0)
    coefficients = tuple(term // divisor for term in whole)
    bound = -constant // divisor + 1
    return (tuple(map(neg, coefficients)), 1 - bound), (coefficients, bound)


class Sym:
    """A linear form: a coefficient for each unknown, then a constant.

    `kind` is the type that the number would have in a plain run: int, Fraction or float.
    """

    __slots__ = ("_form", "_kind", "_path")

    def __init__(self, form: tuple[Any, ...], path: Path, kind: type = int) -> None:
        self._form, self._path, self._kind = form, path, kind

    def _plain(self) -> Any:
        return self._kind(sum(map(mul, self._form, self._path.point)))

    def _escaped(self, what: str) -> Any:
        if any(self._form[:-1]):
            self._path.escape(what)
        return self._plain()

    def _lifted(self, other: Any) -> Sym | None:
        kind = type(other)
        if kind is Sym:
            return other  # type: ignore[no-any-return]
        if kind is float and math.isfinite(other):
            other = Fraction(other)
        elif kind not in (int, bool, Fraction):
            return None
        form = (0,) * (len(self._form) - 1) + (other,)
        return Sym(form, self._path, int if kind is bool else kind)

    def _unsupported(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        if type(other) is float:  # an infinity, against which only the finiteness matters
            return operation(0, other)
        if other is None or type(other) in (str, list, tuple, dict):
            return NotImplemented
        return operation(self._escaped(f"a utility meets a {type(other).__name__}"), other)

    def _result(self, form: tuple[Any, ...], other: Sym, operation: Callable[..., Any]) -> Any:
        """The outcome of an operation, unless floating point could round it."""
        kinds = (self._kind, other._kind)
        if float not in kinds:
            return Sym(form, self._path, Fraction if Fraction in kinds else int)
        if all(_fits_a_float(one, self._path.high) for one in (form, self._form, other._form)):
            return Sym(form, self._path, float)
        self._path.escape("floating point may round a utility")
        return operation(self._plain(), other._plain())

    def __add__(self, other: Any) -> Any:
        if self._kind is int:
            if type(other) is Sym and other._kind is int:
                return Sym(tuple(map(add, self._form, other._form)), self._path)
            if type(other) is int:
                form = self._form
                return Sym((*form[:-1], form[-1] + other), self._path) if other else self
        lifted = self._lifted(other)
        if lifted is None:
            return self._unsupported(add, other)
        return self._result(tuple(map(add, self._form, lifted._form)), lifted, add)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        lifted = self._lifted(other)
        if lifted is None:
            return self._unsupported(sub, other)
        return self._result(tuple(map(sub, self._form, lifted._form)), lifted, sub)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __neg__(self) -> Sym:
        return Sym(tuple(map(neg, self._form)), self._path, self._kind)

    def __pos__(self) -> Sym:
        return self

    def __abs__(self) -> Sym:
        return -self if self < 0 else self

    def __mul__(self, other: Any) -> Any:
        if type(other) is int and self._kind is int:
            return Sym(tuple([term * other for term in self._form]), self._path)
        lifted = self._lifted(other)
        if lifted is None:
            return self._escaped(f"a utility is multiplied by a {type(other).__name__}") * other
        varying, factor = (lifted, self) if any(lifted._form[:-1]) else (self, lifted)
        if any(factor._form[:-1]):
            return self._escaped("a product of utilities") * lifted._plain()
        return self._result(tuple([term * factor._form[-1] for term in varying._form]), lifted, mul)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        lifted = self._lifted(other)
        if lifted is None or any(lifted._form[:-1]) or not lifted._form[-1]:
            self._path.escape("a division that is not by a constant")
            return self._plain() / (other if lifted is None else lifted._plain())
        if self._kind is lifted._kind is int:
            lifted = Sym(lifted._form, self._path, float)
        form = tuple([Fraction(term) / lifted._form[-1] for term in self._form])
        return self._result(form, lifted, operator.truediv)

    def __gt__(self, other: Any) -> Any:
        if other is self:
            return False
        if type(other) is int and not other:
            return self._path.is_positive(self._form)
        lifted = other if type(other) is Sym else self._lifted(other)
        if lifted is None:
            return self._unsupported(operator.gt, other)
        return self._path.is_positive(tuple(map(sub, self._form, lifted._form)))

    def __lt__(self, other: Any) -> Any:
        if type(other) is int and not other:
            return self._path.is_positive(tuple(map(neg, self._form)))
        lifted = other if type(other) is Sym else self._lifted(other)
        if lifted is None:
            return self._unsupported(operator.lt, other)
        return self._path.is_positive(tuple(map(sub, lifted._form, self._form)))

    def __ge__(self, other: Any) -> Any:
        lifted = self._lifted(other)
        return self._unsupported(operator.ge, other) if lifted is None else not self < lifted

    def __le__(self, other: Any) -> Any:
        lifted = self._lifted(other)
        return self._unsupported(operator.le, other) if lifted is None else not self > lifted

    def __eq__(self, other: Any) -> Any:
        lifted = other if type(other) is Sym else self._lifted(other)
        if lifted is None:
            return self._unsupported(operator.eq, other)
        return not (self > lifted or self < lifted)

    def __bool__(self) -> bool:
        return not self.__eq__(0)

    def __hash__(self) -> int:
        return hash(self._escaped("a utility is hashed"))

    def __copy__(self) -> Sym:
        return self

    def __deepcopy__(self, memo: object) -> Sym:
        return self

    def __reduce_ex__(self, protocol: object) -> Any:
        return self._kind, (self._escaped("a utility is pickled"),)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Passes `isinstance`, except in Fraction, which must leave the arithmetic to us."""
        caller: Any = sys._getframe(1)
        while caller.f_globals.get("__name__") == "abc":
            caller = caller.f_back
        return Sym if caller.f_globals.get("__name__") == "fractions" else self._kind

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__array"):
            self._path.escape("a NumPy conversion")
        getattr(self._kind, name)
        return getattr(self._escaped(f"a utility's {name} is read"), name)


def _fits_a_float(form: tuple[Any, ...], high: int) -> bool:
    denominators = [term.denominator for term in form]
    if any(one & (one - 1) for one in denominators) or max(denominators) > 2**52:
        return False
    return bool((sum(map(abs, form[:-1])) * high + abs(form[-1])) * max(denominators) < 2**53)


def _escaping(operation: Callable[..., Any], what: str, reflected: bool = False) -> Any:
    def method(*operands: Any) -> Any:
        values = [one._escaped(what) if type(one) is Sym else one for one in operands]
        return operation(*(values[::-1] if reflected else values))

    return method


_CONVERSIONS: dict[str, tuple[Callable[..., Any], str]] = {
    "int": (int, "int() of a utility"),
    "float": (float, "float() of a utility"),
    "complex": (complex, "complex() of a utility"),
    "index": (operator.index, "a utility is used as an index or a count"),
    "round": (round, "a utility is rounded"),
    "floor": (math.floor, "a utility is rounded"),
    "ceil": (math.ceil, "a utility is rounded"),
    "trunc": (math.trunc, "a utility is rounded"),
    "invert": (operator.invert, "a bit operation on a utility"),
    "str": (str, _TEXT),
    "repr": (repr, _TEXT),
    "format": (format, _TEXT),
}
_NONLINEAR: dict[str, tuple[Callable[..., Any], str]] = {
    "floordiv": (operator.floordiv, "// of a utility"),
    "mod": (operator.mod, "% of a utility"),
    "divmod": (divmod, "divmod() of a utility"),
    "pow": (pow, "a power of a utility"),
    **{
        name: (getattr(operator, f"__{name}__"), "a bit operation on a utility")
        for name in ("and", "or", "xor", "lshift", "rshift")
    },
}
for _name, _meaning in {**_CONVERSIONS, **_NONLINEAR}.items():
    setattr(Sym, f"__{_name}__", _escaping(*_meaning))
for _name, _meaning in {
    **_NONLINEAR,
    "truediv": (operator.truediv, "a division by a utility"),
}.items():
    setattr(Sym, f"__r{_name}__", _escaping(*_meaning, reflected=True))
