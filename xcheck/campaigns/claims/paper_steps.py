"""The paper's claims about the steps of Algorithm 1, as properties for paper.toml.

Each runs the algorithm again with a trace, and so can be fuzzed but not proved.
"""

from typing import Any

from xcheck.allocators.registry import run_built_in
from xcheck.engines.portfolio import Portfolio
from xcheck.formats.load import load_instance
from xcheck.model.allocation import NamedAllocation, seats_left
from xcheck.model.instance import Instance
from xcheck.model.offer import Offer, stages
from xcheck.properties.checker import audit

Plain = dict[str, Any]


def ef1_at_every_step(plain: Plain, _: NamedAllocation) -> bool:
    instance, trace = _traced(plain)
    audits = (audit(instance, stage, ("ef1",), Portfolio()) for stage in stages(instance, trace))
    return not any(result.violations or result.undecided for result in audits)


def few_accepted_offers(plain: Plain, _: NamedAllocation) -> bool:
    instance, trace = _traced(plain)
    return sum(offer.accepted for offer in trace) <= total_utility(instance)


def few_mwis_calls(plain: Plain, _: NamedAllocation) -> bool:
    instance, trace = _traced(plain)
    seats = sum(course.seats for course in instance.courses)
    return mwis_calls(instance, trace) <= paper_bound(instance) + 2 * seats


def declined_offers_are_worth_less(plain: Plain, _: NamedAllocation) -> bool:
    declined = [offer for offer in _traced(plain)[1] if offer.offered and not offer.accepted]
    return all(offer.best < offer.own for offer in declined)


def total_utility(instance: Instance) -> int:
    utilities = instance.students[0].utilities
    return sum(u * course.seats for u, course in zip(utilities, instance.courses, strict=True))


def paper_bound(instance: Instance) -> int:
    seats = sum(course.seats for course in instance.courses)
    return len(instance.students) * seats * total_utility(instance)


def mwis_calls(instance: Instance, trace: list[Offer]) -> int:
    """As many as the pseudocode makes: one for each seat in Phase 1, and for each t in Phase 2."""
    calls, before = 0, [((),) * len(instance.students), *stages(instance, trace)]
    for offer in trace:
        if offer.phase == 1:
            calls += offer.repeats
        else:
            left = seats_left(instance, before[0])
            passed = offer.offered[:-1] if offer.accepted else offer.offered
            calls += sum(left[course] for course in passed) + offer.accepted
        del before[: offer.accepted]
    return calls


def _traced(plain: Plain) -> tuple[Instance, list[Offer]]:
    instance, trace = load_instance(plain), list[Offer]()
    run_built_in("greedy", instance, trace=trace)
    return instance, trace
