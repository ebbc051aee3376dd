import pytest

import xcheck
from xcheck.campaigns.fuzzing.plan import plan_of
from xcheck.subjects.subject import Subject


def test_every_instance_gets_every_comparison():
    result = xcheck.fuzz(seed=2, examples=300)
    assert (result.verdict, result.examples, result.findings) == ("holds", 300, ())
    for comparison in ("mwis", "direct", "verdict", "search", "invariant"):
        assert result.comparisons[comparison] == 300
    assert 5 <= result.comparisons["count"] == result.comparisons["welfare"] <= 25
    assert not [name for name in result.comparisons if name.startswith("mwis-without")]
    targets = {(one["allocator"], one["graph"]) for one in result.scope["families"]}
    assert targets == {("greedy", "interval")} | {
        ("general", graph) for graph in ("interval", "weekly", "any")
    }


def test_an_engine_that_abstains_is_counted():
    result = xcheck.fuzz(seed=2, examples=24, utility=(10**11, 10**12))
    assert result.verdict == "holds"
    assert result.comparisons["mwis-without-milp"] > 0


def test_options_that_leave_the_theorem_leave_algorithm_1_out():
    plan = plan_of(Subject(), {"identical": False})
    assert {target.subject.allocator for target in plan.targets} == {"general"}


def test_some_batches_break_ties_at_random():
    plan = plan_of(Subject(), {})
    names = {plan.target(index, 0).subject.allocator for index in range(30)}
    assert {name.partition("@")[0] for name in names if "@" in name} == {"greedy", "general"}


@pytest.mark.parametrize(
    ("allocator", "options", "part", "size"),
    [
        ("greedy-phase1", {}, "charity-ef", (1, 3)),
        ("greedy", {"identical": False}, "charity-ef", (2, 1)),
        ("greedy", {"properties": "efx"}, "efx", (2, 3)),
    ],
)
def test_the_edges_of_the_theorem_are_found(allocator, options, part, size):
    findings = xcheck.fuzz(allocator, seed=3, examples=150, **options).findings
    [found] = [finding for finding in findings if finding.property == part]
    assert (len(found.instance.students), len(found.instance.courses)) == size
    assert found.confirmed_by


@pytest.mark.parametrize("options", [{"students": 0}, {"courses": 0}, {"cap": 0}, {"seats": 0}])
def test_empty_families_hold(options):
    result = xcheck.fuzz(seed=1, examples=48, **options)
    assert result.verdict == "holds"


def test_a_run_with_no_time_is_unknown():
    assert xcheck.fuzz(seed=1, time=0).verdict == "unknown"
