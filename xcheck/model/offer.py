"""One step of a built-in allocator."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from xcheck.model.allocation import Allocation, Bundle
from xcheck.model.instance import Instance


@dataclass(frozen=True, slots=True)
class Offer:
    phase: int  # 1 or 2 in Algorithm 1; 0 in the other allocators, which have no phases
    student: int
    offered: Bundle  # the courses offered, in the order in which they were considered
    accepted: bool
    own: int  # the student's utility before the offer
    best: int  # the best that the student can make of it
    bundle: Bundle  # what the student holds afterwards
    returned: Bundle = ()  # what goes back to the charity
    repeats: int = 1  # a declined seat is declined again for each seat that its course has left
    pending: bool = False  # part of an exchange that the next offer continues


def stages(instance: Instance, offers: Iterable[Offer]) -> Iterator[Allocation]:
    """The allocation after each accepted offer, or each whole exchange."""
    bundles: list[Bundle] = [()] * len(instance.students)
    for offer in offers:
        if offer.accepted:
            bundles[offer.student] = offer.bundle
            if not offer.pending:
                yield tuple(bundles)
