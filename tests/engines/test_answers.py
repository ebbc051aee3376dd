"""Each engine against the definitions."""

import random
from dataclasses import replace
from functools import cache

import pytest

from tests.properties.by_definition import Definitions
from tests.samples import any_allocation, feasible_allocation, sample, untimed, with_utilities
from xcheck.engines.cpsat import charity, solving
from xcheck.engines.milp import formulation
from xcheck.engines.portfolio import ENGINE_NAMES, engine
from xcheck.engines.protocol import Query
from xcheck.model.course import Course
from xcheck.model.deadline import NEVER
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance, Student
from xcheck.properties.catalogue import BASIC_PROPERTIES, basic_parts

PARTS = basic_parts(BASIC_PROPERTIES)
MILP_PARTS = ("ef", "ef1", "fef1", "ef1-classic", "charity-ef", "complete", "maximal")
MODELLED = {"brute": PARTS, "cpsat": PARTS, "milp": MILP_PARTS}
EACH_PART = [(name, part) for name, parts in MODELLED.items() for part in parts]
SEEDS = {"brute": 30, "cpsat": 14, "milp": 8}  # the slower the engine, the fewer


@cache
def case(seed):
    return Definitions(sample(seed, (2, 3), (3, 4)))


def check(name, naive, parts, floors=None):
    """Existence, best welfare and count. Returns the right count."""
    expected = naive.having(parts)
    if floors is not None:
        expected = [one for one in expected if all(map(int.__ge__, naive.own(one), floors))]
    query = Query(naive.instance, tuple(parts), floors=floors)
    found = engine(name).search(query, NEVER)
    assert found in (expected or [None]), query
    if expected:
        best = engine(name).search(replace(query, maximize=True), NEVER)
        assert best in expected, query
        assert naive.welfare(best) == max(map(naive.welfare, expected)), query
    if name != "milp":
        assert engine(name).count(query, NEVER) == len(expected), query
    return len(expected)


def accepts(name, instance, parts, allocation):
    found = engine(name).search(Query(instance, tuple(parts), pinned=allocation), NEVER)
    assert found in (None, allocation)
    return found is not None


def check_mwis(name, instances):
    answers = engine(name).mwis([(one, len(one.students) - 1) for one in instances], NEVER)
    for instance, bundle in zip(instances, answers, strict=True):
        naive, i = Definitions(instance), len(instance.students) - 1
        assert naive.fits(i, bundle), instance
        assert naive.u(i, bundle) == naive.best(i, naive.courses), instance


@pytest.mark.parametrize("name", ENGINE_NAMES)
def test_mwis(name):
    check_mwis(name, [sample(seed, (1, 2), (0, 8)) for seed in range(150)])


@pytest.mark.parametrize(("name", "part"), EACH_PART)
def test_each_property(name, part):
    cases = [case(seed) for seed in range(SEEDS[name])]
    ruled_out = [len(one.allocations) - check(name, one, [part]) for one in cases]
    assert any(ruled_out)


@pytest.mark.parametrize("name", ENGINE_NAMES)
def test_combinations_and_floors(name):
    counts = []
    for seed in range(4 * SEEDS[name]):
        naive, rng = case(seed), random.Random(seed)
        parts = rng.sample(MODELLED[name], rng.randint(2, 4)) if seed % 4 else ["ef1", "charity-ef"]
        floors = [rng.randint(0, 3) for _ in naive.students] if seed % 3 == 0 else None
        counts.append(check(name, naive, parts, floors))
    assert min(counts) == 0 < max(counts)


@pytest.mark.parametrize(("name", "part"), EACH_PART)
def test_pinned_verdicts(name, part):
    verdicts = set()
    for seed in range(SEEDS[name]):
        naive, rng = case(100 + seed), random.Random(seed)
        good = naive.having([part])
        bad = sorted(set(naive.allocations) - set(good))
        for group in filter(None, (good, bad)):
            verdict = accepts(name, naive.instance, [part], rng.choice(group))
            assert verdict == (group is good), seed
            verdicts.add(verdict)
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", ENGINE_NAMES)
def test_pinned_feasibility(name):
    for seed in range(60):
        naive = case(seed)
        allocation = any_allocation(naive.instance, random.Random(seed))
        assert accepts(name, naive.instance, [], allocation) == naive.feasible(allocation), seed


@pytest.mark.parametrize(("name", "part"), EACH_PART)
def test_where_the_kinds_of_envy_part_ways(name, part):
    for instance in (
        untimed([(1, 2, 2, 0)] * 2, [1, 2]),
        untimed([(3, 2, 2, 2)] * 2, [1, 3]),
        untimed([(1, 2, 0, 0)] * 2, [2, 2]),
        untimed([(1, 2, 5, 0)] * 2, forbidden=[(2,), ()]),
    ):
        allocation = ((0,), (1, 2, 3)[: instance.students[1].limit])
        expected = Definitions(instance).holds(part, allocation)
        assert accepts(name, instance, [part], allocation) == expected, instance


@pytest.mark.parametrize("name", ENGINE_NAMES)
@pytest.mark.parametrize(
    "instance",
    [
        Instance((), ()),
        Instance((Course("a"),), ()),
        Instance((), (Student("s1", ()), Student("s2", ()))),
        untimed([(0, 0)] * 2),
        untimed([(1, 2)] * 2, [0, 0]),
        untimed([(1, 2)] * 2, seats=0),
        untimed([(1, 2)] * 2, forbidden=[(0, 1)] * 2),
        untimed([(1, 2)] * 2, [10**18] * 2, seats=10**18),
    ],
)
def test_degenerate_instances(name, instance):
    naive = Definitions(instance)
    assert check(name, naive, [part for part in MODELLED[name] if part != "complete"]) > 0
    check(name, naive, ["complete"])


def nearly_tied(seed):
    """Utilities up to 10^12 whose last digit decides, so that any rounding shows."""
    instance, rng = case(seed).instance, random.Random(seed)
    rows = [
        [10**12 // rng.randint(1, 2) - rng.randint(0, 2) for _ in instance.courses]
        for _ in instance.students
    ]
    return with_utilities(instance, rows)


@pytest.mark.parametrize("name", ["brute", "cpsat"])
def test_utilities_of_a_trillion_are_exact(name):
    check_mwis(name, [nearly_tied(seed) for seed in range(40)])
    for seed in range(3 * len(PARTS)):
        check(name, Definitions(nearly_tied(seed)), [PARTS[seed % len(PARTS)]])


def test_the_portfolio_for_hard_models_is_exact_too(monkeypatch):
    monkeypatch.setattr(solving, "_QUICK_SIZE", -1)
    for seed, part in enumerate(PARTS):
        check("cpsat", Definitions(nearly_tied(seed)), [part])


def test_the_milp_abstains_on_large_utilities_unless_they_share_a_unit():
    instance = untimed([(10**12, 10**12 - 1)] * 2)
    with pytest.raises(Undecided, match="not exact"):
        engine("milp").search(Query(instance, ("ef",)), NEVER)
    reason, bundle = engine("milp").mwis([(instance, 0), (untimed([(1, 2)], [1]), 0)], NEVER)
    assert "not exact" in reason and bundle == (1,)
    scaled = Definitions(untimed([(10**12, 5 * 10**11, 5 * 10**11)] * 2))
    assert check("milp", scaled, ["ef", "complete"], floors=[5 * 10**11 + 1] * 2) == 2


def test_the_milp_is_exact_at_the_top_of_its_range():
    for seed in range(12):
        instance, rng = case(seed).instance, random.Random(seed)
        rows = [[rng.randint(9_997, 10_000) for _ in instance.courses] for _ in instance.students]
        check("milp", Definitions(with_utilities(instance, rows)), [MILP_PARTS[seed % 5]])


@pytest.mark.parametrize("name", ENGINE_NAMES)
def test_sums_past_64_bits_are_undecided(name):
    instance = untimed([[10**18 - j for j in range(10)]])
    assert isinstance(engine(name).mwis([(instance, 0)], NEVER)[0], str)
    with pytest.raises(Undecided):
        engine(name).search(Query(instance, ("charity-ef",), maximize=True), NEVER)


def test_the_milp_says_what_it_does_not_model():
    for part in set(PARTS) - set(MILP_PARTS):
        with pytest.raises(Undecided, match=part):
            engine("milp").search(Query(case(0).instance, ("ef1", part)), NEVER)
    with pytest.raises(Undecided, match="does not count"):
        engine("milp").count(Query(case(0).instance), NEVER)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("cpsat", ["charity-ef"]),
        ("cpsat", ["stable", "ef1"]),
        ("milp", ["charity-ef", "ef1"]),
    ],
)
def test_constraints_added_as_they_are_broken(monkeypatch, name, parts):
    monkeypatch.setattr(charity, "MAX_POTENTIALS", 0)
    monkeypatch.setattr(formulation, "MAX_LISTED_BUNDLES", 0)
    for seed in range(12):
        naive, rng = Definitions(sample(seed, (1, 2), (3, 5))), random.Random(seed)
        check(name, naive, parts)
        for allocation in [feasible_allocation(naive.instance, rng) for _ in range(2)]:
            expected = naive.has(parts, allocation)
            assert accepts(name, naive.instance, parts, allocation) == expected, seed


@pytest.mark.parametrize("name", ["cpsat", "milp"])
def test_no_envy_of_the_charity_does_not_list_all_subsets(name):
    instance = untimed([range(1, 41)], [10])  # 847 million bundles of ten
    assert accepts(name, instance, ["charity-ef"], (tuple(range(30, 40)),))
    assert not accepts(name, instance, ["charity-ef"], (tuple(range(20, 30)),))
