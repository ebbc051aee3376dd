"""Utilities nearer to 0, for shrinking."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from xcheck.families.assembly import replaced, with_row, with_utilities
from xcheck.families.family import Family
from xcheck.findings.steps import below, towards
from xcheck.model.instance import Instance


def smaller_scale(instance: Instance, family: Family) -> Iterator[Instance]:
    """Utilities that are in balance can only fall together."""
    rows, least = [one.utilities for one in instance.students], abs(family.utility.clip(0))
    groups = [range(len(rows))] + [
        range(i, i + 1) for i in range(len(rows)) if not family.identical
    ]
    for group in groups:
        for mapping in _mappings(sorted({abs(u) for i in group for u in rows[i]}), least):
            new = {size: max(least, min(size, lower)) for size, lower in mapping.items()}
            changed = {
                row: tuple([new.get(u, u) if u >= 0 else -new.get(-u, -u) for u in row])
                for row in rows
            }
            yield with_utilities(
                instance, [changed[r] if i in group else r for i, r in enumerate(rows)]
            )


def _mappings(sizes: list[int], least: int) -> Iterator[dict[int, int]]:
    for first in (least, least + 1):
        yield {size: first + rank for rank, size in enumerate(sizes)}
    for a, b in ((1, 10), (1, 2), (3, 4)):
        yield {size: size * a // b for size in sizes}
    for at, size in enumerate(sizes):
        for lower in below(size, sizes[at - 1] if at else least):
            yield {above: above - size + lower for above in sizes[at:]}
            yield {size: lower}


def smaller_utilities(
    instance: Instance, family: Family, every: bool = False
) -> Iterator[Instance]:
    for i, row in _rows(instance, family):
        for j, utility in enumerate(row):
            as_a_good = [-utility] if 0 < -utility <= family.utility.high else []
            for value in towards(utility, _goal(utility, family), every) + as_a_good:
                yield with_row(instance, family.identical, i, replaced(row, j, value))


def smaller_pairs(instance: Instance, family: Family) -> Iterator[Instance]:
    """For a sum that must stay equal to another."""
    for i, row in _rows(instance, family):
        for j, k in combinations(range(len(row)), 2) if len(row) <= 12 else ():
            room = min(abs(row[at] - _goal(row[at], family)) for at in (j, k))
            for left in below(room, 0):
                values = list(row)
                for at in (j, k):
                    values[at] -= room - left if row[at] > 0 else left - room
                yield with_row(instance, family.identical, i, tuple(values))


def _goal(utility: int, family: Family) -> int:
    """A utility from a corpus may be nearer to 0 than its family allows. It then stays."""
    return min(family.utility.clip(0), utility, key=abs)


def _rows(instance: Instance, family: Family) -> Iterator[tuple[int, Sequence[int]]]:
    students = instance.students[:1] if family.identical else instance.students
    return enumerate(student.utilities for student in students)
