"""Finds the envious pairs of a feasible allocation."""

from xcheck.model.allocation import value
from xcheck.model.errors import Disagreement
from xcheck.model.violation import Violation
from xcheck.properties.envy_rules import ENVY_RULES, EnvyRule
from xcheck.properties.standing import NO_FAILURES, Failures, Standing

BULK_FROM = 40  # students

Pair = tuple[int, int, int]  # minus the excess, so that the worst sorts first; envious; envied


def no_envy(standing: Standing, part: str) -> Failures:
    rule = ENVY_RULES[part]
    if len(standing.allocation) >= BULK_FROM:
        from xcheck.properties.envy_bulk import envious_pairs

        total, pairs = envious_pairs(standing, rule)
    else:
        pairs = _envious_pairs(standing, rule)
        total = len(pairs)
    if not total:
        return NO_FAILURES
    worst = sorted(pairs)[: standing.most]
    return Failures(total, [_witness(standing, part, i, h) for _, i, h in worst])


def _envious_pairs(standing: Standing, rule: EnvyRule) -> list[Pair]:
    pairs = []
    smallest = 1 if rule.drops == "nothing" else 2
    enviable = [
        (h, bundle) for h, bundle in enumerate(standing.allocation) if len(bundle) >= smallest
    ]
    for i, student in enumerate(standing.instance.students):
        own = standing.own[i]
        for h, bundle in enviable:
            if h != i:
                counted = rule.split(student, bundle)[0]
                rival = value(student, counted)
                standing.compared(("student", len(counted), len(bundle)), i, counted, rival)
                if rival > own:
                    pairs.append((own - rival, i, h))
    return pairs


def _witness(standing: Standing, part: str, i: int, h: int) -> Violation:
    student, bundle = standing.instance.students[i], standing.allocation[h]
    counted, dropped = ENVY_RULES[part].split(student, bundle)
    if value(student, counted) <= standing.own[i]:
        question = f"whether {student.id} envies {standing.name(h)}"
        raise Disagreement(question, {"bulk": "fails", "direct": "holds"})
    story = f"values {standing.name(h)}'s {standing.listed(bundle)}"
    if dropped is not None:
        story += f", even without {standing.instance.courses[dropped].id},"
    return standing.shortfall(part, i, sorted(counted), f"{story} at", h, dropped)
