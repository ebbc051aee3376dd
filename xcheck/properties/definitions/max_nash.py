"""The greatest Nash welfare."""

import math

from xcheck.model.allocation import Allocation, own_values
from xcheck.properties.definition import Each, Property
from xcheck.properties.formulas import (
    TRUE,
    Breach,
    Formula,
)
from xcheck.properties.terms import Terms

_SHOWN = 12


def max_nash(t: Terms, allocation: Allocation) -> Formula:
    def score(one: Allocation) -> tuple[int, int]:
        positive = [own for own in own_values(t.instance, one) if own > 0]
        return len(positive), math.prod(positive)

    def product(one: Allocation) -> str:
        factors = [str(t.instance.in_units(own)) for own in own_values(t.instance, one) if own > 0]
        return " * ".join(factors[:_SHOWN] + ["..."] * (len(factors) > _SHOWN))

    best = max(t.rivals, key=score)
    if score(allocation) >= score(best):
        return TRUE
    ours, theirs = score(allocation)[0], score(best)[0]
    if ours < theirs:
        return Breach(
            f"The number of students above 0 is {ours}, but could be {theirs}", better=best
        )
    message = f"The product of utilities is {product(allocation)}, but could be {product(best)}"
    return Breach(message, better=best)


MAX_NASH = Property(
    "max-nash",
    "the most students above 0, and then the greatest product of their utilities",
    Each.ALLOCATION,
    max_nash,
    is_linear=False,
)
