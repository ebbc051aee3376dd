"""Envy-freeness."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    Sum,
    at_least,
)
from xcheck.properties.terms import Terms


def ef(t: Terms, i: int, own: Bundle, other: Bundle) -> Formula:
    return at_least(Sum(i, own), t.views(i, other))


EF = Property(
    "ef", "no one prefers another's bundle", Each.PAIR, ef, takes_factor=True, allows_chores=True
)
