"""MWIS^k under credits and category caps: exact branch and bound, exponential at worst."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate

from xcheck.allocators.graph_mwis import Worth, best_first, clique_values
from xcheck.allocators.limits import Limits
from xcheck.allocators.ties import FILE_ORDER, Ties
from xcheck.model.allocation import Bundle
from xcheck.model.deadline import NEVER, Deadline

_KNAPSACK_FROM = 8  # candidates; among fewer, branching is cheaper than the second bound
_MOST_STATES = 2_000  # credits with many decimals could otherwise fill the memory


def quota_mwis(
    limits: Limits, utilities: Worth, courses: Iterable[int], ties: Ties, deadline: Deadline
) -> tuple[int, Bundle]:
    """Breaks ties as `graph_mwis` does."""
    best_value, best = 0, tuple[int, ...]()
    stack = [(0, best, limits, limits.addable(best_first(utilities, courses, ties)))]
    while stack:
        value, taken, left, candidates = stack.pop()
        if value > best_value:
            best_value, best = value, taken
        if not candidates:
            continue
        if taken is not best:  # the best so far can only grow, so it needs no bound
            deadline.check()
            if any(value + bound <= best_value for bound in _bounds(left, utilities, candidates)):
                continue
        course, rest = candidates[0], candidates[1:]
        after = left.after((course,))
        stack.append((value, taken, left, rest))
        stack.append((value + utilities[course], (*taken, course), after, after.addable(rest)))
    return best_value, tuple(sorted(best))


def best_at_most(limits: Limits, worth: Mapping[int, int]) -> int:
    """No feasible bundle has a greater sum of `worth`. It is quick, and not always exact."""
    candidates = limits.addable(best_first(worth, worth, FILE_ORDER))
    if len(candidates) < _KNAPSACK_FROM:
        return quota_mwis(limits, worth, candidates, FILE_ORDER, NEVER)[0]
    return min(_bounds(limits, worth, candidates))


def _bounds(left: Limits, utilities: Worth, candidates: list[int]) -> Iterator[int]:
    """What the candidates could add at most, the cheaper bound first."""
    room = left.most_of(candidates)
    yield sum(clique_values(left.instance.conflicts, utilities, candidates, room))
    if len(candidates) >= _KNAPSACK_FROM and (left.credits is not None or left.categories):
        yield from _knapsack(left, utilities, candidates, room)


def _knapsack(left: Limits, utilities: Worth, candidates: list[int], room: int) -> list[int]:
    """Keeps all limits, but only conflicts within one category and credit value. May give up."""
    instance, budget = left.instance, left.credits or 0
    kinds: dict[str | None, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for course in candidates:
        category = instance.courses[course].category
        credits = 0 if left.credits is None else instance.whole_credits[course]
        kinds[category if category in left.categories else None][credits].append(course)

    table = {(0, 0): 0}  # the best value by courses and credits taken
    for category, by_credits in kinds.items():
        cap = min(room, left.categories.get(category, room))
        own = {(0, 0): 0}
        for credits, alike in by_credits.items():
            values = clique_values(instance.conflicts, utilities, alike, cap)
            sums = enumerate(accumulate(values, initial=0))
            own = _combined(own, {(n, n * credits): total for n, total in sums}, cap, budget)
            if len(own) * len(table) > _MOST_STATES * room:
                return []
        table = _combined(table, own, room, budget)
    return [max(table.values())]


_Table = dict[tuple[int, int], int]


def _combined(first: _Table, second: _Table, room: int, budget: int) -> _Table:
    table: _Table = {}
    for (count, credits), value in first.items():
        for (more, extra), gain in second.items():
            if count + more <= room and credits + extra <= budget:
                key = count + more, credits + extra
                if key not in table or value + gain > table[key]:
                    table[key] = value + gain
    return table
