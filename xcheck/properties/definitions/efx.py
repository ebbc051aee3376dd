"""Envy-freeness up to any course."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    Sum,
    all_of,
    at_least,
    provided,
)
from xcheck.properties.terms import Terms


def efx(t: Terms, i: int, own: Bundle, other: Bundle) -> Formula:
    less_a_course = [
        provided(t.is_no_chore(i, g), at_least(Sum(i, own), t.views(i, other, g))) for g in other
    ]
    return all_of(less_a_course + _less_a_chore(t, i, own, other))


def efx_positive(t: Terms, i: int, own: Bundle, other: Bundle) -> Formula:
    less_a_course = [
        provided([t.is_good(i, g)], at_least(Sum(i, own), t.views(i, other, g)))
        for g in t.allowed(i, other)
    ]
    return all_of(less_a_course + _less_a_chore(t, i, own, other))


def _less_a_chore(t: Terms, i: int, own: Bundle, other: Bundle) -> list[Formula]:
    return [
        provided([t.is_chore(i, c)], at_least(Sum(i, own).without(c), t.views(i, other)))
        for c in t.possible_chores(i, own)
    ]


EFX = Property(
    "efx",
    "no envy once any one course is taken out of the other bundle",
    Each.PAIR,
    efx,
    takes_factor=True,
    allows_chores=True,
)
EFX_POSITIVE = Property(
    "efx-positive",
    "efx, taking out only courses that are worth something",
    Each.PAIR,
    efx_positive,
    takes_factor=True,
    allows_chores=True,
)
