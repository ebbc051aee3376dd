import random

import pytest

from tests.allocators.limited import best, fits, flaws, limited
from tests.samples import with_utilities
from xcheck.allocators import quota_mwis
from xcheck.allocators.mwis import best_subset
from xcheck.allocators.registry import run_built_in, theorem_gaps
from xcheck.allocators.ties import FILE_ORDER, Ties


@pytest.mark.parametrize("knapsack_from", [1, 99])
def test_the_best_of_all_subsets_with_any_signs(monkeypatch, knapsack_from):
    monkeypatch.setattr(quota_mwis, "_KNAPSACK_FROM", knapsack_from)
    for seed in range(400):
        instance, rng = limited(seed, (1, 1), (0, 9)), random.Random(seed)
        row = [u * rng.choice((1, 1, 1, 1, -1)) for u in instance.students[0].utilities]
        instance = with_utilities(instance, [row])
        pool = [j for j in range(len(row)) if rng.random() < 0.9]
        expected = best(instance, 0, pool)
        for ties in (FILE_ORDER, Ties(seed)):
            value, bundle = best_subset(instance, instance.students[0], pool, ties)
            assert value == sum(row[j] for j in bundle) == expected, seed
            assert fits(instance, 0, bundle), seed
            assert list(bundle) == sorted(set(bundle) & set(pool)), seed


def test_general_keeps_its_guarantee():
    for seed in range(400):
        instance = limited(seed)
        assert not flaws(instance, run_built_in("general", instance)), seed


def test_algorithm_1_stays_feasible_and_promises_nothing():
    gaps = set()
    for seed in range(200):
        instance = limited(seed, graph="interval", identical=True)
        assert "feasible" not in flaws(instance, run_built_in("greedy", instance)), seed
        gaps.update(theorem_gaps(instance))
    assert {"credits are capped", "categories are capped"} <= gaps
