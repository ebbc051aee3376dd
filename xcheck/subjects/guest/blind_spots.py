"""Instructions that can tell things about a symbolic number without its noticing."""

from __future__ import annotations

import dis
import inspect
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from types import CodeType, FrameType

from .labels import Label
from .symbolic import is_symbolic

_PRYING = ((type, "type(), unlike isinstance(),"), (id, "id()"), (sys.getsizeof, "getsizeof()"))
_UNKNOWN = object()
_SET_OPERATORS = {"&", "|", "^", "AND", "OR", "XOR"}


@lru_cache(maxsize=None)  # noqa: UP033
def blind_spots(code: CodeType) -> dict[int, Callable[[FrameType], str | None]]:
    """By offset, a test to make before the instruction runs. It describes the danger, if any."""
    spots: dict[int, Callable[[FrameType], str | None]] = {}
    offsets: list[int] = []  # a long instruction is reported at its prefix
    operand: list[dis.Instruction] = []  # a variable or a constant, and attributes of it
    for one in dis.get_instructions(code):
        offsets.append(one.offset)
        if one.opname == "EXTENDED_ARG":
            continue
        if one.opname == "IS_OP" or (one.opname == "COMPARE_OP" and one.argval.startswith("is")):
            spots.update(dict.fromkeys(offsets, partial(_identity_test, operand)))
        if one.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            operand = [*operand, one] if operand else []
        else:
            operand = [one] if "LOAD_" in one.opname else []
        if operand and operand[0].opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            spots.update(dict.fromkeys(offsets, partial(_prying_function, operand)))
        offsets = []
    return spots


def _prying_function(operand: list[dis.Instruction], frame: FrameType) -> str | None:
    if len(operand) > 1 and operand[-1].argval not in ("type", "id", "getsizeof"):
        return None
    value = _value_of(operand, frame)
    return next(
        (f"{name} may be given a utility or an id" for one, name in _PRYING if value is one), None
    )


def _identity_test(operand: list[dis.Instruction], frame: FrameType) -> str | None:
    value = _value_of(operand, frame) if operand else _UNKNOWN
    if value is _UNKNOWN or is_symbolic(value) or type(value) in (Label, int, float, Fraction):
        return "`is` may compare utilities or ids (use ==)"
    return None


def _value_of(operand: list[dis.Instruction], frame: FrameType) -> object:
    first = operand[0]
    if first.opname == "LOAD_COMMON_CONSTANT":  # Python 3.14 checks that `any` is the built-in
        return None
    if first.opname in ("LOAD_CONST", "LOAD_SMALL_INT"):
        value = first.argval
    else:
        name = first.argval[-1] if isinstance(first.argval, tuple) else first.argval
        scopes = [frame.f_globals, frame.f_builtins]
        if first.opname != "LOAD_GLOBAL":
            scopes.insert(0, frame.f_locals)
        value = next((scope[name] for scope in scopes if name in scope), _UNKNOWN)
    for attribute in operand[1:]:
        if attribute.argval == "__class__":  # as in a dataclass's ==; stand-ins answer it truly
            value = type
            continue
        holder, value = value, inspect.getattr_static(value, attribute.argval, _UNKNOWN)
        if inspect.ismemberdescriptor(value):  # a slot
            value = getattr(holder, attribute.argval, _UNKNOWN)
        elif hasattr(type(value), "__get__") and not callable(
            value
        ):  # a property may give anything
            return _UNKNOWN
    return value


@lru_cache(maxsize=None)  # noqa: UP033
def may_make_sets(code: CodeType) -> bool:
    instructions = list(dis.get_instructions(code))
    operators = {one.argrepr.rstrip("=") or one.opname.partition("_")[2] for one in instructions}
    return bool(
        {"set", "frozenset"}.intersection(code.co_names)
        or any(one.opname == "BUILD_SET" for one in instructions)
        # The views of a dict have the operators of a set.
        or ("keys" in code.co_names and operators & {"-", "SUBTRACT", *_SET_OPERATORS})
        or ("items" in code.co_names and operators & _SET_OPERATORS)
    )


@lru_cache(maxsize=None)  # noqa: UP033
def failed_assertions(code: CodeType) -> frozenset[int]:
    """The offsets from which only the message of an AssertionError is left to work out."""
    every = list(dis.get_instructions(code))
    return frozenset(
        one.offset
        for one, after in zip(every, every[1:])  # noqa: B905, RUF007
        if (one.opname == "LOAD_ASSERTION_ERROR" or _is_assertion_error(one))
        and not after.opname.endswith(("EXC_MATCH", "COMPARE_OP", "BUILD_TUPLE"))
    )


def _is_assertion_error(one: dis.Instruction) -> bool:
    return one.opname in ("LOAD_GLOBAL", "LOAD_COMMON_CONSTANT") and "AssertionError" in one.argrepr
