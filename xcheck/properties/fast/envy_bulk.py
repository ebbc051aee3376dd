"""The envy rules in NumPy, for campuses: once per kind of student and per distinct bundle."""

import heapq
from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from xcheck.model.allocation import Bundle
from xcheck.model.instance import Student
from xcheck.properties.fast.context import Context, Suspects
from xcheck.properties.fast.envy_rules import EnvyRule

Integers = NDArray[np.int64]


def envious_pairs(
    context: Context, rule: EnvyRule, own: list[int], due: Callable[[int, Bundle], int]
) -> Suspects:
    """How many pairs break the rule, and the worst of them as (minus the excess, i, h).

    No student's own bundle can break a rule against them, so it needs no exception.
    """
    instance = context.instance
    holders: dict[Bundle, list[int]] = defaultdict(list)
    for h, bundle in enumerate(context.allocation):
        if bundle:
            holders[bundle].append(h)
    if not holders:
        return 0, []
    owners, blank = list(holders.values()), len(instance.courses)
    copies = np.array([len(group) for group in owners])
    width = max(map(len, holders))
    slots = np.array([bundle + (blank,) * (width - len(bundle)) for bundle in holders]).T.copy()
    sizes = (slots != blank).sum(axis=0)

    total = 0
    worst: list[tuple[int, int, int]] = []  # a heap of (excess, -i, -h)
    for group in instance.alike_students:
        context.portfolio.deadline.check()
        student, poorest = instance.students[group[0]], min(own[i] for i in group)
        # The narrowest type that holds any sum; past 64 bits, that is Python integers.
        worth = np.array([*student.utilities, 0], np.min_scalar_type(-1 - sum(student.utilities)))
        worth[list(rule.ignored(student))] = 0
        seen = worth.take(slots)
        suspects = (seen.sum(axis=0, dtype=worth.dtype) > poorest).nonzero()[0]
        if not len(suspects):
            continue
        rivals = _thresholds(rule, student, seen[:, suspects].T, sizes[suspects])
        if student.has_quotas:
            for at in (rivals > poorest).nonzero()[0]:
                rivals[at] = due(group[0], context.allocation[owners[suspects[at]][0]])
        order = np.argsort(-rivals, kind="stable")
        descending, suspects = -rivals[order], suspects[order]
        running = np.cumsum(copies[suspects])
        for i in group:
            envied = int(np.searchsorted(descending, -own[i]))
            if envied:
                total += int(running[envied - 1])
                candidates = (
                    (-int(descending[rank]) - own[i], -i, -h)
                    for rank in range(envied)
                    for h in owners[suspects[rank]]
                )
                for candidate in candidates:
                    if len(worst) < context.most:
                        heapq.heappush(worst, candidate)
                    elif worst and candidate[0] > worst[0][0]:
                        heapq.heapreplace(worst, candidate)
                    else:
                        break
    return total, [(-excess, -i, -h) for excess, i, h in worst]


def _thresholds(rule: EnvyRule, student: Student, seen: Integers, sizes: Integers) -> Integers:
    ranked = np.sort(seen, axis=1)[:, ::-1]
    if rule.drops == "worst positive":
        sizes = (ranked > 0).sum(axis=1)
    if rule.drops in ("worst", "worst positive"):
        ranked[np.arange(len(ranked)), sizes - 1] = 0
    return np.asarray(ranked[:, rule.ranks(student)].sum(axis=1))
