"""The slow way: every utility vector of every shape, judged one at a time."""

from itertools import product

from xcheck.families import shapes
from xcheck.families.family import Family


def points_of(box):
    return product(range(box.low, box.high + 1), repeat=box.size)


def every_shape(**options):
    return list(shapes.shapes(Family(cap=None).having(options), shapes.patterns))
