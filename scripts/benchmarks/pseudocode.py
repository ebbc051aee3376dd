"""Algorithm 1 taken literally: every seat is an item, and every t gets a fresh MWIS."""

from xcheck.allocators.mwis import best_subset
from xcheck.model.allocation import Allocation
from xcheck.model.instance import Instance


def algorithm_1(instance: Instance) -> Allocation:
    def by_end(course: int) -> tuple[int, int]:
        return instance.first_spans[course][1], course

    seats = [j for j, course in enumerate(instance.courses) for _ in range(course.seats)]
    charity = sorted(seats, key=by_end)
    bundles, own = [()] * len(instance.students), [0] * len(instance.students)

    def accepts(i: int, offered: list[int]) -> bool:
        value, bundle = best_subset(instance, instance.students[i], {*bundles[i], *offered})
        if value <= own[i]:
            return False
        charity.extend(bundles[i])
        for course in bundle:
            charity.remove(course)
        bundles[i], own[i] = bundle, value
        return True

    for seat in list(charity):
        accepts(own.index(min(own)), [seat])
    while True:
        charity.sort(key=by_end)
        poorest = own.index(min(own))
        if not any(accepts(poorest, charity[:t]) for t in range(1, len(charity) + 1)):
            return tuple(bundles)
