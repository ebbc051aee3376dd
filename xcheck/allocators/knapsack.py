"""MWIS^k relaxed to knapsacks. Each is an upper bound, and is exact if its answer is feasible."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from xcheck.allocators.graph_mwis import Worth, clique_leaders
from xcheck.allocators.limits import Limits

_MOST_STATES = 20_000  # then give up: credits with many decimals could fill the memory

Choice = tuple[int, tuple[int, ...]]  # a value and its courses
_Table = dict[tuple[int, int], Choice]  # the best, by the number of courses and the credits
_NOTHING: _Table = {(0, 0): (0, ())}


def relaxations(left: Limits, utilities: Worth, candidates: list[int]) -> Iterator[Choice]:
    """`candidates` come best first."""
    knapsack = _Knapsack(left, utilities, candidates)
    ways = [knapsack.by_kind]
    if left.instance.has_interval_conflicts:
        ways.insert(0, knapsack.by_end_time)
    for way in ways:
        if table := way():
            yield max(table.values(), key=lambda choice: choice[0])


class _Knapsack:
    def __init__(self, left: Limits, utilities: Worth, candidates: list[int]) -> None:
        self.left, self.utilities, self.candidates = left, utilities, candidates
        self.room, self.budget = left.most_of(candidates), left.credits or 0
        self.counted = self.room == left.courses < len(candidates)  # or else the cap cannot bind

    def by_end_time(self) -> _Table | None:
        """Ignores categories."""
        spans = self.left.instance.first_spans
        tables, ends = [_NOTHING], list[int]()
        for course in sorted(self.candidates, key=lambda course: spans[course][1]):
            size = int(self.counted), self._credits(course)
            one: _Table = {size: (self.utilities[course], (course,))}
            earlier = tables[bisect_right(ends, spans[course][0])]
            tables.append(self._combined(earlier, one, self.room, rival=tables[-1]))
            ends.append(spans[course][1])
            if len(tables[-1]) * len(tables) > 10 * _MOST_STATES:
                return None
        return tables[-1]

    def by_kind(self) -> _Table | None:
        """Ignores conflicts, except among courses of one category and credit value."""
        instance, caps = self.left.instance, self.left.categories
        kinds: dict[str | None, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for course in self.candidates:
            category = instance.courses[course].category
            kinds[category if category in caps else None][self._credits(course)].append(course)
        table = _NOTHING
        for category, by_credits in kinds.items():
            own, cap = _NOTHING, min(self.room, caps.get(category, self.room))
            for credits, alike in by_credits.items():
                leaders = tuple(clique_leaders(instance.conflicts, alike, cap))
                best, total = dict(_NOTHING), 0
                for n, course in enumerate(leaders, 1):
                    total += self.utilities[course]
                    best[n * (self.counted or cap < self.room), n * credits] = total, leaders[:n]
                own = self._combined(own, best, cap)
                if len(own) * len(table) > _MOST_STATES:
                    return None
            table = self._combined(table, own, self.room, forget_count=not self.counted)
        return table

    def _credits(self, course: int) -> int:
        return 0 if self.left.credits is None else self.left.instance.whole_credits[course]

    def _combined(
        self,
        first: _Table,
        second: _Table,
        room: int,
        rival: _Table = _NOTHING,
        forget_count: bool = False,
    ) -> _Table:
        """The best of `rival`, and of a choice from `first` with one from `second`."""
        table = dict(rival)
        for (count, credits), (value, courses) in first.items():
            for (more, extra), (gain, others) in second.items():
                if count + more <= room and credits + extra <= self.budget:
                    key = 0 if forget_count else count + more, credits + extra
                    if key not in table or value + gain > table[key][0]:
                        table[key] = value + gain, courses + others
        kept: _Table = {}
        last = (-1, 0)
        for key in sorted(table):  # more credits must buy more value
            if key[0] != last[0] or table[key][0] > last[1]:
                kept[key], last = table[key], (key[0], table[key][0])
        return kept
