"""Envy-freeness up to one course, whatever the envious student could take."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    TRUE,
    Formula,
    Sum,
    any_of,
)
from xcheck.properties.terms import Terms


def ef1_classic(t: Terms, i: int, own: Bundle, other: Bundle) -> Formula:
    if not other:
        return TRUE
    return any_of(Sum(i, own) >= t.whole_view(i, other).without(dropped) for dropped in other)


EF1_CLASSIC = Property(
    "ef1-classic",
    "ef1, as if the envious student had no limits",
    Each.PAIR,
    ef1_classic,
    takes_factor=True,
)
