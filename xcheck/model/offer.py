"""One step of a built-in allocator."""

from dataclasses import dataclass

from xcheck.model.allocation import Bundle


@dataclass(frozen=True, slots=True)
class Offer:
    phase: int  # 1 or 2 in Algorithm 1; 0 in the general allocator, which has no phases
    student: int
    offered: Bundle  # the courses offered, in the order in which they were considered
    accepted: bool
    own: int  # the student's utility before the offer
    best: int  # the best that the student can make of it
    bundle: Bundle  # what the student holds afterwards
    returned: Bundle = ()  # what goes back to the charity
    repeats: int = 1  # a declined seat is declined again for each seat that its course has left
