"""Brings an instance back to `--sorted` and `--equal-totals` after it is drawn or changed."""

from collections.abc import Sequence

from xcheck.families.assembly import in_time_order, with_utilities
from xcheck.families.family import Bounds, Family
from xcheck.model.instance import Instance


def fitted(
    instance: Instance, family: Family, model: int = 0, first: int = 0, evenly: bool = True
) -> Instance:
    """All take the total of student `model`, by changes that begin at course `first`."""
    if family.equal_totals and instance.students:
        rows = [student.utilities for student in instance.students]
        scale = 10**instance.decimals
        bounds = Bounds(family.utility.low * scale, family.utility.high * scale)
        total = sum(rows[model])
        instance = with_utilities(
            instance, [_with_total(row, total, bounds, first, evenly) for row in rows]
        )
    return in_time_order(instance) if family.sorted else instance


def _with_total(
    row: Sequence[int], total: int, bounds: Bounds, first: int, evenly: bool
) -> Sequence[int]:
    if not (missing := total - sum(row)):
        return row
    values, m = list(row), len(row)
    # An even pass may run into the bounds, so one that takes all it can comes after it.
    for step in range(0 if evenly else m, 2 * m):
        j = (first + step) % m
        change = bounds.clip(values[j] + missing // max(1, m - step)) - values[j]
        values[j], missing = values[j] + change, missing - change
    return values
