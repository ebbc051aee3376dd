"""The choices that the paper leaves open."""

import random


class Ties:
    """File order without a seed; with one, a reproducible random choice at every tie."""

    def __init__(self, seed: int | None = None) -> None:
        self._random = None if seed is None else random.Random(seed)

    @property
    def seeded(self) -> bool:
        return self._random is not None

    def rank(self, index: int, among: int) -> int:
        """A number below `among`. Of equal courses or students, the lowest rank goes first."""
        return index if self._random is None else self._random.randrange(among)

    def coin(self) -> bool:
        return self._random is not None and self._random.random() < 0.5


FILE_ORDER = Ties()
