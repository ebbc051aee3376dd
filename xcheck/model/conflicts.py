"""The conflict graph, as one bit mask of neighbours per course."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import and_, or_

from xcheck.model.course import Course, Span

_BLOCK = 128


def mask_of(indices: Iterable[int]) -> int:
    mask = 0
    for index in indices:
        mask |= 1 << index
    return mask


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def overlap_masks(spans: Sequence[Sequence[Span]]) -> list[int]:
    """For each course, the other courses with a span that overlaps one of its own."""
    times = sorted({time for own in spans for span in own for time in span})
    position = {time: index for index, time in enumerate(times)}
    changes = [0] * len(times)
    for course, own in enumerate(spans):
        for start, end in own if len(own) < 2 else _merged(own):
            changes[position[start]] ^= 1 << course
            changes[position[end]] ^= 1 << course
    running, active = [], 0  # running[t]: the courses that meet from times[t] to times[t + 1]
    for change in changes:
        active ^= change
        running.append(active)

    # Whole blocks are read at once, so that many long courses do not take quadratic time.
    blocks = [reduce(or_, running[at : at + _BLOCK]) for at in range(0, len(running), _BLOCK)]
    masks = []
    for course, own in enumerate(spans):
        mask = 0
        for start, end in own:
            low, high = position[start], position[end]
            if high - low <= 2 * _BLOCK:
                parts = running[low:high]
            else:
                first, last = low // _BLOCK + 1, high // _BLOCK
                parts = running[low : first * _BLOCK] + running[last * _BLOCK : high]
                parts += blocks[first:last]
            mask = reduce(or_, parts, mask)
        masks.append(mask & ~(1 << course))
    return masks


def _merged(spans: Sequence[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def conflict_masks(courses: Sequence[Course], listed: Iterable[tuple[int, int]]) -> list[int]:
    """Conflicts from all three causes: times and dates that overlap, `section_of`, listed pairs."""
    masks = overlap_masks([course.spans() for course in courses])
    if any(course.is_dated for course in courses):
        masks = list(map(and_, masks, overlap_masks([[course.term()] for course in courses])))
    sections: dict[str, int] = defaultdict(int)
    for index, course in enumerate(courses):
        if course.section_of is not None:
            sections[course.section_of] |= 1 << index
    for index, course in enumerate(courses):
        if course.section_of is not None:
            masks[index] |= sections[course.section_of] & ~(1 << index)
    for first, second in listed:
        masks[first] |= 1 << second
        masks[second] |= 1 << first
    return masks
