"""NumPy arrays of symbolic numbers, which behave as arrays of int64 or float64 would."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .labels import Label
from .overrides import Overrides
from .symbolic import is_symbolic, kind_of, plain

_CREATING = "zeros ones empty full zeros_like ones_like empty_like full_like"
_CONVERTING = "array asarray fromiter"
_COMPARING = "isclose allclose"
# Their result depends only on the order of the numbers, but on ties it differs by dtype.
_RANKING = "argsort argpartition lexsort"
# These work on objects just as they do on numbers.
_GENERIC = (
    "sum prod cumsum mean max min amax amin argmax argmin sort dot outer diff where maximum "
    "minimum abs absolute add subtract multiply divide true_divide negative clip any all nonzero "
    "flatnonzero argwhere count_nonzero copy stack vstack hstack column_stack concatenate append "
    "delete tile repeat take take_along_axis transpose reshape ravel flip roll diag trace shape "
    "ndim size isinf isnan isfinite unravel_index log matmul"
)
_REAL = {
    name: getattr(np, name)
    for name in f"{_CREATING} {_CONVERTING} {_COMPARING} {_RANKING} {_GENERIC}".split()
}


def _quotient(top: Any, bottom: Any) -> Any:
    if bottom != 0:
        return top / bottom
    return math.inf if top > 0 else -math.inf if top < 0 else math.nan


_ELEMENTWISE: dict[Any, Any] = {
    np.true_divide: np.frompyfunc(_quotient, 2, 1),
    np.log: np.frompyfunc(lambda one: math.log(one) if one != 0 else -math.inf, 1, 1),
    np.isinf: np.vectorize(lambda one: math.isinf(one), [bool]),
    np.isnan: np.vectorize(lambda one: math.isnan(one), [bool]),
    np.isfinite: np.vectorize(lambda one: math.isfinite(one), [bool]),
}


class Array(np.ndarray):
    """Its numbers are all of one kind, int or float."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **named: Any) -> Any:
        out = named.pop("out", None)
        if out is not None:
            named["out"] = tuple(map(_bare, out))
        inputs = tuple(_bare(array_of(one)) if _is_unknown(one) else one for one in inputs)
        if method == "__call__" and ufunc in _ELEMENTWISE:
            result = _ELEMENTWISE[ufunc](*inputs, **named)
        else:
            result = getattr(ufunc, method)(*inputs, **named)
        return _wrapped(result) if out is None else out[0]

    def __array_function__(self, function: Any, types: Any, arguments: Any, named: Any) -> Any:
        if function.__name__ not in _REAL:
            _escape(f"numpy.{function.__name__} cannot be followed (write that step in Python)")
        return _wrapped(super().__array_function__(function, types, arguments, named))

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(_index(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        kind = kind_of(self.flat[0]) if self.size else float
        super().__setitem__(_index(index), _cast(_objects(value), kind)[()])

    def fill(self, value: Any) -> None:
        self[...] = value

    def astype(self, dtype: Any, *more: Any, **named: Any) -> Any:
        kind = _kind_for(dtype)
        return _cast(self, kind).view(Array) if kind else _bare(self).astype(dtype, *more, **named)

    def argsort(self, *more: Any, **named: Any) -> Any:
        return _rank(np.ndarray.argsort, self, *more, **named)

    def argpartition(self, *more: Any, **named: Any) -> Any:
        return _rank(np.ndarray.argpartition, self, *more, **named)

    def argmax(self, *more: Any, **named: Any) -> Any:
        return _without_nan(self).argmax(*more, **named)

    def argmin(self, *more: Any, **named: Any) -> Any:
        return _without_nan(self).argmin(*more, **named)


def array_of(value: Any) -> Any:
    cells = _objects(value)
    kind = float if any(kind_of(one) is float for one in cells.flat) else int
    return _cast(cells, kind).view(Array)


def _escape(what: str) -> None:
    if Overrides.current is not None:
        Overrides.current.path.escape(what)


def _bare(value: Any) -> Any:
    return value.view(np.ndarray) if type(value) is Array else value


def _wrapped(value: Any) -> Any:
    if type(value) in (np.ndarray, Array) and value.dtype == object and value.size:
        kinds = {kind_of(one) for one in value.flat}
        if kinds == {int, float}:
            return array_of(value)
        if kinds <= {int, float}:
            return value.view(Array)  # it may share its cells with another
    return value


def _objects(value: Any) -> Any:
    """Cell by cell, since NumPy would ask each stand-in whether it is an array."""
    if isinstance(value, np.ndarray):
        return _bare(value).astype(object)
    if type(value) in (list, tuple):
        return _REAL["stack"](list(map(_objects, value))) if value else _REAL["empty"](0, object)
    cell = _REAL["empty"]((), object)
    cell.fill(value.item() if issubclass(type(value), np.generic) else value)
    return cell


def _cast(cells: Any, kind: type) -> Any:
    def convert(one: Any) -> Any:
        if not is_symbolic(one):
            return kind(one)
        return one if one._kind is kind else one._as(float) if kind is float else math.trunc(one)

    result = _REAL["empty"](cells.shape, object)
    for index in np.ndindex(cells.shape):
        result[index] = convert(_bare(cells)[index])
    return result


def _kind_for(dtype: Any) -> type | None:
    return {"int64": int, "float64": float}.get(np.dtype(dtype).name)


def _holds(value: Any, test: Callable[[Any], bool]) -> bool:
    if type(value) in (list, tuple):
        return any(_holds(one, test) for one in value)
    return test(value)


def _is_unknown(value: Any) -> bool:
    return _holds(value, lambda one: type(one) is Array or is_symbolic(one))


def _index(index: Any) -> Any:
    if type(index) is tuple:
        return tuple(map(_index, index))
    return _bare(index).astype(int) if type(index) is Array else index


def _without_nan(array: Any) -> Any:
    """NumPy takes nan for the extreme, which comparing objects does not."""
    is_nan = [type(one) is float and one != one for one in array.flat]
    if any(is_nan):
        _escape("an array holds nan")
    return _bare(array)


def _ranked(array: Any, by_row: bool) -> Any:
    """The numbers at this point, once the path has settled their order and every tie."""
    cells = _without_nan(array)
    for row in cells if by_row and cells.ndim == 2 else [cells.ravel()]:
        ordered = sorted(row)
        for at in range(1, len(ordered)):
            _ = ordered[at - 1] == ordered[at]
    return _REAL["array"]([plain(one) for one in cells.flat]).reshape(cells.shape)


def _create(real: Any, *arguments: Any, **named: Any) -> Any:
    if real.__name__.endswith("_like") and type(arguments[0]) is Array:
        arguments = (_REAL["array"](_mapped(plain, arguments[0].tolist())), *arguments[1:])
    array = real(*map(plain, arguments), **named)
    kind = _kind_for(array.dtype)
    if kind is None:
        return real(*arguments, **named)
    if real.__name__.startswith("empty"):
        array.fill(0)
    array = _cast(_objects(array), kind).view(Array)
    if real.__name__.startswith("full") and len(arguments) > 1:
        array.fill(arguments[1])
    return array


def _mapped(function: Callable[[Any], Any], value: Any) -> Any:
    return [_mapped(function, one) for one in value] if type(value) is list else function(value)


def _convert(real: Any, values: Any, dtype: Any = None, **named: Any) -> Any:
    values = list(values) if real.__name__ == "fromiter" else values
    if dtype is None and _holds(values, lambda one: type(one) is Label):
        return _objects(values)
    if not _is_unknown(values) or named or (dtype is not None and not _kind_for(dtype)):
        return real(values, dtype, **named)
    if real.__name__ == "asarray" and type(values) is Array and dtype is None:
        return values
    return array_of(values) if dtype is None else array_of(values).astype(dtype)


def _rank(real: Any, values: Any, *more: Any, **named: Any) -> Any:
    if _is_unknown(values):
        values = _ranked(array_of(values), not more and named.get("axis", -1) in (-1, 1))
    return real(values, *more, **named)


def _call(real: Any, *arguments: Any, **named: Any) -> Any:
    def lifted(value: Any) -> Any:
        if type(value) is Array or not _is_unknown(value):
            return value
        is_arrays = type(value) in (list, tuple) and real.__name__.endswith(("stack", "enate"))
        return list(map(lifted, value)) if is_arrays else array_of(value)

    result = real(*map(lifted, arguments), **named)
    return result[()] if type(result) is Array and not result.ndim else _wrapped(result)


def _is_close(real: Any, a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    if not _is_unknown([a, b]):
        return real(a, b, rtol, atol)
    test = np.vectorize(
        lambda x, y: x == y or abs(x - y) <= atol + rtol * abs(y) < math.inf, [bool]
    )
    result = test(_objects(a), _objects(b))[()]
    return bool(result.all()) if real.__name__ == "allclose" else result


class _Override:
    def __init__(self, real: Any, symbolic: Callable[..., Any]) -> None:
        self._real, self._symbolic = real, symbolic

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        overrides = Overrides.current
        if overrides is None or not overrides.is_users(sys._getframe(1)):
            return self._real(*arguments, **named)
        overrides.path.uses_arrays = overrides.path.needs_range = True
        return self._symbolic(self._real, *arguments, **named)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


FUNCTIONS = {
    name: _Override(_REAL[name], symbolic)
    for names, symbolic in (
        (_CREATING, _create),
        (_CONVERTING, _convert),
        (_RANKING, _rank),
        (_GENERIC, _call),
        (_COMPARING, _is_close),
    )
    for name in names.split()
}
