"""Numbers that stand for unknown utilities or times, and record every comparison made of them."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from operator import add, mul, neg, sub
from typing import Any

from .path import Path, form_of
from .quotients import Quotient, magnitude

_MOST_POWER = 8


class Sym:
    """`kind` is the type that the number would have in a plain run: int, Fraction or float."""

    __slots__ = ("_kind", "_path", "_quotient")
    __array_ufunc__ = None  # NumPy then leaves an operator to us

    def __init__(self, quotient: Quotient, path: Path, kind: type) -> None:
        self._quotient, self._path, self._kind = quotient, path, kind

    def _exact(self) -> Quotient:
        return self._quotient

    def _plain(self) -> Any:
        return self._kind(self._exact().at(self._path.point))

    def _escaped(self, what: str, is_text: bool = False) -> Any:
        if not self._exact().is_constant:
            self._path.escape(what, is_text=is_text)
        return self._plain()

    def _as(self, kind: type) -> Any:
        return _made(self._exact(), self._path, kind)

    def __pos__(self) -> Sym:
        return self

    def __neg__(self) -> Any:
        return _made(self._exact().negated(), self._path, self._kind)

    def __abs__(self: Any) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return not self.__eq__(0)

    def __floor__(self) -> Any:
        self._path.is_close |= self._path.rounding is not None
        return _made(self._exact().floor(), self._path, int)

    def __ceil__(self) -> Any:
        return -(-self).__floor__()

    def __trunc__(self: Any) -> Any:
        if self._kind is int:
            return self
        return self.__ceil__() if self < 0 else self.__floor__()

    def __round__(self: Any, digits: int | None = None) -> Any:
        scale = Fraction(10) ** (digits or 0)
        raised = self._as(Fraction) * scale + Fraction(1, 2)
        nearest = self if self._kind is int and scale == 1 else raised.__floor__()
        if raised == nearest and nearest % 2:  # a half goes to the even side
            nearest -= 1
        return nearest if digits is None else (nearest / scale)._as(self._kind)

    def __pow__(self, power: Any) -> Any:
        if type(power) is int and 0 < power <= _MOST_POWER:
            return math.prod([self] * power)
        return self._escaped("a root or a variable power of a utility") ** plain(power)

    def __hash__(self) -> int:
        return hash(self._escaped("a utility or a time is hashed (sort or compare it instead)"))

    def __copy__(self) -> Sym:
        return self

    def __deepcopy__(self, memo: object) -> Sym:
        return self

    def __reduce_ex__(self, protocol: object) -> Any:
        return self._kind, (self._escaped("a utility or a time is pickled"),)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Passes `isinstance`, except in Fraction, which must leave the arithmetic to us."""
        caller: Any = sys._getframe(1)
        while caller.f_globals.get("__name__") == "abc":
            caller = caller.f_back
        return type(self) if caller.f_globals.get("__name__") == "fractions" else self._kind

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__array"):
            self._path.escape("a NumPy function that cannot be followed")
        elif name == "item" and self._path.uses_arrays:
            return self.__pos__
        getattr(self._kind, name)
        return getattr(self._escaped(f"a number's {name} is read"), name)


class Linear(Sym):
    """An int that is a form of the unknowns. Nearly all are, so their arithmetic is kept short."""

    __slots__ = ("_form",)
    _kind = int
    __hash__ = Sym.__hash__

    def __init__(self, form: tuple[int, ...], path: Path) -> None:
        self._form, self._path = form, path

    def _exact(self) -> Quotient:
        return _quotient_of(self._form)

    def __add__(self, other: Any) -> Any:
        if type(other) is Linear:
            return Linear(tuple(map(add, self._form, other._form)), self._path)
        if type(other) is int:
            form = self._form
            return Linear((*form[:-1], form[-1] + other), self._path) if other else self
        return _apply(add, self, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        if type(other) is Linear:
            return Linear(tuple(map(sub, self._form, other._form)), self._path)
        return self + -other if type(other) is int else _apply(sub, self, other)

    def __neg__(self) -> Any:
        return Linear(tuple(map(neg, self._form)), self._path)

    def __mul__(self, other: Any) -> Any:
        if type(other) is int and not self._path.uses_arrays:
            return Linear(tuple([term * other for term in self._form]), self._path)
        return _apply(mul, self, other)

    __rmul__ = __mul__

    def __gt__(self, other: Any) -> Any:
        if type(other) is Linear:
            return other is not self and self._path.is_positive(
                tuple(map(sub, self._form, other._form))
            )
        if type(other) is int:
            return self._path.is_positive((self + -other)._form if other else self._form)
        return _apply(operator.gt, self, other)

    def __lt__(self, other: Any) -> Any:
        if type(other) is Linear:
            return self._path.is_positive(tuple(map(sub, other._form, self._form)))
        if type(other) is int:
            return self._path.is_positive((-self + other)._form)
        return _apply(operator.lt, self, other)

    def __ge__(self, other: Any) -> Any:
        return not self < other if type(other) in _WHOLE else _apply(operator.ge, self, other)

    def __le__(self, other: Any) -> Any:
        return not self > other if type(other) in _WHOLE else _apply(operator.le, self, other)

    def __eq__(self, other: Any) -> Any:
        if type(other) in _WHOLE:
            return not (self > other or self < other)
        return _apply(operator.eq, self, other)


_WHOLE = (Linear, int)


def unknowns_of(path: Path) -> list[Any]:
    return [Linear(form, path) for form in _unit_forms(len(path.point) - 1)]


def is_symbolic(value: object) -> bool:
    return issubclass(type(value), Sym)


def kind_of(value: Any) -> type:
    kind: type = value._kind if is_symbolic(value) else type(value)
    return kind


def plain(value: Any) -> Any:
    return value._plain() if is_symbolic(value) else value


@lru_cache(maxsize=None)  # noqa: UP033
def _unit_forms(size: int) -> list[tuple[int, ...]]:
    return [tuple(int(i == j) for j in range(size + 1)) for i in range(size)]


@lru_cache(maxsize=20_000)
def _quotient_of(form: tuple[int, ...]) -> Quotient:
    last = len(form) - 1
    return Quotient({(k,) if k < last else (): term for k, term in enumerate(form) if term})


def _made(number: Quotient, path: Path, kind: type) -> Sym:
    if kind is int and path.uses_arrays:
        path.needs_range = True
        if magnitude(number.top.items(), path.highs) >= 2**63:
            path.escape("a NumPy integer may overflow (narrow --utility)")
    if kind is float:
        _allow_for_rounding(number, path)
    elif kind is int and number.is_linear:
        return Linear(form_of(number.top.items(), len(path.highs)), path)
    return Sym(number, path, kind)


def _allow_for_rounding(number: Quotient, path: Path) -> None:
    if path.rounding is not None:
        return
    if (
        number.bottom
        or not number.is_linear
        or number.scale & (number.scale - 1)
        or max(number.scale, magnitude(number.top.items(), path.highs)) >= 2**53
    ):
        path.round_off()
    path.needs_range = True


@lru_cache(maxsize=1_000)
def _meant_by(number: float) -> Fraction:
    """What the writer of `0.1` or `1 / 3` had in mind. No whole number lies between the two."""
    if number.is_integer():
        return Fraction(number)
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(repr(number))


_ARITHMETIC: dict[Any, Callable[[Quotient, Quotient], Quotient]] = {
    add: Quotient.plus,
    sub: Quotient.minus,
    mul: Quotient.times,
}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)


def _apply(operation: Callable[[Any, Any], Any], *operands: Any) -> Any:
    path = next(one._path for one in operands if is_symbolic(one))
    operands = tuple(map(_built_in, operands))
    kinds = [kind_of(one) for one in operands]
    if not {int, bool, Fraction, float}.issuperset(kinds):
        return _with_other_type(operation, operands, path)
    if any(type(one) is float and not math.isfinite(one) for one in operands):
        by_sign = operation is mul or operation in _DIVISIONS
        if operation is operator.mod:
            path.escape("a remainder by infinity")
        signs = [by_sign and (one > 0) - (one < 0) if is_symbolic(one) else one for one in operands]
        return operation(*signs)
    first, second = [
        one._exact()
        if is_symbolic(one)
        else Quotient.of(_meant_by(one) if type(one) is float else one)
        for one in operands
    ]
    kind = float if float in kinds else Fraction if Fraction in kinds else int
    if operation in _ARITHMETIC or operation in _DIVISIONS:
        if kind is float or (kind is int and operation is operator.truediv):
            _allow_for_rounding(first, path)
            _allow_for_rounding(second, path)
        if operation in _ARITHMETIC:
            return _made(_ARITHMETIC[operation](first, second), path, kind)
        return _divided(operation, first, second, path, kind)
    if int not in kinds and any(type(one) is float and _meant_by(one) != one for one in operands):
        path.round_off()
    return _compared(operation, first, second, path)


def _compared(operation: Callable[..., Any], first: Quotient, second: Quotient, path: Path) -> bool:
    excess = first.minus(second)
    if path.rounding is not None and not path.is_close:
        path.is_close = abs(excess.at(path.point)) * 10**9 <= 1 + abs(first.at(path.point))
    if operation in (operator.gt, operator.le):
        return path.has_positive(excess) is (operation is operator.gt)
    if operation in (operator.lt, operator.ge):
        return path.has_positive(excess.negated()) is (operation is operator.lt)
    return not (path.has_positive(excess) or path.has_positive(excess.negated()))


def _divided(operation: Any, first: Quotient, second: Quotient, path: Path, kind: type) -> Sym:
    if path.has_positive(second):
        ratio = first.over(second)
    elif path.has_positive(second.negated()):
        ratio = first.negated().over(second.negated())
    else:
        raise ZeroDivisionError("division by zero")
    if operation is operator.truediv:
        return _made(ratio, path, float if kind is int else kind)
    path.is_close |= path.rounding is not None
    if operation is operator.floordiv:
        return _made(ratio.floor(), path, float if kind is float else int)
    return _made(first.minus(second.times(ratio.floor())), path, kind)


def _built_in(value: Any) -> Any:
    kind = type(value)
    if kind.__module__ == "numpy" and kind.__name__ in ("int64", "float64", "bool", "bool_"):
        return value.item()
    return value


def _with_other_type(operation: Callable[..., Any], operands: tuple[Any, ...], path: Path) -> Any:
    other = next(one for one in operands if not is_symbolic(one))
    if path.uses_arrays and isinstance(other, sys.modules["numpy"].ndarray):
        from .arrays import array_of

        return operation(*map(array_of, operands))
    if operation is mul and type(other) in (str, list, tuple):
        what = "a utility or a time is used as a count"
    elif other is None or type(other) in (str, list, tuple, dict) or hasattr(other, "_is_stand_in"):
        return NotImplemented
    else:
        what = f"a utility or a time meets a {type(other).__name__}"
    return operation(*(one._escaped(what) if is_symbolic(one) else one for one in operands))


def _method(operation: Callable[..., Any], reflected: bool = False) -> Any:
    if reflected:
        return lambda self, other: _apply(operation, other, self)
    return lambda self, other: _apply(operation, self, other)


def _escaping(operation: Callable[..., Any], what: str, reflected: bool = False) -> Any:
    def method(*operands: Any) -> Any:
        is_text = operation in (str, repr, format)
        values = [one._escaped(what, is_text) if is_symbolic(one) else one for one in operands]
        return operation(*(values[::-1] if reflected else values))

    return method


for _name in ("lt", "le", "eq", "ge", "gt", "add", "sub", "mul", "truediv", "floordiv", "mod"):
    setattr(Sym, f"__{_name}__", _method(getattr(operator, _name)))
    if len(_name) > 2:
        setattr(Sym, f"__r{_name}__", _method(getattr(operator, _name), reflected=True))
for _name in ("and", "or", "xor", "lshift", "rshift"):
    _meaning = getattr(operator, f"__{_name}__"), "a bit operation on a utility or a time"
    setattr(Sym, f"__{_name}__", _escaping(*_meaning))
    setattr(Sym, f"__r{_name}__", _escaping(*_meaning, reflected=True))

_TEXT = "a utility or a time is turned into text (only printing it can be followed)"
_COMPILED = "a utility or a time goes to compiled code, as {} (write that step in Python)"
for _name, _method_of_sym in {
    "divmod": lambda self, other: (self // other, self % other),
    "rdivmod": lambda self, other: (other // self, other % self),
    "rpow": _escaping(pow, "a utility is used as an exponent", reflected=True),
    "invert": lambda self: -self - 1,
    "int": _escaping(int, _COMPILED.format("an int")),
    "float": _escaping(float, _COMPILED.format("a float")),
    "complex": _escaping(complex, _COMPILED.format("a complex")),
    "index": _escaping(operator.index, "a utility or a time is used as an index or a count"),
    "str": _escaping(str, _TEXT),
    "repr": _escaping(repr, _TEXT),
    "format": _escaping(format, _TEXT),
}.items():
    setattr(Sym, f"__{_name}__", _method_of_sym)
