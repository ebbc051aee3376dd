"""Sums of logarithms of unknowns, which are compared by their products."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .symbolic import Sym, is_symbolic

_log = math.log
_MOST_EXPONENT = 50


class Log:
    """The natural logarithm of a positive number."""

    __slots__ = ("_is_stand_in", "_of")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, of: Sym) -> None:
        self._of: Any = of._as(Fraction)
        self._is_stand_in = True
        of._path.round_off()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return float

    def _escaped(self, is_text: bool = False) -> float:
        return _log(self._of._escaped("a logarithm is not just added and compared", is_text))

    def __float__(self) -> float:
        return self._escaped()

    def __repr__(self) -> str:
        return repr(self._escaped(is_text=True))

    def __format__(self, spec: str) -> str:
        return format(self._escaped(is_text=True), spec)

    def __bool__(self) -> bool:
        return bool(self._of != 1)

    def __neg__(self) -> Log:
        return Log(1 / self._of)

    def __add__(self, other: Any) -> Any:
        power = _exponential(other)
        if power is not None:
            return Log(self._of * power)
        return other if type(other) is float and math.isinf(other) else self._escaped() + other

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        return Log(self._of**other) if type(other) is int and other > 0 else self._escaped() * other

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        return self._escaped() / other

    def _compared(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        power = _exponential(other)
        if power is not None:
            return operation(self._of, power)
        if is_symbolic(other) or not isinstance(other, (int, float)):
            return NotImplemented if other is None else operation(self._escaped(), other)
        if abs(other) < 10**6:
            return operation(self._escaped(), other)
        self._of._path.needs_range = True  # no logarithm comes near a sentinel such as -1e18
        return operation(0, other)


def logarithm(number: Sym) -> Log:
    if not number > 0:  # type: ignore[operator]
        raise ValueError("math domain error")
    return Log(number)


def _exponential(number: Any) -> Any:
    if type(number) is Log:
        return number._of
    if type(number) in (int, float) and abs(number) <= _MOST_EXPONENT:
        power = Fraction(math.exp(number))
        simple = power.limit_denominator(10**4)  # the logarithm of 3 is meant as just that
        return simple if math.isclose(simple, power, rel_tol=1e-14) else power
    return None


def _comparison(operation: Callable[[Any, Any], Any]) -> Any:
    return lambda self, other: self._compared(operation, other)


for _name in ("lt", "le", "eq", "ge", "gt"):
    setattr(Log, f"__{_name}__", _comparison(getattr(operator, _name)))
