import random
from dataclasses import replace

import pytest

from tests.allocators.limited import fits, limited
from tests.properties.by_definition import Definitions
from tests.samples import feasible_allocation, sample
from xcheck.engines.portfolio import Portfolio
from xcheck.model.instance import Student
from xcheck.properties.checker import audit
from xcheck.properties.fast import envy, envy_bulk
from xcheck.properties.fast.envy_rules import ENVY_RULES

# The bulk check picks its integer type by the largest sum, so these straddle the types.
UTILITIES = (1, 3, 40, 10_000, 10**9, 3 * 10**18, 10**20)


@pytest.mark.parametrize("part", ENVY_RULES)
def test_bulk_envy_equals_plain(monkeypatch, part):
    def report(instance, allocation, most, bulk_from):
        monkeypatch.setattr(envy, "BULK_FROM", bulk_from)
        result = audit(instance, allocation, [part], Portfolio(), most)
        excesses = [witness.rival - witness.own for witness in result.violations]
        # Where the list is cut, equally bad pairs may be chosen differently.
        return result.violation_count, result.violations if most > 2 else excesses

    envious = 0
    for seed in range(140):
        instance = sample(seed, (1, 10), (0, 7), utility=UTILITIES[seed % 7], seats=(1, 2, 5))
        allocation = feasible_allocation(instance, random.Random(seed))
        expected = len(Definitions(instance).envious_pairs(part, allocation))
        for most in (2, 999):
            bulk = report(instance, allocation, most, 0)
            assert bulk == report(instance, allocation, most, 99), seed
            assert bulk[0] == expected, seed
        envious += expected > 2
    assert envious > 10


@pytest.mark.parametrize("widest", [2, envy_bulk.WIDEST])
@pytest.mark.parametrize("part", [*ENVY_RULES, "2/3-ef1"])
def test_under_credits_and_categories_it_equals_the_definition(monkeypatch, part, widest):
    monkeypatch.setattr(envy, "BULK_FROM", 0)
    monkeypatch.setattr(envy_bulk, "WIDEST", widest)
    envious = 0
    for seed in range(70):
        rng = random.Random(seed)
        instance = limited(
            seed, (2, 6), (3, 7), utility=UTILITIES[seed % 7], seats=(9,), graph="none"
        )
        # The first student may hold anything, so that the others cannot take all that they see.
        free = Student("free", instance.students[0].utilities)
        instance = replace(instance, students=(free, *instance.students))
        allocation = []
        for i in range(len(instance.students)):
            bundle = []
            for j in range(len(instance.courses)):
                if rng.random() < (0.3 if i else 0.85) and fits(instance, i, [*bundle, j]):
                    bundle.append(j)
            allocation.append(tuple(bundle))
        bulk, plain = (
            audit(instance, tuple(allocation), [part], Portfolio(), 999, by_definition=literal)
            for literal in (False, True)
        )
        assert bulk.violation_count == plain.violation_count, seed
        assert {(one.student, one.envied) for one in bulk.violations} == {
            (one.student, one.envied) for one in plain.violations
        }, seed
        envious += bulk.violation_count
    assert envious > 20
