"""Feasible envy-freeness up to one course: drop, then choose."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    TRUE,
    Formula,
    Sum,
    any_of,
    at_least,
)
from xcheck.properties.terms import Terms


def fef1(t: Terms, i: int, own: Bundle, other: Bundle) -> Formula:
    if not other:
        return TRUE
    return any_of(at_least(Sum(i, own), t.views(i, other, dropped)) for dropped in other)


FEF1 = Property(
    "fef1",
    "no envy once some one course is taken out of the other bundle",
    Each.PAIR,
    fef1,
    takes_factor=True,
)
