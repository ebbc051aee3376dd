"""For a property that ranges over all allocations, the engines propose those that matter."""

from collections.abc import Callable
from dataclasses import replace

from xcheck.engines.protocol import Query
from xcheck.model.allocation import Allocation, charity, welfare
from xcheck.model.errors import Disagreement
from xcheck.model.instance import Instance
from xcheck.model.part import Part
from xcheck.properties.fast.context import Context
from xcheck.properties.feasibility import Limits, breaches


def everyone_above(context: Context, instance: Instance, bar: int) -> list[Allocation]:
    # An extreme factor gives a bar that no engine's integers could hold.
    reach = max((sum(map(abs, one.utilities)) for one in instance.students), default=0)
    if bar >= reach:
        return []
    floors = [max(bar + 1, -reach)] * len(instance.students)
    return _proposed(context, Query(instance, floors=floors))


def _greatest_welfare(context: Context, part: Part) -> list[Allocation]:
    instance, own = context.instance, sum(context.own)
    floors = context.own if part.name == "pareto" else None
    found = _proposed(context, Query(instance, maximize=True, floors=floors))
    best = max((welfare(instance, one) for one in found), default=None)
    if (best is None or best < own) and not _flaw(instance, context.allocation):
        sides = {"engines": "none" if best is None else instance.in_units(best)}
        raise Disagreement("the best welfare", {**sides, "direct": instance.in_units(own)})
    return found


def _greater_minimum(context: Context, part: Part) -> list[Allocation]:
    return everyone_above(context, context.instance, min(context.bars(part.factor), default=0))


def _optimal(context: Context, part: Part) -> list[Allocation]:
    found = _proposed(context, Query(context.instance, (part.name,)))
    if not found:
        raise Disagreement(f"a {part.name} allocation", {"engines": "none", "direct": "exists"})
    return found


STRONGEST: dict[str, Callable[[Context, Part], list[Allocation]]] = {
    "pareto": _greatest_welfare,
    "max-welfare": _greatest_welfare,
    "max-min": _greater_minimum,
    "leximin": _optimal,
    "max-nash": _optimal,
}


def _proposed(context: Context, query: Query) -> list[Allocation]:
    """Each engine's own answer, so that one that stops short of the best hides nothing."""
    if query.instance.has_chores:
        query = replace(query, parts=(*query.parts, "maximal"))
    opinions = context.portfolio.search(query, lambda found: _flaw(query.instance, found))
    opinions.agreed()
    context.engines.update(opinions.answers)
    return [found for found in dict.fromkeys(opinions.answers.values()) if found is not None]


def _flaw(instance: Instance, allocation: Allocation) -> str | None:
    """Why the allocation does not count as a rival."""
    for breach in breaches(instance, allocation):
        return breach.message
    left = charity(instance, allocation) if instance.has_chores else ()
    pairs = zip(instance.students, allocation, strict=True)
    if any(Limits(instance, student).addable(bundle, left) for student, bundle in pairs):
        return "it is not maximal"
    return None
