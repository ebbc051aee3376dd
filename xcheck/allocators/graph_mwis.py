"""MWIS^k on any conflict graph: exact branch and bound, exponential at worst."""

from collections.abc import Iterable, Sequence

from xcheck.allocators.ties import Ties
from xcheck.model.allocation import Bundle
from xcheck.model.deadline import Deadline


def graph_mwis(
    conflicts: Sequence[int],
    utilities: Sequence[int],
    courses: Iterable[int],
    cap: int,
    ties: Ties,
    deadline: Deadline,
) -> tuple[int, Bundle]:
    """Of equally good subsets, the default rule takes the most valuable, then earliest, course."""
    if ties.seeded:
        wanted = [course for course in sorted(courses) if utilities[course] > 0 or ties.coin()]
        wanted.sort(key=lambda course: ties.rank(course, len(utilities)))
    else:
        wanted = sorted([course for course in courses if utilities[course] > 0])
    wanted.sort(key=utilities.__getitem__, reverse=True)

    best_value, best = 0, tuple[int, ...]()
    stack = [(0, best, wanted)]  # value so far, courses taken, and candidates, best first
    while stack:
        value, taken, candidates = stack.pop()
        if value > best_value:
            best_value, best = value, taken
        room = cap - len(taken)
        if not room or not candidates:
            continue
        if taken is not best:  # the best so far can only grow, so it needs no bound
            if value + _bound(conflicts, utilities, candidates, room) <= best_value:
                continue
            deadline.check()
        course, rest = candidates[0], candidates[1:]
        if room == 1:
            stack.append((value + utilities[course], (*taken, course), []))
            continue
        clashing = conflicts[course]
        compatible = [other for other in rest if not clashing >> other & 1]
        # A best candidate that clashes with no other is always worth taking.
        if len(compatible) < len(rest):
            stack.append((value, taken, rest))
        stack.append((value + utilities[course], (*taken, course), compatible))
    return best_value, tuple(sorted(best))


def _bound(
    conflicts: Sequence[int], utilities: Sequence[int], candidates: list[int], room: int
) -> int:
    """Split the candidates into cliques: a bundle gains at most the best course of each."""
    total = 0
    cliques: list[int] = []  # for each, the courses that clash with all of its members
    for course in candidates:
        for index, joinable in enumerate(cliques):
            if joinable >> course & 1:
                cliques[index] = joinable & conflicts[course]
                break
        else:
            total += utilities[course]
            cliques.append(conflicts[course])
            if len(cliques) == room:
                break
    return total
