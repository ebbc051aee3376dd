"""Envy-freeness up to one course, as the paper reads it: choose, then drop."""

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


def ef1(t: Terms, i: int, own: Bundle, other: Bundle) -> Formula:
    mine, views = Sum(i, own), t.views(i, other, less_top=True)

    def less_a_course(view: Sum) -> Formula:
        # With goods alone, dropping a course never does worse than dropping none.
        unchanged = [view] if t.has_chores or not view.courses else []
        return any_of(mine >= rest for rest in [*unchanged, *map(view.without, view.courses)])

    def less_a_chore(view: Sum) -> Formula:
        return any_of(mine.without(chore) >= view for chore in t.possible_chores(i, own))

    changes = [less_a_course, less_a_chore] if t.has_chores else [less_a_course]
    return any_of(
        all_of(provided(view.provided, change(view)) for view in views) for change in changes
    )


EF1 = Property(
    "ef1",
    "no envy once the best course of what one would take from another is dropped",
    Each.PAIR,
    ef1,
    takes_factor=True,
    allows_chores=True,
)
