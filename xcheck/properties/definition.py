"""What a file in `definitions/` declares."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import permutations

from xcheck.model.allocation import Allocation, Bundle
from xcheck.properties.formulas import Formula

Key = tuple[int, ...]  # the students that one use of a definition is about


class Each(Enum):
    """What a definition must be true of. After the `Terms`, it is called with the arguments shown.

    It sees nothing else of the allocation, so its result can be reused wherever they recur.
    It must treat students and courses alike, whatever their ids and order: proofs rely on that.
    """

    PAIR = "i, own, other"
    STUDENT = "i, own, charity"
    ALLOCATION = "allocation"

    def keys(self, students: int) -> Iterator[Key]:
        return permutations(range(students), {Each.PAIR: 2, Each.STUDENT: 1}.get(self, 0))

    def arguments(self, key: Key, allocation: Allocation, charity: Bundle) -> tuple[object, ...]:
        if not key:
            return (allocation,)
        return key[0], allocation[key[0]], allocation[key[1]] if self is Each.PAIR else charity


@dataclass(frozen=True, slots=True)
class Property:
    name: str
    meaning: str  # one line
    each: Each
    definition: Callable[..., Formula]
    takes_factor: bool = False
    takes_copies: bool = False  # as in `1-of-4-mms`
    allows_chores: bool = False
    is_linear: bool = True  # if not, the definition reads the utilities, and no proof can use it
