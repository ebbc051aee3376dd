"""No envy of the unallocated seats."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    Sum,
    at_least,
)
from xcheck.properties.terms import Terms


def charity_ef(t: Terms, i: int, own: Bundle, charity: Bundle) -> Formula:
    return at_least(
        Sum(i, own), t.best(i, charity, "from the unallocated seats could take {worth}")
    )


def stable(t: Terms, i: int, own: Bundle, charity: Bundle) -> Formula:
    pool = tuple(sorted({*charity, *own}))
    return at_least(
        Sum(i, own), t.best(i, pool, "from the unallocated seats and their own could take {worth}")
    )


CHARITY_EF = Property(
    "charity-ef",
    "no one would swap their bundle for unallocated seats",
    Each.STUDENT,
    charity_ef,
    takes_factor=True,
)
STABLE = Property(
    "stable",
    "no one gains by mixing unallocated seats with their own",
    Each.STUDENT,
    stable,
    takes_factor=True,
)
