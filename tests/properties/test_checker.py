import random
from dataclasses import replace
from itertools import combinations

import pytest

from tests.properties.by_definition import Definitions, conflict
from tests.samples import any_allocation, feasible_allocation, sample, untimed, with_utilities
from xcheck.engines.portfolio import Portfolio
from xcheck.model.allocation import indexed
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance
from xcheck.properties.catalogue import BASIC_PROPERTIES, basic_parts
from xcheck.properties.checker import audit, verifier
from xcheck.properties.envy_rules import ENVY_RULES

PARTS = basic_parts(BASIC_PROPERTIES)
PANEL = Portfolio(("brute",))


def failed(instance, allocation, parts=PARTS):
    result = audit(instance, allocation, parts, PANEL)
    assert not result.undecided
    return {violation.property for violation in result.violations}


@pytest.fixture(scope="module")
def cases():
    found = []
    for seed in range(150):
        instance, rng = sample(seed, (2, 3), (3, 5)), random.Random(seed)
        naive = Definitions(instance)
        found += [(naive, one) for one in {feasible_allocation(instance, rng) for _ in range(4)}]
    return found


@pytest.mark.parametrize("part", PARTS)
def test_each_verdict_and_witness_follows_the_definition(cases, part):
    verdicts = set()
    for naive, allocation in cases:
        result = audit(naive.instance, allocation, [part], PANEL, most=99)
        holds = naive.holds(part, allocation)
        assert (not result.violations, result.undecided) == (holds, [])
        assert result.violation_count == len(result.violations)
        if part in ENVY_RULES:
            assert result.violation_count == len(naive.envious_pairs(part, allocation))
        for witness in result.violations:
            assert witness.property == part
            check_witness(naive, allocation, witness)
        verdicts.add(holds)
    assert verdicts == {True, False}


def check_witness(naive, allocation, witness):
    instance, part, own = naive.instance, witness.property, naive.own(allocation)
    i, spare = instance.student_index.get(witness.student), naive.charity(allocation)
    courses = tuple(instance.course_index[name] for name in witness.courses)
    if part == "complete":
        assert set(courses) == spare
        return
    if part == "maximal":
        assert courses[0] in spare and naive.fits(i, allocation[i] + courses)
        return
    assert witness.rival > witness.own == (sum(own) if i is None else own[i])
    assert str(witness.rival) in witness.message
    if part == "mms":
        copies = Definitions(replace(instance, students=(instance.students[i],) * len(own)))
        split = indexed(instance, witness.better)
        assert copies.feasible(split) and min(copies.own(split)) == witness.rival
    elif part in ("pareto", "max-welfare"):
        better = indexed(instance, witness.better)
        assert naive.feasible(better) and naive.welfare(better) == witness.rival
        assert part != "pareto" or min(map(int.__sub__, naive.own(better), own)) >= 0
    else:
        if part in ENVY_RULES:
            pool = set(allocation[instance.student_index[witness.envied]])
            if part != "ef":
                pool.remove(instance.course_index[witness.dropped])
        else:
            pool = spare | set(allocation[i] if part == "stable" else ())
        assert set(courses) <= pool and naive.u(i, courses) == witness.rival
        assert part == "ef1-classic" or naive.fits(i, courses)


def test_feasibility_comes_first_and_alone():
    causes = set()
    for seed in range(600):
        instance = sample(seed)
        naive, allocation = Definitions(instance), any_allocation(instance, random.Random(seed))
        result = audit(instance, allocation, ["ef", "complete"], PANEL)
        assert result.feasible == naive.feasible(allocation), seed
        assert result.feasible or {one.property for one in result.violations} == {"feasible"}
        for witness in () if result.feasible else result.violations:
            courses = tuple(instance.course_index[name] for name in witness.courses)
            assert witness.cause != "conflict" or conflict(instance, *courses)
            causes.add(witness.cause)
    assert causes == {"repeat", "forbidden", "cap", "conflict", "seats"}


def test_ef1_chooses_then_drops_and_fef1_drops_then_chooses():
    instance = untimed([(1, 2, 2)] * 2, [1, 2])
    assert failed(instance, ((0,), (1, 2)), ["ef1", "fef1"]) == {"fef1"}


def test_efx_positive_overlooks_worthless_and_forbidden_courses():
    allocation, parts = ((0,), (1, 2)), ["efx", "efx-positive"]
    assert failed(untimed([(1, 2, 0)] * 2), allocation, parts) == {"efx"}
    assert failed(untimed([(1, 2, 5)] * 2, forbidden=[(2,), ()]), allocation, parts) == {"efx"}


def test_a_witness_shows_its_sums_in_the_files_units():
    instance = replace(untimed([(5, 30, 10, 15)] * 2), decimals=1)
    [witness] = audit(instance, ((0,), (1, 2, 3)), ["ef1"], PANEL).violations
    assert witness.message == (
        "s1 holds {a} = 0.5, but values s2's {b, c, d}, even without b, at {c, d} = 1 + 1.5 = 2.5."
    )


@pytest.mark.parametrize(
    ("stronger", "weaker"),
    [
        *combinations(["ef", "efx", "efx-positive", "fef1", "ef1"], 2),
        ("ef1-classic", "fef1"),
        ("stable", "charity-ef"),
        ("complete", "maximal"),
        ("max-welfare", "pareto"),
        ("pareto", "stable"),
    ],
)
def test_implications(cases, stronger, weaker):
    for naive, allocation in cases:
        assert failed(naive.instance, allocation, [stronger, weaker]) != {weaker}


def test_renaming_reordering_and_scaling_change_no_verdict(cases):
    rng = random.Random(0)
    for naive, allocation in cases[::3]:
        instance = naive.instance
        courses = rng.sample(naive.courses, len(naive.courses))
        students = rng.sample(naive.students, len(naive.students))
        moved, factor = courses.index, rng.choice((2, 7, 10**10))
        shuffled = Instance(
            tuple(replace(instance.courses[j], id=f"course {moved(j)}") for j in courses),
            tuple(
                replace(one, id=one.id[::-1], forbidden=frozenset(map(moved, one.forbidden)))
                for one in (instance.students[i] for i in students)
            ),
            tuple((moved(a), moved(b)) for a, b in instance.listed_conflicts),
        )
        rows = [[factor * one.utilities[j] for j in courses] for one in shuffled.students]
        image = tuple(tuple(sorted(map(moved, allocation[i]))) for i in students)
        assert failed(with_utilities(shuffled, rows), image) == failed(instance, allocation)


@pytest.mark.parametrize("part", ["charity-ef", "stable", "pareto", "max-welfare", "mms"])
def test_a_check_cut_short_is_undecided(part):
    instance, late = untimed([(1, 0)]), Portfolio(deadline=Deadline.after(0))
    result = audit(instance, ((0,),), [part, "complete"], late)
    assert [reason.split(":")[0] for reason in result.undecided] == [f"{part} was not checked"]
    assert [violation.property for violation in result.violations] == ["complete"]
    with pytest.raises(Undecided):
        verifier(instance, [part], late)(((0,),))
