"""Finds a point that meets homogeneous inequalities, or a sum of them that rules all out."""

import math
from collections.abc import Mapping
from itertools import count

import numpy as np

_PATIENCE = 30  # pivots, before Bland's rule makes sure of an end
_WORD = 2**62


class Simplex:
    """The point is where `size` inequalities, the basis, are tight. All arithmetic is exact.

    Formula k says `inequality[k] . x >= 0`. By scaling, its negation -k may say `... <= -1`.
    """

    def __init__(self, inequality: Mapping[int, tuple[int, ...]], highest: int, size: int) -> None:
        self._heaviest = max((sum(map(abs, row)) for row in inequality.values()), default=0) + 1
        kind = np.int64 if self._heaviest * (size + 1) < 2**31 else object
        self._rows = np.zeros(
            (2 * highest + 1, size + 1), kind
        )  # the last column is minus the bound
        for k, row in inequality.items():
            self._rows[k, :size], self._rows[-k] = row, (*(-one for one in row), -1)
        self._basis = [0] * size  # 0 holds an unknown at zero until it is needed
        # Column k is the edge along which only basis[k] changes, and the last is the point. All
        # are times the determinant of the basis, which stands in the last corner.
        self._edges = np.eye(size + 1, dtype=kind)
        self._safe = math.isqrt(_WORD // self._heaviest)

    def meets(self, formula: int) -> bool:
        return bool(self._rows[formula].dot(self._edges[:, -1]) >= 0)

    def contradiction(self, formulas: list[int]) -> dict[int, int] | None:
        """Farkas multipliers for some of the formulas. If there are none, the point meets all."""
        rows, places = self._rows.take(formulas, 0), dict[int, int]()
        for pivots in count():
            broken = (rows.dot(self._edges[:, -1]) < 0).nonzero()[0]
            if not len(broken):
                break
            entering = formulas[broken[0]]
            rates = self._rows[entering].dot(self._edges)
            edges = list(zip(self._basis, rates.tolist(), count()))
            places = places or dict(zip(formulas, count()))
            ways = [one for one in edges if one[1] and one[0] not in places]  # either way is open
            ways = ways or [one for one in edges if one[1] > 0]
            if not ways:
                weights = {formula: -rate for formula, rate, _ in edges if rate}
                weights[entering] = int(self._edges[-1, -1])
                common = math.gcd(*weights.values())
                return {formula: weight // common for formula, weight in weights.items()}
            # A basis of early formulas gives sums that let the search go back further.
            choose = max if pivots < _PATIENCE else min
            _, rate, k = choose(ways, key=lambda one: places.get(one[0], 0))
            self._pivot(k, rates if rate > 0 else -rates, rate)
            self._basis[k] = entering
        return None

    def _pivot(self, k: int, rates: np.ndarray, rate: int) -> None:
        """Bareiss's update, in which the division is exact."""
        old = self._edges
        edge = old[:, k]
        new = (old * abs(rate) - edge[:, None] * rates) // old[-1, -1]
        new[:, k] = edge if rate > 0 else -edge
        if new.dtype != object and abs(new).max() > self._safe:
            new = new.astype(object)
        self._edges = new
