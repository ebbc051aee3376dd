import random

import pytest

from tests.properties.by_definition import Definitions
from tests.samples import feasible_allocation, sample
from xcheck.engines.portfolio import Portfolio
from xcheck.properties.checker import audit
from xcheck.properties.fast import envy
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
