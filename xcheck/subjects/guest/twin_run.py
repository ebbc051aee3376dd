"""Runs a function on symbolic utilities and again on plain ones, and compares the two runs.

Symbolic numbers cannot see a test of their type, a random draw or a variable that outlives the
call. Those show as something that is watched for, or as the instruction at which the runs part.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any

from .kept_state import Ownership, Stock, first_change
from .symbolic import Path
from .watch import Watch

Attempt = Callable[..., "dict[str, Any]"]


def twin_run(
    attempt: Attempt, arguments: list[Any], unknowns: list[list[int]], point: list[int], high: int
) -> dict[str, Any]:
    """`unknowns[i][j]` is the number of the unknown that stands for u_i(j)."""

    def filled(values: Sequence[object]) -> list[Any]:
        given: list[Any] = json.loads(json.dumps(arguments))
        for student, row in zip(given[0]["students"], unknowns):  # noqa: B905
            student["utilities"] = {
                id_: values[row[j]] for j, id_ in enumerate(student["utilities"])
            }
        return given

    twins = first = _Twins(attempt, filled, point, high)
    if not first.escapes and first.difference is not None:
        # A first call may fill a cache or import a module. That must leave its outcome as it is.
        twins = _Twins(attempt, filled, point, high)
        if twins.difference is not None:
            twins.escapes.append(twins.difference)
        elif (twins.replies, twins.constraints) != (first.replies, first.constraints):
            twins.escapes.append(first.difference)
    return {
        "reply": twins.replies[-1],
        "constraints": twins.constraints,
        "escapes": twins.escapes,
        "spoilt": twins.spoilt,
    }


class _Twins:
    def __init__(
        self, attempt: Attempt, filled: Callable[..., list[Any]], point: list[int], high: int
    ) -> None:
        path, ownership = Path(point, high), Ownership()
        before = Stock(attempt, ownership)
        symbolic, plain = Watch(ownership, symbolic=True), Watch(ownership, symbolic=False)
        self.replies = [symbolic.run(attempt, filled(path.unknowns))]
        self.constraints, self.escapes = list(path.constraints), list(path.escapes)
        between = Stock(attempt, ownership)
        self.replies.append(plain.run(attempt, filled(point)))
        after = Stock(attempt, ownership)

        self.escapes += symbolic.escapes or plain.escapes
        self.spoilt = after.holder_of_unknowns is not None  # later plain calls would meet them
        changes = (
            between.holder_of_unknowns,
            first_change(before.fixed, between.fixed),
            first_change(between.fixed, after.fixed),
            first_change(between.warmed, after.warmed),
        )
        kept = next((name for name in changes if name is not None), None)
        if not after.is_complete:
            self.escapes.append(f"too much global data to watch at {symbolic.line_of(0)}")
        elif kept is not None:
            where = f"in `{kept}` " if kept else ""
            self.escapes.append(
                f"state is kept between calls {where}at {symbolic.line_naming(kept)}"
            )

        self.difference = None
        if symbolic.steps != plain.steps:
            why = "non-determinism, kept state or a test of a type"
            self.difference = (
                f"two runs on one instance part ({why}) at {symbolic.parting_from(plain)}"
            )
        elif self.replies[0] != self.replies[1]:
            self.difference = (
                f"two runs on one instance give different answers at {plain.line_of(-1)}"
            )
