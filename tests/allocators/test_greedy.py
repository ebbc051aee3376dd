from dataclasses import replace

import pytest

from tests.properties.by_definition import Definitions
from tests.samples import sample, untimed
from xcheck.allocators.mwis import best_subset
from xcheck.allocators.registry import run_built_in
from xcheck.formats.load import load_instance
from xcheck.model.offer import Offer


def algorithm_1(instance, phases):
    """The paper's pseudocode, seat by seat and for every t. Also returns the accepted offers."""
    naive = Definitions(instance)
    bundles, accepted = [[] for _ in naive.students], []
    seats = [(j, k) for j in naive.courses for k in range(instance.courses[j].seats)]

    def by_end(seat):
        return instance.first_spans[seat[0]][1], seat

    def own(i):
        return naive.u(i, [j for j, _ in bundles[i]])

    def takes(i, offered):
        pool = dict([*reversed(offered), *bundles[i]])  # one seat per course, since they conflict
        if naive.best(i, pool) <= own(i):
            return False
        # The paper leaves the choice among best subsets open; test_mwis.py checks ours.
        _, chosen = best_subset(instance, instance.students[i], pool)
        bundles[i] = [(j, pool[j]) for j in chosen]
        accepted.append((i, chosen))
        return True

    for seat in sorted(seats, key=by_end):
        takes(min(naive.students, key=own), [seat])
    while phases == 2:
        charity = sorted(set(seats).difference(*bundles), key=by_end)
        i = min(naive.students, key=own)
        if not any(takes(i, charity[:t]) for t in range(1, len(charity) + 1)):
            break
    return tuple(tuple(j for j, _ in bundle) for bundle in bundles), accepted


def theorem_instance(seed):
    return sample(seed, (1, 4), (1, 8), graph="interval", identical=True, seats=(0, 1, 1, 1, 2, 3))


@pytest.mark.parametrize(
    "make", [theorem_instance, lambda s: sample(s, (1, 4), (0, 8), seats=(1, 2))]
)
@pytest.mark.parametrize(("name", "phases"), [("greedy-phase1", 1), ("greedy", 2)])
def test_it_is_the_papers_pseudocode(make, name, phases):
    reached = set()
    for seed in range(300):
        instance, trace = make(seed), []
        allocation = run_built_in(name, instance, trace=trace)
        accepted = [offer for offer in trace if offer.accepted]
        steps = [(offer.student, offer.bundle) for offer in accepted]
        assert (allocation, steps) == algorithm_1(instance, phases), seed
        reached |= {offer.phase for offer in accepted}
    assert max(reached) == phases


@pytest.mark.parametrize("ties", ["", "@1", "@2"])
def test_theorem_1_with_ef1_after_every_offer(ties):
    for seed in range(300):
        instance, trace = theorem_instance(seed), []
        naive = Definitions(instance)
        allocation = run_built_in(f"greedy{ties}", instance, trace=trace)
        assert naive.has(["ef1", "charity-ef"], allocation), seed
        bundles = [()] * len(allocation)
        for offer in trace:
            bundles[offer.student] = offer.bundle
            assert naive.has(["ef1"], bundles), seed


def test_the_trace_is_a_true_record():
    for seed in range(300):
        instance, trace = sample(seed, (1, 4), (1, 7), seats=(1, 2, 3)), []
        naive, bundles = Definitions(instance), [()] * len(instance.students)
        allocation = run_built_in(f"greedy@{seed}" if seed % 2 else "greedy", instance, trace=trace)
        for offer in trace:
            i, held = offer.student, bundles[offer.student]
            assert offer.own == naive.u(i, held) == min(naive.own(bundles))
            assert set(offer.offered) <= naive.charity(bundles)
            assert offer.best == naive.best(i, held + offer.offered) == naive.u(i, offer.bundle)
            assert offer.accepted == (offer.best > offer.own) == (offer.bundle != held)
            assert set(offer.returned) == set(held) - set(offer.bundle)
            if offer.accepted:
                assert naive.best(i, held + offer.offered[:-1]) == offer.own
            bundles[i] = offer.bundle
        assert tuple(bundles) == allocation
        offered = sum(offer.repeats for offer in trace if offer.phase == 1)
        assert offered == sum(course.seats for course in instance.courses)
        assert (trace[-1].accepted, set(trace[-1].offered)) == (False, naive.charity(bundles))


def test_a_worked_trace():
    instance, trace = untimed([(2, 3, 4)], conflicts=[(0, 1), (1, 2)]), []
    assert run_built_in("greedy", instance, trace=trace) == ((0, 2),)
    assert trace == [
        Offer(1, 0, (0,), True, 0, 2, (0,)),
        Offer(1, 0, (1,), True, 2, 3, (1,), (0,)),
        Offer(1, 0, (2,), True, 3, 4, (2,), (1,)),
        Offer(2, 0, (0,), True, 4, 6, (0, 2)),
        Offer(2, 0, (1,), False, 6, 6, (0, 2)),
    ]


def test_seeds_break_ties_reproducibly_and_in_every_way():
    instance = untimed([(1, 1)] * 2, [1, 1])
    same_time = tuple(replace(course, interval=(0, 1)) for course in instance.courses)
    instance = replace(instance, courses=same_time)

    def first_offer(name):
        run_built_in(name, instance, trace=(trace := []))
        return trace[0].student, trace[0].offered[0]

    firsts = [first_offer(f"greedy@{seed}") for seed in range(60)]
    assert first_offer("greedy") == (0, 0)
    assert set(firsts) == {(0, 0), (0, 1), (1, 0), (1, 1)}
    assert firsts == [first_offer(f"greedy@{seed}") for seed in range(60)]


@pytest.mark.parametrize(
    ("first", "held"),
    [({}, (0,)), ({"cap": 0}, ()), ({"forbidden": ["a"]}, ()), ({"utilities": {"a": 0}}, ())],
)
def test_one_students_answer_is_not_given_for_another(first, held):
    courses = [{"id": "a", "utility": 1, "seats": 2}]
    instance = load_instance(
        {"courses": courses, "students": [{"id": "s0"}, {"id": "s1", **first}]}
    )
    assert run_built_in("greedy", instance) == ((0,), held)
