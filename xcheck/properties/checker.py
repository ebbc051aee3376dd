"""The direct checker: judges one allocation by the definitions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from xcheck.engines.portfolio import Portfolio, Verifier
from xcheck.model.allocation import Allocation
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance
from xcheck.model.violation import Violation
from xcheck.properties import charity, efficiency
from xcheck.properties.envy import no_envy
from xcheck.properties.envy_rules import ENVY_RULES
from xcheck.properties.feasibility import feasible
from xcheck.properties.standing import Failures, NearMiss, Standing

CHECKS: dict[str, Callable[[Standing], Failures]] = {
    **{part: partial(no_envy, part=part) for part in ENVY_RULES},
    "charity-ef": charity.charity_ef,
    "stable": charity.stable,
    "complete": charity.complete,
    "maximal": charity.maximal,
    "pareto": efficiency.pareto,
    "max-welfare": efficiency.max_welfare,
    "mms": efficiency.mms,
}


@dataclass(slots=True)
class Audit:
    feasible: bool = True
    violations: list[Violation] = field(default_factory=list)
    violation_count: int = 0
    undecided: list[str] = field(default_factory=list)
    near_misses: list[NearMiss] = field(default_factory=list)
    engines: set[str] = field(default_factory=set)


def audit(
    instance: Instance,
    allocation: Allocation,
    parts: Sequence[str],
    portfolio: Portfolio,
    most: int = 1,
) -> Audit:
    """Checks feasibility, and if that holds, each of `parts`, with up to `most` witnesses each."""
    standing = Standing(instance, allocation, portfolio, max(most, 5))
    breaches = feasible(standing)
    if breaches.total:
        return Audit(False, breaches.worst, breaches.total)
    standing.most = most
    result = Audit(near_misses=standing.near_misses, engines=standing.engines)
    for part in parts:
        try:
            failures = CHECKS[part](standing)
        except Undecided as reason:
            result.undecided.append(f"{part} was not checked: {reason}")
        else:
            result.violation_count += failures.total
            result.violations += failures.worst
    return result


def verifier(instance: Instance, parts: Sequence[str], portfolio: Portfolio) -> Verifier:
    """For `Portfolio.search`: no allocation is believed until it passes the definitions."""

    def flaw(allocation: Allocation) -> str | None:
        result = audit(instance, allocation, parts, portfolio)
        if result.violations:
            return f"{result.violations[0].property} fails: {result.violations[0].message}"
        if result.undecided:
            raise Undecided(result.undecided[0])
        return None

    return flaw
