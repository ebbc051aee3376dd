"""Recognises a property written like a test, which passes by returning nothing."""

from __future__ import annotations

import ast
import inspect
import textwrap
from collections.abc import Callable


def passing_silently(function: Callable[..., object]) -> Callable[..., object]:
    """Any other function that returns None has forgotten its `return`, and must not pass."""
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    except (OSError, TypeError, SyntaxError, IndexError):
        return function
    if not isinstance(definition, ast.FunctionDef):
        return function
    if _returns_a_value(definition) or not _ends_in_assertion(definition):
        return function

    def truth(*arguments: object) -> object:
        answer = function(*arguments)
        return True if answer is None else answer

    return truth


def _returns_a_value(node: ast.AST) -> bool:
    if isinstance(node, ast.Return):
        return node.value is not None
    inner = ast.iter_child_nodes(node)
    return any(_returns_a_value(one) for one in inner if not isinstance(one, ast.FunctionDef))


def _ends_in_assertion(node: ast.AST) -> bool:
    blocks = (getattr(node, name, None) for name in ("body", "orelse"))
    return isinstance(node, (ast.Assert, ast.Raise)) or any(
        _ends_in_assertion(block[-1]) for block in blocks if block
    )
