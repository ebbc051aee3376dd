from pathlib import Path

import pytest

import xcheck
from tests.proofs.by_trial import every_shape, points_of
from xcheck import Verdict
from xcheck.campaigns import hunt
from xcheck.engines.brute import ENGINE
from xcheck.engines.protocol import Query
from xcheck.model.deadline import NEVER
from xcheck.proofs.impossibility import hunt_case
from xcheck.proofs.settled import Case, Settled
from xcheck.subjects.subject import subject_of

INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.mark.parametrize(
    ("properties", "options", "always"),
    [
        ("ef1-cc+", {"courses": 2, "cap": "1..2"}, True),
        ("ef complete", {"identical": True, "utility": "1..3", "seats": "1..2"}, False),
        ("ef maximal", {"courses": 2, "forbidden": True, "identical": True}, False),
        ("ef1 max-welfare", {"courses": "1..2", "cap": "1..2"}, False),
        ("efx pareto", {"courses": "2..3", "graph": "none"}, False),
        ("ef1-cc+ maximal", {"courses": 4, "identical": True, "utility": "2..3"}, False),
        ("mms stable", {"identical": True, "graph": "any"}, True),
    ],
    ids=str,
)
def test_each_case_agrees_with_trying_every_utility_vector(properties, options, always):
    subject, verdicts = subject_of(None, properties.split()), []

    def has_none(instance):
        return ENGINE.search(Query(instance, subject.parts), NEVER) is None

    for shape in every_shape(**{"students": 2, "courses": 3, "utility": "0..2"} | options):
        settled = hunt_case(Case(0, shape, subject, NEVER))
        verdicts.append(any(has_none(shape.at(point)) for point in points_of(shape.box)))
        assert (settled.finding is not None) == verdicts[-1], str(shape)
        assert has_none(settled.finding.instance) if verdicts[-1] else not settled.undecided
    assert set(verdicts) == ({False} if always else {False, True})


@pytest.mark.parametrize(
    ("name", "properties", "graph"),
    [
        ("star-no-maximal-ef1cc", ["ef1-cc+", "maximal"], "interval"),
        ("k33-no-maximal-ef1", ["ef1", "maximal"], "any"),
    ],
)
def test_known_impossibilities_are_found_from_their_sizes(name, properties, graph):
    known = xcheck.load_instance(INSTANCES / f"{name}.json")
    sizes = {"students": len(known.students), "courses": len(known.courses)}
    (finding,) = xcheck.hunt(properties, graph=graph, identical=True, **sizes).findings
    assert (finding.kind, len(finding.confirmed_by) > 1) == ("nonexistence", True)
    assert max(finding.instance.students[0].utilities) <= max(known.students[0].utilities)
    assert xcheck.search(finding.instance, properties).verdict is Verdict.NONE


def test_a_hunt_that_finds_nothing_states_its_scope(cli):
    result = cli("hunt", "--identical", "--graph", "any", "--json")
    scope = result.data["scope"]
    assert (result.exit_code, scope["cap"], scope["open"]) == (0, "none", [])
    assert (scope["graphs"], scope["cases"], scope["cases_settled"]) == (1 + 2 + 4 + 11, 36, 36)


def test_a_case_left_open_is_listed(monkeypatch):
    def settle(case):
        return Settled(undecided=["too hard"]) if case.number == 1 else hunt_case(case)

    monkeypatch.setattr(hunt, "hunt_case", settle)
    result = xcheck.hunt(students=2, courses=3, graph="any", identical=True)
    assert (result.verdict, result.undecided) == (Verdict.UNKNOWN, ("too hard",))
    assert result.scope["open"] == ["students 2, courses 3, conflicts b-c"]


def test_the_limit_for_one_case_leaves_it_open(cli):
    result = cli("hunt", "--students", 2, "--courses", 2, "--timeout", 1e-9, "--json")
    assert (result.exit_code, len(result.data["scope"]["open"])) == (3, 2)
    assert result.data["undecided"] == ["a case reached its --timeout"]


def test_a_case_too_large_to_enumerate_is_unknown():
    result = xcheck.hunt(students=2, courses=25, graph="none", identical=True)
    assert (result.verdict, result.undecided) == (Verdict.UNKNOWN, ("too large to enumerate",))
