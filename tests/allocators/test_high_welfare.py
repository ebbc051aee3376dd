import math
from dataclasses import replace
from itertools import product
from statistics import mean

import pytest

from tests.allocators.limited import fits, flaws, limited
from tests.samples import DATA, needs_real_data, sample, untimed
from xcheck.allocators import enviers
from xcheck.allocators.registry import run_built_in
from xcheck.engines.portfolio import Portfolio
from xcheck.formats.load import load_instance
from xcheck.model.allocation import welfare
from xcheck.model.offer import stages
from xcheck.properties.checker import audit


@pytest.mark.parametrize("make", [sample, limited])
def test_it_is_ef1_throughout_and_ends_with_no_envy_of_the_charity(make):
    exchanged = 0
    for seed in range(250):
        instance, trace = make(seed, (0, 4), (0, 7)), []
        name = f"high-welfare@{seed}" if seed % 2 else "high-welfare"
        allocation = run_built_in(name, instance, trace=trace)
        assert flaws(instance, allocation) <= {"efx"}, seed
        steps = [((),) * len(allocation), *stages(instance, trace)]
        assert steps[-1] == allocation == run_built_in(name, instance), seed
        assert all(flaws(instance, step) <= {"efx", "charity-ef"} for step in set(steps)), seed
        totals = [welfare(instance, step) for step in steps]
        assert totals == sorted(totals), seed
        exchanged += any(offer.pending for offer in trace)
    assert exchanged > 20


def test_credits_count_every_subset_that_fits():
    """s1 fits {a} or {b, c, d}. With only the best subset in view, s2 could have all four."""
    instance = untimed([(10, 3, 3, 3), (50, 50, 50, 50)])
    courses = [
        replace(one, credits=c) for one, c in zip(instance.courses, (3, 1, 1, 1), strict=True)
    ]
    students = (replace(instance.students[0], credit_cap=3), instance.students[1])
    instance = replace(instance, courses=tuple(courses), students=students)
    assert run_built_in("high-welfare", instance) == ((0,), (1, 2, 3))


def test_drawing_exchanges_by_lot_keeps_the_guarantee(monkeypatch):
    monkeypatch.setattr(enviers, "FILTER_FROM", 1)
    for seed in range(12):
        instance = limited(seed, (9, 14), (10, 12), seats=(1, 2, 3))
        assert flaws(instance, run_built_in("high-welfare", instance)) <= {"efx"}, seed


def test_welfare_is_near_the_best_that_ef1_allows():
    ratios = []
    for seed in range(60):
        instance = sample(seed, (2, 3), (3, 5), seats=(1,), utility=50)
        students = range(len(instance.students))
        every = (
            tuple(tuple(j for j, owner in enumerate(owners) if owner == i) for i in students)
            for owners in product([None, *students], repeat=len(instance.courses))
        )
        feasible = [one for one in every if all(fits(instance, *pair) for pair in enumerate(one))]
        feasible.sort(key=lambda one: -welfare(instance, one))
        best = next(welfare(instance, one) for one in feasible if "ef1" not in flaws(instance, one))
        if best:
            ratios.append(welfare(instance, run_built_in("high-welfare", instance)) / best)
    assert mean(ratios) >= 0.98


@needs_real_data
def test_umass_with_a_quarter_of_the_seats():
    instance = load_instance(DATA / "umass")
    scarce = tuple(replace(one, seats=math.ceil(one.seats / 4)) for one in instance.courses)
    instance = replace(instance, courses=scarce)
    allocation = run_built_in("high-welfare", instance)
    result = audit(instance, allocation, ["ef1", "charity-ef"], Portfolio())
    assert (result.violations, result.undecided) == ([], [])
    assert 0.95 * 11_892 <= welfare(instance, allocation) <= 11_892
