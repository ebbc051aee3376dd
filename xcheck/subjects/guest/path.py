"""What one run has learnt about the unknowns.

A run follows one point, a whole value for each unknown. Its path is a list of constraints such
that every point that meets them takes the same branches. An operation with no exact meaning is
carried out on the point's value and noted as an escape. It raises nothing, so it cannot be caught.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import mul, neg
from typing import Any

from .printing import only_prints
from .quotients import Quotient, Terms, evaluate, lowest_terms
from .source_lines import line_at, position_of

_MOST_ESCAPES = 3


class Path:
    def __init__(self, point: Sequence[int], highs: Sequence[int]) -> None:
        """No unknown is further from 0 than its entry in `highs`."""
        self.point, self.highs = (*point, 1), highs
        # (coefficients, bound) or (Terms, bound): the sum is at least the bound.
        self.constraints: list[tuple[tuple[Any, ...], int]] = []
        self.escapes: list[str] = []
        self.reads: dict[str, str] = {}  # what the run used that it was given only one value of
        self.literals: list[str] = []  # texts that an id was compared with
        self.written: list[str] = []  # texts in the answer that are not from the instance
        self.draws: list[int] = []  # for each random draw, how many constraints came before it
        self.is_homogeneous = True  # every comparison was linear, with no constant
        self.needs_range = False  # a number was found small enough for a machine type
        self.rounding: str | None = None  # where floating point was first taken to be exact
        self.is_close = False  # rounding may decide a branch at this very point
        self.uses_arrays = False
        self._known: dict[tuple[Any, ...], bool] = {}

    def is_positive(self, form: tuple[int, ...]) -> bool:
        """A form has a whole coefficient for each unknown, then a constant."""
        answer = self._known.get(form)
        if answer is None:
            answer = self._known[form] = sum(map(mul, form, self.point)) > 0
            sides = _sides(form)
            if sides is not None:
                self.constraints.append(sides[answer])
                if form[-1]:
                    self.is_homogeneous = False
        return answer

    def has_positive(self, number: Quotient) -> bool:
        if number.is_linear:
            return self.is_positive(form_of(number.top.items(), len(self.highs)))
        terms, _ = lowest_terms(number.top)
        answer = self._known.get(terms)
        if answer is None:
            answer = self._known[terms] = evaluate(terms, self.point) > 0
            self.constraints.append(_polynomial_sides(terms)[answer])
            self.is_homogeneous = False
        return answer

    def join(self, other: Path) -> None:
        """Goes on with another run at the same point."""
        known = set(self.constraints)
        self.constraints += [one for one in other.constraints if one not in known]
        self.reads = {**other.reads, **self.reads}
        self.is_homogeneous &= other.is_homogeneous
        self.needs_range |= other.needs_range
        self.rounding = self.rounding or other.rounding

    def escape(self, what: str, *, is_text: bool = False) -> None:
        if len(self.escapes) >= _MOST_ESCAPES:
            return
        position = position_of(sys._getframe())
        if not (is_text and only_prints(*position)):
            note = f"{what} at {line_at(*position)}"
            if note not in self.escapes:
                self.escapes.append(note)

    def read(self, aspect: str) -> None:
        if aspect not in self.reads:
            self.reads[aspect] = line_at(*position_of(sys._getframe()))

    def round_off(self) -> None:
        self.rounding = self.rounding or line_at(*position_of(sys._getframe()))


def form_of(linear: Iterable[Any], size: int) -> tuple[int, ...]:
    form = [0] * (size + 1)
    for monomial, term in linear:
        form[monomial[0] if monomial else -1] = term
    return tuple(form)


def condition_for(positive: Quotient, size: int) -> Any:
    """The constraint that a path records when a number that varies is above 0."""
    terms, _ = lowest_terms(positive.top)
    sides: Any = _sides(form_of(terms, size)) if positive.is_linear else _polynomial_sides(terms)
    return sides[True]


@lru_cache(maxsize=200_000)
def _sides(form: tuple[int, ...]) -> tuple[Any, Any] | None:
    """The constraints for "form <= 0" and "form > 0", in lowest terms. None for a constant."""
    divisor = reduce(math.gcd, form[:-1], 0)
    if not divisor:
        return None
    coefficients = tuple(term // divisor for term in form[:-1])
    bound = -form[-1] // divisor + 1
    return (tuple(map(neg, coefficients)), 1 - bound), (coefficients, bound)


def _polynomial_sides(terms: Terms) -> tuple[Any, Any]:
    varying = tuple(item for item in terms if item[0])
    bound = 1 - dict(terms).get((), 0)
    return (tuple((monomial, -term) for monomial, term in varying), 1 - bound), (varying, bound)
