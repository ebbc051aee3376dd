"""The properties that range over all allocations. An engine proposes a witness; we verify it."""

from dataclasses import replace

from xcheck.engines.protocol import Query
from xcheck.model.allocation import Allocation, named, own_values
from xcheck.model.errors import Disagreement
from xcheck.model.violation import Violation
from xcheck.properties.feasibility import feasible
from xcheck.properties.standing import NO_FAILURES, Failures, Standing

_SPELT_OUT = 8  # students; for more, the better allocation is left to the witness's `better`


def pareto(standing: Standing) -> Failures:
    query = Query(standing.instance, maximize=True, floors=standing.own)
    return _no_greater_welfare(standing, "pareto", query, " with no one worse off")


def max_welfare(standing: Standing) -> Failures:
    return _no_greater_welfare(standing, "max-welfare", Query(standing.instance, maximize=True), "")


def _no_greater_welfare(standing: Standing, part: str, query: Query, proviso: str) -> Failures:
    instance, units = standing.instance, standing.instance.in_units
    better, own = _rival(standing, query), sum(standing.own)
    best = -1 if better is None else sum(own_values(instance, better))
    if better is None or best < own:
        sides = {"engines": "none" if better is None else units(best), "direct": units(own)}
        raise Disagreement("the best welfare", sides)
    if best == own:
        return NO_FAILURES
    message = f"Welfare is {units(own)}, but could be {units(best)}{proviso}"
    if len(better) <= _SPELT_OUT:
        message += ": " + "; ".join(
            f"{standing.name(i)} gets {standing.worth(i, bundle)} in place of "
            f"{units(standing.own[i])}"
            for i, bundle in enumerate(better)
            if bundle != standing.allocation[i]
        )
    witness = Violation(
        part, f"{message}.", own=units(own), rival=units(best), better=named(instance, better)
    )
    return Failures(1, [witness])


def mms(standing: Standing) -> Failures:
    instance, units = standing.instance, standing.instance.in_units
    count, violations = len(instance.students), []
    for i, student in enumerate(instance.students):
        clones = tuple(replace(student, id=other.id) for other in instance.students)
        copies = replace(instance, students=clones)
        split = _rival(standing, Query(copies, floors=[standing.own[i] + 1] * count))
        if split is None:
            continue
        least = min(own_values(copies, split))
        message = (
            f"{student.id} holds {standing.worth(i, standing.allocation[i])}, but could split the "
            f"seats so that every one of {count} bundles is worth at least {units(least)}"
        )
        if count <= _SPELT_OUT:
            message += ": " + "; ".join(standing.worth(i, bundle) for bundle in split)
        own, better = units(standing.own[i]), named(copies, split)
        violations.append(
            Violation("mms", f"{message}.", student.id, own=own, rival=units(least), better=better)
        )
    return Failures(len(violations), violations[: standing.most])


def _rival(standing: Standing, query: Query) -> Allocation | None:
    def flaw(allocation: Allocation) -> str | None:
        other = Standing(query.instance, allocation, standing.portfolio, most=1)
        return next((breach.message for breach in feasible(other).worst), None)

    opinions = standing.portfolio.search(query, flaw)
    standing.engines.update(opinions.answers)
    return opinions.agreed()
