"""Finds utilities that meet a set of constraints, and asks CP-SAT as rarely as it can.

Both shortcuts are exact. A point already seen that meets the constraints answers yes. A small
set that CP-SAT has refuted, on any path of any shape, answers no for every set that contains it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from xcheck.engines.cpsat.points import find_point
from xcheck.model.deadline import Deadline
from xcheck.model.linear import Box, Constraint, Point, opposite

_SEEDS = 1_024
_MOST_POINTS = 16_384


class Oracle:
    """Constraints go by number, and the opposite of number k is k ^ 1."""

    def __init__(self, box: Box) -> None:
        self.box = box
        self._numbers: dict[Constraint, int | None] = {}
        self._constraints: list[Constraint] = []
        self._masks: list[tuple[int, int]] = []  # the points that meet it, of how many tested
        self._refuted: dict[int, list[frozenset[int]]] = defaultdict(list)
        self._points = np.empty((_MOST_POINTS, box.size), dtype=np.int64)
        rng = np.random.default_rng(0)
        spreads = np.minimum(box.high - box.low, 2 ** np.linspace(0, 10, _SEEDS).astype(np.int64))
        self._points[:_SEEDS] = box.low + rng.integers(0, spreads[:, None] + 1, (_SEEDS, box.size))
        self._count = _SEEDS

    def numbered(self, constraints: Iterable[Constraint]) -> list[int]:
        """Without repeats, and without those that every point meets."""
        known = self._numbers
        numbers = [known[one] if one in known else self._number(one) for one in constraints]
        return [number for number in dict.fromkeys(numbers) if number is not None]

    def other_branches(
        self, path: Sequence[int], start: int, deadline: Deadline
    ) -> Iterator[tuple[Point, list[int]]]:
        """For each branch from `start` on whose other side is possible: a point, and its path."""
        self._make_room()
        held, mask = set(path[:start]), self._common(path[:start])
        for at in range(start, len(path)):
            other = path[at] ^ 1
            if point := self._point_among(mask, held, [other], deadline):
                yield point[0], [*path[:at], other]
            held.add(path[at])
            mask &= self._mask(path[at])

    def first_point(
        self, path: Sequence[int], ways: Iterable[Sequence[int]], deadline: Deadline
    ) -> Point | None:
        """A point on the path that also meets all the constraints of one of the ways."""
        self._make_room()
        held, mask = set(path), self._common(path)
        for way in ways:
            if point := self._point_among(mask, held, way, deadline):
                return point[0]
        return None

    def _point_among(
        self, mask: int, held: set[int], extra: Sequence[int], deadline: Deadline
    ) -> tuple[Point] | None:
        """`held` can be met, so anything refuted involves one of `extra`."""
        for number in extra:
            mask &= self._mask(number)
        if mask:
            return (self._point(mask),)
        everything = held.union(extra)
        for number in extra:
            if number ^ 1 in everything or any(map(everything.issuperset, self._refuted[number])):
                return None
        ordered = sorted(everything)
        while not (mask := self._common(ordered)):
            few = self._unmet_subset(ordered)
            point = find_point(self.box, [self._constraints[number] for number in few], deadline)
            if point is None:
                for number in few:
                    self._refuted[number].append(frozenset(few))
                return None
            if self._count == len(self._points):
                self._points = np.concatenate([self._points, self._points])
            self._points[self._count] = point
            self._count += 1
        return (self._point(mask),)

    def _unmet_subset(self, numbers: list[int]) -> list[int]:
        """A few of the constraints that no point seen so far meets together."""
        masks = {number: self._mask(number) for number in numbers}
        few, left = [], (1 << self._count) - 1
        while left:
            few.append(min(numbers, key=lambda number: (left & masks[number]).bit_count()))
            left &= masks[few[-1]]
        for number in list(few):
            if not self._common([other for other in few if other != number]):
                few.remove(number)
        return few

    def _common(self, numbers: Iterable[int]) -> int:
        mask = (1 << self._count) - 1
        for number in numbers:
            mask &= self._mask(number)
        return mask

    def _mask(self, number: int) -> int:
        mask, tested = self._masks[number]
        if tested < self._count:
            coefficients, bound = self._constraints[number]
            wide = sum(map(abs, coefficients)) * (self.box.high + 1) + abs(bound) >= 2**62
            factors = np.array(coefficients, dtype=object if wide else np.int64)
            met = np.asarray(self._points[tested : self._count] @ factors >= bound, dtype=bool)
            mask |= int.from_bytes(np.packbits(met, bitorder="little"), "little") << tested
            self._masks[number] = (mask, self._count)
        return mask

    def _point(self, mask: int) -> Point:
        return tuple(self._points[(mask & -mask).bit_length() - 1].tolist())

    def _number(self, constraint: Constraint) -> int | None:
        if self.box.settles(constraint):
            self._numbers[constraint] = None
        else:
            for side in (constraint, opposite(constraint)):
                self._numbers.setdefault(side, len(self._constraints))
                self._constraints.append(side)
                self._masks.append((0, 0))
        return self._numbers[constraint]

    def _make_room(self) -> None:
        """Wide masks are slow, so the points are forgotten from time to time."""
        if self._count >= _MOST_POINTS:
            self._count, self._masks = _SEEDS, [(0, 0)] * len(self._masks)
