"""Linear conditions on unknown utilities."""

from dataclasses import dataclass
from operator import mul

Point = tuple[int, ...]  # a value for each unknown
Constraint = tuple[tuple[int, ...], int]  # coefficients . point >= bound


def meets(point: Point, constraint: Constraint) -> bool:
    return bool(sum(map(mul, point, constraint[0])) >= constraint[1])


def opposite(constraint: Constraint) -> Constraint:
    coefficients, bound = constraint
    return tuple([-coefficient for coefficient in coefficients]), 1 - bound


@dataclass(frozen=True, slots=True)
class Box:
    """`size` unknown integers, each from `low` to `high`."""

    size: int
    low: int
    high: int

    def settles(self, constraint: Constraint) -> bool | None:
        """True if every point meets the constraint, False if none does, else None."""
        coefficients, bound = constraint
        up = sum(coefficient for coefficient in coefficients if coefficient > 0)
        down = sum(coefficients) - up
        if up * self.low + down * self.high >= bound:
            return True
        return False if up * self.high + down * self.low < bound else None
