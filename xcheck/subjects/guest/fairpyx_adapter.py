"""An algorithm of the fairpyx library, as a function of the plain form."""

from __future__ import annotations

import difflib
import inspect
import random
from collections.abc import Callable
from typing import Any


def fairpyx_allocator(name: str) -> Callable[[dict[str, Any]], object]:
    try:
        import fairpyx
        import fairpyx.algorithms
        import numpy
    except ImportError as error:
        raise ImportError(
            f"{error}. fairpyx 0.1 needs an environment of its own: install 'fairpyx==0.1' and "
            "'numpy<2' there, and name its interpreter with --python"
        ) from None
    known = {key: value for key, value in vars(fairpyx.algorithms).items() if callable(value)}
    if name not in known:
        usable = sorted(key for key, value in known.items() if not _extra_arguments(value))
        close = difflib.get_close_matches(name, usable, n=3) or usable
        raise LookupError(f"fairpyx has no algorithm {name!r}; it has {', '.join(close)}")
    if extra := _extra_arguments(known[name]):
        raise TypeError(
            f"it also needs {', '.join(extra)}, which an instance does not have; "
            "call it from a function of your own"
        )

    def allocate(instance: dict[str, Any]) -> object:
        courses, students = instance["courses"], instance["students"]
        if not courses or not students:  # fairpyx has no such instance
            return {}
        conflicts: dict[str, set[str]] = {course["id"]: set() for course in courses}
        for first, second in instance["conflicts"]:
            conflicts[first].add(second)
            conflicts[second].add(first)
        problem = fairpyx.Instance(
            valuations={student["id"]: student["utilities"] for student in students},
            agent_capacities={student["id"]: student["cap"] for student in students},
            item_capacities={course["id"]: course["seats"] for course in courses},
            item_conflicts=conflicts,
            agent_conflicts={student["id"]: set(student["forbidden"]) for student in students},
            items=list(conflicts),
        )
        # Some algorithms draw lots, and a finding must show again when it is replayed.
        random.seed(0)
        numpy.random.seed(0)
        return fairpyx.divide(known[name], instance=problem)

    return allocate


def _extra_arguments(algorithm: Callable[..., object]) -> list[str]:
    """What it cannot do without, beyond the allocation builder."""
    others = list(inspect.signature(algorithm).parameters.values())[1:]
    return [
        one.name
        for one in others
        if one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]
