"""The adapter against a stand-in, and the real library if XCHECK_FAIRPYX_PYTHON names it."""

import json
import os

import pytest

REAL = os.environ.get("XCHECK_FAIRPYX_PYTHON")
REAL = REAL and os.path.abspath(REAL)  # the tests work in another folder
needs_fairpyx = pytest.mark.skipif(
    not REAL, reason="set XCHECK_FAIRPYX_PYTHON to an interpreter that has fairpyx 0.1"
)


@pytest.fixture
def stand_in(script, workdir, monkeypatch):
    (workdir / "library" / "fairpyx").mkdir(parents=True)
    script(
        "library/fairpyx/__init__.py",
        """
        def Instance(**fields):
            assert fields["valuations"] and fields["items"]
            return fields
        def divide(algorithm, *, instance):
            return algorithm(instance)
        """,
    )
    script(
        "library/fairpyx/algorithms.py",
        """
        import json, random, numpy
        def recording(alloc, order=None, **options):
            json.dump(alloc, open("seen.json", "w"), default=sorted)
            return {"bo": ["a"]}
        def lottery(alloc):
            print(random.random(), numpy.random.uniform())
            return {}
        def market(alloc, budget, *, prices): pass
        """,
    )
    monkeypatch.setenv("PYTHONPATH", str(workdir / "library"))


def test_every_part_of_the_instance_is_passed_on(cli, instance, stand_in, workdir):
    result = cli("allocate", instance, "--allocator", "fairpyx:recording", "--json")
    assert result.data["allocation"] == {"ann": [], "bo": ["a"]}
    assert json.loads((workdir / "seen.json").read_text()) == {
        "valuations": {"ann": {"a": 1, "b": 2, "c": 4}, "bo": {"a": 7, "b": 2, "c": 4}},
        "agent_capacities": {"ann": 3, "bo": 1},
        "item_capacities": {"a": 1, "b": 1, "c": 2},
        "item_conflicts": {"a": ["b"], "b": ["a"], "c": []},
        "agent_conflicts": {"ann": [], "bo": ["c"]},
        "items": ["a", "b", "c"],
    }


def test_lots_fall_the_same_way_in_every_run(cli, instance, stand_in):
    first, second = (cli("allocate", instance, "--allocator", "fairpyx:lottery") for _ in "12")
    assert first.stderr == second.stderr != ""


def test_an_empty_instance_is_not_held_against_the_library(cli, script, stand_in):
    empty = script("empty.json", '{"courses": [], "students": [{"id": "ann"}]}')
    assert cli("allocate", empty, "--allocator", "fairpyx:lottery").exit_code == 0


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["--allocator", "fairpyx:lotery"], "it has lottery"),
        (["--allocator", "fairpyx:market"], "it also needs budget, prices"),
        (["--mwis", "fairpyx:lottery"], "it must take (instance, student_id)"),
    ],
)
def test_what_cannot_be_called_is_refused(fuzz, stand_in, words, reason):
    result = fuzz(*words)
    assert (result.exit_code, reason in result.stderr) == (2, True)


def test_without_the_library_it_says_how_to_install_it(fuzz, bare_python):
    result = fuzz("--allocator", "fairpyx:round_robin", "--python", bare_python)
    assert (result.exit_code, "fairpyx==0.1" in result.stderr) == (2, True)


def fuzz_real(cli, name, *words):
    options = ("--allocator", f"fairpyx:{name}", "--python", REAL, "--property", "feasible")
    return cli("fuzz", *options, *words, "--seed", 1, "--examples", 300, "--json").data


@needs_fairpyx
def test_utilitarian_matching_gives_one_student_two_conflicting_courses(cli):
    (finding,) = fuzz_real(cli, "utilitarian_matching")["findings"]
    assert (finding["kind"], finding["property"]) == ("violation", "feasible")
    assert (len(finding["instance"]["students"]), len(finding["instance"]["courses"])) == (1, 2)
    assert finding["allocation"] == {"s1": ["a", "b"]}
    assert "conflict" in finding["message"]


@needs_fairpyx
def test_utilitarian_matching_fills_seats_at_the_cost_of_welfare(cli, script):
    courses = [{"id": "a"}, {"id": "b", "seats": 2}]
    students = [{"id": "s1", "cap": 2}, {"id": "s2", "cap": 1, "utilities": {"a": 1}}]
    instance = script("two.json", json.dumps({"courses": courses, "students": students}))
    options = ("--allocator", "fairpyx:utilitarian_matching", "--python", REAL)
    data = cli("allocate", instance, *options, "--property", "max-welfare", "--json").data
    assert (data["verdict"], data["allocation"]) == ("fails", {"s1": ["a", "b"], "s2": ["b"]})


@needs_fairpyx
def test_round_robin_is_feasible(cli):
    data = fuzz_real(cli, "round_robin", "--seats", "1..3", "--forbidden")
    assert (data["verdict"], data["examples"]) == ("holds", 300)
