"""The egalitarian optimum."""

from xcheck.model.allocation import Allocation
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    all_of,
    any_of,
)
from xcheck.properties.terms import Terms


def max_min(t: Terms, allocation: Allocation) -> Formula:
    return all_of(
        any_of(mine >= theirs for theirs in others)
        for rival in t.rivals
        for others in [t.utilities(rival, "everyone could have at least {value}{changes}")]
        for mine in t.utilities(allocation)
    )


MAX_MIN = Property(
    "max-min",
    "no allocation has a greater least utility",
    Each.ALLOCATION,
    max_min,
    takes_factor=True,
    allows_chores=True,
)
