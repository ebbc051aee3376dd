from itertools import product

import pytest

from tests.allocators.limited import fits, flaws, limited
from tests.properties.by_definition import Definitions
from tests.samples import DATA, GRAPHS, needs_real_data, sample, untimed
from xcheck.allocators import enviers
from xcheck.allocators.registry import run_built_in
from xcheck.engines.portfolio import Portfolio
from xcheck.formats.load import load_instance
from xcheck.model.allocation import charity, welfare
from xcheck.properties.checker import audit

EFX_CC = ("efx", "charity-ef")
GUARANTEES = [("general", set()), ("high-welfare", {"efx"})]  # with the flaws that each allows


@pytest.mark.parametrize("graph", GRAPHS)
def test_it_is_efx_throughout_and_ends_with_no_envy_of_the_charity(graph):
    for seed in range(200):
        instance, trace = sample(seed, (0, 5), (0, 7), graph=graph), []
        naive, bundles = Definitions(instance), [()] * len(instance.students)
        name = f"general@{seed}" if seed % 2 else "general"
        allocation = run_built_in(name, instance, trace=trace)
        for offer in trace:
            i = offer.student
            assert set(offer.bundle) <= {*naive.charity(bundles), *bundles[i]}, seed
            assert naive.u(i, bundles[i]) == offer.own < offer.best == naive.u(i, offer.bundle)
            bundles[i] = offer.bundle
            assert naive.has(["efx"], bundles), seed
        assert tuple(bundles) == allocation
        assert naive.has(EFX_CC, allocation), seed


# The filter picks its integer type by the largest sum, so these straddle the types.
@pytest.mark.parametrize("utility", [1, 60, 20_000, 10**9, 4 * 10**18, 10**20])
@pytest.mark.parametrize(("name", "allowed"), GUARANTEES)
def test_the_filter_changes_nothing(monkeypatch, utility, name, allowed):
    for seed in range(30):
        instance = (limited if seed % 2 else sample)(seed, (1, 12), (0, 8), utility=utility)
        monkeypatch.setattr(enviers, "FILTER_FROM", 1)
        filtered = run_built_in(name, instance)
        monkeypatch.setattr(enviers, "FILTER_FROM", 99)
        assert filtered == run_built_in(name, instance), seed
        assert flaws(instance, filtered) <= allowed, seed


@needs_real_data
@pytest.mark.parametrize(
    ("path", "least", "most"),
    [("umass", 0.99 * 14_678, 14_678), ("ariel/ariel_5783_input.json", 1, float("inf"))],
)
def test_real_campuses(path, least, most):
    instance = load_instance(DATA / path)
    allocation = run_built_in("auto", instance)
    result = audit(instance, allocation, EFX_CC, Portfolio())
    assert (result.violations, result.undecided) == ([], [])
    assert least <= welfare(instance, allocation) <= most


@pytest.mark.parametrize(
    "rows",
    [
        [(3, 1), (2, 1)],
        [(3, 2, 4), (3, 2, 4)],  # both stop at {a, b} or so, and neither may add a course alone
        [(9, 1, 1, 1), (9, 2, 1, 3), (8, 1, 2, 1)],
    ],
)
@pytest.mark.parametrize("name", ["general", "high-welfare"])
def test_with_a_seat_for_everyone_none_is_left_empty(name, rows):
    everything = tuple(range(len(rows[0])))
    assert run_built_in(name, untimed(rows, seats=len(rows))) == (everything,) * len(rows)


@pytest.mark.parametrize(("name", "part"), [("general", "efx"), ("high-welfare", "ef1")])
def test_a_wanted_seat_stays_free_only_where_the_guarantee_needs_it(name, part):
    withheld = 0
    for seed in range(400):
        instance = limited(seed, (2, 4), (3, 7), seats=(1, 2), graph="none")
        bundles = run_built_in(name, instance)
        for i, j in product(range(len(bundles)), charity(instance, bundles)):
            more = (*bundles[:i], (*bundles[i], j), *bundles[i + 1 :])
            if instance.students[i].utilities[j] and fits(instance, i, more[i]):
                assert part in flaws(instance, more), seed
                withheld += 1
    assert withheld or part == "ef1"


@pytest.mark.parametrize(("name", "allowed"), GUARANTEES)
def test_a_greedy_first_choice_hides_no_envy(monkeypatch, name, allowed):
    monkeypatch.setattr("xcheck.allocators.charity._GREEDY_FROM", 1)
    for seed in range(200):
        instance = limited(seed, (1, 3), (4, 8))
        assert flaws(instance, run_built_in(name, instance)) <= allowed, seed
