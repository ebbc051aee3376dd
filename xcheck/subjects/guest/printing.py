"""Recognises lines that print utilities and do nothing else with their text."""

from __future__ import annotations

import ast
import linecache
import sys
from functools import lru_cache

_LOGGERS = ("logging", "logger", "log", "LOGGER", "LOG")
_LEVELS = ("debug", "info", "warning", "error")
_SUMMARIES = ("sum", "len", "max", "min", "abs", "sorted", "list", "values", "items")


def only_prints(path: str, line: int) -> bool:
    redirected = not {sys.stdout, sys.stderr} <= {sys.__stdout__, sys.__stderr__}
    return not redirected and line in _printing_lines(path)


@lru_cache(maxsize=None)  # noqa: UP033
def _printing_lines(path: str) -> set[int]:
    try:
        tree = ast.parse("".join(linecache.getlines(path)))
    except (SyntaxError, ValueError):
        return set()
    printing: set[int] = set()
    other: set[int] = set()
    pending: list[ast.AST] = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Expr) and _is_printing(node.value):
            printing.update(getattr(part, "lineno", node.lineno) for part in ast.walk(node))
        else:
            other.add(getattr(node, "lineno", 0))
            pending += ast.iter_child_nodes(node)
    return printing - other


def _is_printing(call: ast.AST) -> bool:
    if not isinstance(call, ast.Call):
        return False
    owner, _, name = _dotted(call.func).rpartition(".")
    if (owner, name) != ("", "print") and not (owner in _LOGGERS and name in _LEVELS):
        return False
    if any(one.arg == "file" and _dotted(one.value) != "sys.stderr" for one in call.keywords):
        return False
    return all(map(_is_message, [*call.args, *(one.value for one in call.keywords)]))


def _is_message(node: ast.AST) -> bool:
    """Text is made only as the last step, so nothing can depend on it."""
    if isinstance(node, ast.JoinedStr):
        return all(map(_is_message, node.values))
    if isinstance(node, ast.FormattedValue):
        return _makes_no_text(node.value)
    if isinstance(node, ast.BinOp) and isinstance(node.op, (ast.Add, ast.Mod)):
        return _is_message(node.left) and _is_message(node.right)
    if isinstance(node, ast.Call) and _name(node.func) in ("str", "repr", "format"):
        parts = [node.func, *node.args, *(one.value for one in node.keywords)]
        return all(map(_makes_no_text, parts))
    return _makes_no_text(node)


def _makes_no_text(node: ast.AST) -> bool:
    return not any(
        isinstance(part, (ast.JoinedStr, ast.Mod))
        or (isinstance(part, ast.Call) and (part.keywords or _name(part.func) not in _SUMMARIES))
        for part in ast.walk(node)
    )


def _name(node: ast.AST) -> str:
    return _dotted(node).rpartition(".")[2]


def _dotted(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else "?"
