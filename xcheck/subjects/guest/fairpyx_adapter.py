"""An algorithm of the fairpyx library, as a function of the plain form."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from typing import Any


def fairpyx_allocator(name: str) -> Callable[[dict[str, Any]], object]:
    try:
        import fairpyx
        import fairpyx.algorithms
    except ImportError as error:
        raise ImportError(
            f"{error}. fairpyx 0.1 needs an environment of its own: install 'fairpyx==0.1' and "
            "'numpy<2' there, and name its interpreter with --python"
        ) from None
    known = {key: value for key, value in vars(fairpyx.algorithms).items() if callable(value)}
    if name not in known:
        close = difflib.get_close_matches(name, list(known), n=3) or sorted(known)
        raise LookupError(f"fairpyx has no algorithm {name!r}; it has {', '.join(close)}")

    def allocate(instance: dict[str, Any]) -> object:
        courses, students = instance["courses"], instance["students"]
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
        return fairpyx.divide(known[name], instance=problem)

    return allocate
