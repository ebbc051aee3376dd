"""The properties that compare an allocation with all others, in CP-SAT."""

from dataclasses import replace
from functools import cache, partial

from xcheck.engines.cpsat.allocation_model import AllocationModel, Cut
from xcheck.engines.cpsat.model import plus
from xcheck.model.allocation import Allocation, own_values
from xcheck.model.errors import Undecided


def require_max_welfare(model: AllocationModel) -> None:
    rival = AllocationModel(model.instance, model.deadline)
    rival.maximize(rival.welfare)
    model.at_least(model.welfare, sum(_optimum(rival)))


def require_mms(model: AllocationModel) -> None:
    instance = model.instance
    for group in instance.alike_students:
        student = instance.students[group[0]]
        copies = replace(instance, students=(student,) * len(instance.students))
        split = AllocationModel(copies, model.deadline)
        # Copies are interchangeable, so they can be ordered with the poorest first.
        for poorer, richer in zip(split.own, split.own[1:], strict=False):
            split.at_least(plus(richer, poorer, -1), 0)
        split.maximize(split.own[0])
        share = min(_optimum(split))
        for i in group:
            model.at_least(model.own[i], share)


def require_pareto(model: AllocationModel) -> None:
    @cache
    def best_above(floors: tuple[int, ...]) -> list[int]:
        rival = AllocationModel(model.instance, model.deadline)
        rival.require_floors(floors)
        rival.maximize(rival.welfare)
        return _optimum(rival)

    def separate(allocation: Allocation) -> list[Cut]:
        own = own_values(model.instance, allocation)
        better = best_above(tuple(own))
        return [] if better == own else [partial(_forbid_dominated, model, better)]

    model.separators.append(separate)


def _forbid_dominated(model: AllocationModel, better: list[int]) -> None:
    """Someone gets more than in `better`, or welfare is no lower."""
    gains = map(model.whether_at_least, model.own, [value + 1 for value in better])
    model.any_of([*gains, model.whether_at_least(model.welfare, sum(better))])


def _optimum(model: AllocationModel) -> list[int]:
    allocation = model.find()
    if allocation is None:
        raise Undecided("CP-SAT found no allocation where one is known to exist")
    return own_values(model.instance, allocation)
