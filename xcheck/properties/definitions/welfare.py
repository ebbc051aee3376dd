"""No other allocation has greater welfare, or has it at no one's expense."""

from xcheck.model.allocation import Allocation
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    all_of,
    at_least,
    provided,
)
from xcheck.properties.terms import Terms


def pareto(t: Terms, allocation: Allocation) -> Formula:
    story = "could be {value} with no one worse off{changes}"
    return all_of(
        provided(
            (
                new >= old
                for old, new in zip(t.utilities(allocation), t.utilities(rival), strict=True)
            ),
            t.welfare(allocation) >= t.welfare(rival, story),
        )
        for rival in t.rivals
    )


def max_welfare(t: Terms, allocation: Allocation) -> Formula:
    rivals = (t.welfare(rival, "could be {value}{changes}") for rival in t.rivals)
    return at_least(t.welfare(allocation), rivals)


PARETO = Property(
    "pareto",
    "no allocation helps someone and hurts no one",
    Each.ALLOCATION,
    pareto,
    allows_chores=True,
)
MAX_WELFARE = Property(
    "max-welfare",
    "no allocation has a greater sum of utilities",
    Each.ALLOCATION,
    max_welfare,
    takes_factor=True,
    allows_chores=True,
)
