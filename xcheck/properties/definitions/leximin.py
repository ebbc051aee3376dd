"""The egalitarian optimum, with ties broken by the next poorest student, and so on."""

from collections.abc import Sequence

from xcheck.model.allocation import Allocation
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    Sum,
    all_of,
    provided,
)
from xcheck.properties.terms import Terms


def leximin(t: Terms, allocation: Allocation) -> Formula:
    story = "the utilities in ascending order could be {ascending}{changes}"
    return all_of(
        provided(in_order + also_in_order, _not_below(ours, theirs))
        for rival in t.rivals
        for ours, in_order in t.ascending(t.utilities(allocation))
        for theirs, also_in_order in t.ascending(t.utilities(rival, story))
    )


def _not_below(ours: Sequence[Sum], theirs: Sequence[Sum]) -> Formula:
    """At each place, ours is at least theirs, unless ours was greater at an earlier one."""
    pairs = list(zip(ours, theirs, strict=True))
    not_greater = [other >= mine for mine, other in pairs]
    return all_of(
        provided(not_greater[:at], mine >= other) for at, (mine, other) in enumerate(pairs)
    )


LEXIMIN = Property(
    "leximin",
    "max-min, then the same for the next poorest, and so on",
    Each.ALLOCATION,
    leximin,
    allows_chores=True,
)
