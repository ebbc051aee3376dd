"""Proportionality, and its relaxations by one course."""

from xcheck.model.allocation import Bundle
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    Formula,
    Sum,
    all_of,
    any_of,
    provided,
)
from xcheck.properties.terms import Terms


def prop(t: Terms, i: int, own: Bundle, _: Bundle) -> Formula:
    return Sum(i, own) >= t.proportional_share(i)


def prop1(t: Terms, i: int, own: Bundle, _: Bundle) -> Formula:
    mine, share = Sum(i, own), t.proportional_share(i)
    changed = [*map(mine.plus, t.outside(i, own)), *map(mine.without, t.possible_chores(i, own))]
    return any_of(had >= share for had in [mine, *changed])


def propx(t: Terms, i: int, own: Bundle, _: Bundle) -> Formula:
    mine, share = Sum(i, own), t.proportional_share(i)
    return all_of(
        [provided([t.is_good(i, g)], mine.plus(g) >= share) for g in t.outside(i, own)]
        + [
            provided([t.is_chore(i, c)], mine.without(c) >= share)
            for c in t.possible_chores(i, own)
        ]
    )


PROP = Property(
    "prop",
    "each of n students has 1/n of their utility for all seats",
    Each.STUDENT,
    prop,
    takes_factor=True,
    allows_chores=True,
)
PROP1 = Property(
    "prop1", "prop, if need be with some one course added", Each.STUDENT, prop1, allows_chores=True
)
PROPX = Property(
    "propx", "prop with any one wanted course added", Each.STUDENT, propx, allows_chores=True
)
