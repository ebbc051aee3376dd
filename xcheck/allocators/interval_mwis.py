"""MWIS^k on intervals: the weighted-interval dynamic programme, with a cap."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from xcheck.allocators.graph_mwis import Worth
from xcheck.allocators.ties import Ties
from xcheck.model.allocation import Bundle
from xcheck.model.course import Span


def interval_mwis(
    spans: Sequence[Span], utilities: Worth, courses: Iterable[int], cap: int, ties: Ties
) -> tuple[int, Bundle]:
    """Of equally good subsets, the default rule leaves out the course that ends last."""
    order = sorted([(spans[course][1], course) for course in courses])
    ends: list[int] = []
    values, before = [], []  # before[j]: how many courses end by the time that course j starts
    for end, course in order:
        values.append(utilities[course])
        before.append(bisect_right(ends, spans[course][0]))
        ends.append(end)

    # rows[c][j]: the best value of at most c of the first j courses. A cap that cannot bind
    # needs only one row, which is then its own row below.
    capped = cap < _most_that_fit(before)
    rows = [[0] * (len(order) + 1)]
    for _ in range(cap if capped else 1):
        row, best = [0], 0
        below = rows[-1] if capped else row
        for value, earlier in zip(values, before, strict=True):
            value += below[earlier]
            if value > best:
                best = value
            row.append(best)
        rows.append(row)

    chosen = []
    room, j = len(rows) - 1, len(order)
    while room and j:
        j -= 1
        row, room_after = rows[room], room - capped
        if row[j + 1] > row[j] or (
            ties.seeded and values[j] + rows[room_after][before[j]] == row[j] and ties.coin()
        ):
            chosen.append(order[j][1])
            room, j = room_after, before[j]
    return rows[-1][-1], tuple(sorted(chosen))


def _most_that_fit(before: Sequence[int]) -> int:
    count, passed = 0, 0
    for j, earlier in enumerate(before):
        if earlier >= passed:
            count, passed = count + 1, j + 1
    return count
