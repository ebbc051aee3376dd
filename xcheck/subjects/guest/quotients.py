"""Exact arithmetic on polynomials in the unknowns, and on their quotients.

A polynomial maps each monomial, a sorted tuple of atoms, to its coefficient. An atom is the number
of an unknown, or a pair of `Terms` that stands for the floor of the first over the second.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, Dict, Tuple  # noqa: UP035

Polynomial = Dict[Tuple[Any, ...], Any]  # noqa: UP006
Terms = Tuple[Any, ...]  # noqa: UP006  # the sorted items of a polynomial with whole coefficients


def evaluate(terms: Iterable[Any], point: Sequence[Any]) -> Any:
    """The point may hold an array for each unknown. A floor over a divisor below 1 is 0."""
    total = 0
    for monomial, term in terms:
        for atom in monomial:
            if type(atom) is int:
                term = term * point[atom]
            else:
                top, bottom = evaluate(atom[0], point), evaluate(atom[1], point)
                term = term * (top // (abs(bottom) + (bottom == 0)) * (bottom > 0))
        total = total + term
    return total


def magnitude(terms: Iterable[Any], highs: Sequence[int]) -> Any:
    """A bound on the absolute value, given one for each unknown."""
    return sum(
        abs(term)
        * math.prod(
            highs[one] if type(one) is int else magnitude(one[0], highs) for one in monomial
        )
        for monomial, term in terms
    )


def lowest_terms(polynomial: Polynomial) -> tuple[Terms, Fraction]:
    """Whole coefficients with no common factor, and the positive number that they are times."""
    scale = 1
    for term in polynomial.values():
        scale *= (term * scale).denominator
    whole = {monomial: int(term * scale) for monomial, term in polynomial.items()}
    divisor = reduce(math.gcd, whole.values(), 0) or 1
    terms = [(monomial, term // divisor) for monomial, term in whole.items()]
    return tuple(sorted(terms, key=lambda item: repr(item[0]))), Fraction(divisor, scale)


def _product(first: Polynomial, factors: Iterable[Iterable[Any]]) -> Polynomial:
    for factor in factors:
        product: Polynomial = {}
        for right, b in factor:
            for left, a in first.items():
                monomial = tuple(sorted(left + right, key=repr)) if left and right else left + right
                product[monomial] = product.get(monomial, 0) + a * b
        first = {monomial: term for monomial, term in product.items() if term}
    return first


def _without(factors: Sequence[Terms], others: Sequence[Terms]) -> tuple[Terms, ...]:
    rest = list(factors)
    for factor in others:
        if factor in rest:
            rest.remove(factor)
    return tuple(rest)


class Quotient:
    """Each factor of the divisor is positive on the path, so the sign is that of `top`."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: tuple[Terms, ...] = ()) -> None:
        self.top, self.bottom = top, bottom

    @classmethod
    def of(cls, number: int | Fraction) -> Quotient:
        return cls({(): number} if number else {})

    @property
    def constant(self) -> Any:
        """None if it varies."""
        return None if any(self.top) or (self.top and self.bottom) else self.top.get((), 0)

    @property
    def is_linear(self) -> bool:
        """Says nothing of the divisor."""
        return all(not one or (len(one) == 1 and type(one[0]) is int) for one in self.top)

    def at(self, point: Sequence[int]) -> Fraction:
        divisor = math.prod(evaluate(factor, point) for factor in self.bottom)
        return Fraction(evaluate(self.top.items(), point), divisor)

    def negated(self) -> Quotient:
        return Quotient({monomial: -term for monomial, term in self.top.items()}, self.bottom)

    def plus(self, other: Quotient) -> Quotient:
        missing = _without(other.bottom, self.bottom)
        top = dict(_product(self.top, missing))
        for monomial, term in _product(other.top, _without(self.bottom, other.bottom)).items():
            top[monomial] = top.get(monomial, 0) + term
        top = {monomial: term for monomial, term in top.items() if term}
        return Quotient(top, self.bottom + missing if top else ())

    def times(self, other: Quotient) -> Quotient:
        top = _product(self.top, [other.top.items()])
        return Quotient(top, self.bottom + other.bottom if top else ())

    def over(self, positive: Quotient) -> Quotient:
        factor, scale = lowest_terms(positive.top)
        top = _product(self.top, [[((), 1 / scale)], *_without(positive.bottom, self.bottom)])
        bottom = _without(self.bottom, positive.bottom)
        return Quotient(top, (*bottom, factor) if top and any(positive.top) else bottom)

    def floor(self) -> Quotient:
        if self.constant is not None:
            return Quotient.of(math.floor(self.constant))
        terms, scale = lowest_terms(self.top)
        top = {monomial: term * scale.numerator for monomial, term in terms}
        if not self.bottom and scale.denominator == 1:
            return Quotient(top)
        bottom = _product({(): scale.denominator}, self.bottom)
        return Quotient({((tuple(top.items()), tuple(sorted(bottom.items(), key=repr))),): 1})
