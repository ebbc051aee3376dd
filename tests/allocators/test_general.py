import pytest

from tests.properties.by_definition import Definitions
from tests.samples import DATA, GRAPHS, needs_real_data, sample
from xcheck.allocators import enviers
from xcheck.allocators.registry import run_built_in
from xcheck.engines.portfolio import Portfolio
from xcheck.formats.load import load_instance
from xcheck.model.allocation import welfare
from xcheck.properties.checker import audit

EFX_CC = ("efx", "charity-ef")


@pytest.mark.parametrize("graph", GRAPHS)
def test_it_is_efx_throughout_and_ends_with_no_envy_of_the_charity(graph):
    for seed in range(200):
        instance, trace = sample(seed, (0, 5), (0, 7), graph=graph), []
        naive, bundles = Definitions(instance), [()] * len(instance.students)
        name = f"general@{seed}" if seed % 2 else "general"
        allocation = run_built_in(name, instance, trace=trace)
        for offer in trace:
            i = offer.student
            assert set(offer.bundle) <= naive.charity(bundles), seed
            assert naive.u(i, bundles[i]) == offer.own < offer.best == naive.u(i, offer.bundle)
            bundles[i] = offer.bundle
            assert naive.has(["efx"], bundles), seed
        assert tuple(bundles) == allocation
        assert naive.has(EFX_CC, allocation), seed


# The filter picks its integer type by the largest sum, so these straddle the types.
@pytest.mark.parametrize("utility", [1, 60, 20_000, 10**9, 4 * 10**18, 10**20])
def test_the_filter_changes_nothing(monkeypatch, utility):
    for seed in range(40):
        instance = sample(seed, (1, 12), (0, 8), utility=utility)
        monkeypatch.setattr(enviers, "FILTER_FROM", 1)
        filtered = run_built_in("general", instance)
        monkeypatch.setattr(enviers, "FILTER_FROM", 99)
        assert filtered == run_built_in("general", instance), seed
        assert Definitions(instance).has(EFX_CC, filtered), seed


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
