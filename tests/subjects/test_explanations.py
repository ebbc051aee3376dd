"""Findings explain themselves, in Python's words."""

import json

import pytest

import xcheck

CHAINED = """
def look_up(table):
    return table["missing"]

def allocate(instance):
    try:
        look_up({})
    except KeyError as error:
        raise RuntimeError("no table") from error
"""
ASSERTING = """
def returning(instance, allocation):
    assert any(allocation.values()), f"all {len(allocation)} go without"
    return True

def like_a_test(instance, allocation):
    for bundle in list(allocation.values())[:1]:
        assert bundle

def forgetful(instance, allocation):
    assert instance
    all(allocation.values())

def nothing(instance):
    return {}
"""


def test_a_crash_keeps_its_whole_traceback(cli, script, fuzz):
    (finding,) = fuzz("--allocator", script("mine.py", CHAINED) + ":allocate").data["findings"]
    lines = [line.strip() for line in finding["traceback"].splitlines()]
    assert [line.rpartition(" in ")[2] for line in lines if line.startswith("File ")] == [
        "allocate",
        "look_up",
        "allocate",
    ]
    assert {'return table["missing"]', "KeyError: 'missing'", "RuntimeError: no table"} < set(lines)
    assert 'return table["missing"]' in cli("show", finding["file"]).stdout


def test_the_errors_of_a_group_are_in_the_traceback(cli, allocator, instance):
    body = "try: 1 / 0\nexcept Exception as error: raise ExceptionGroup('all', [error]) from None"
    (finding,) = cli("allocate", instance, *allocator(body), "--json").data["findings"]
    assert "ZeroDivisionError" in finding["traceback"]
    assert "serve.py" not in finding["traceback"]


def test_a_command_that_crashes_keeps_its_error_output(cli, command, instance):
    (finding,) = cli("allocate", instance, *command("{}['key']"), "--json").data["findings"]
    assert finding["traceback"].startswith("Traceback")
    assert finding["traceback"].endswith("KeyError: 'key'")


@pytest.mark.parametrize(
    ("name", "witness"), [("returning", "all 2 go without"), ("like_a_test", "assert bundle")]
)
def test_a_property_may_fail_by_assertion(script, instance, monkeypatch, name, witness):
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    asked = script("rules.py", ASSERTING) + f":{name}"
    (violation,) = xcheck.check(instance, {}, asked).violations
    assert violation.message.endswith(f"is false of this allocation: {witness}")
    assert xcheck.check(instance, {"ann": ["a"]}, asked).verdict == "holds"
    assert xcheck.search(instance, asked).verdict == "exists"


@pytest.mark.parametrize("job", [xcheck.fuzz, xcheck.prove])
def test_an_assertion_is_a_violation_in_a_campaign(script, job):
    script("rules.py", ASSERTING)
    options = {"examples": 2, "seed": 1} if job is xcheck.fuzz else {}
    result = job("rules.py:nothing", "rules.py:returning", students=1, courses=1, **options)
    (finding,) = result.findings
    assert (finding.kind, finding.message[-16:]) == ("violation", "all 1 go without")


def test_a_forgotten_return_is_no_pass(script, instance):
    result = xcheck.check(instance, {}, script("rules.py", ASSERTING) + ":forgetful")
    assert result.verdict == "unknown"
    assert "returned None, not True or False" in result.undecided[0]


@pytest.mark.parametrize(
    ("answer", "words"),
    [("None", "this is None"), ("{s: None}", "not None"), ("{s: ['null']}", "course 'null'")],
)
def test_none_is_called_none(cli, allocator, instance, answer, words):
    data = cli("allocate", instance, *allocator(f"return {answer}"), "--json").data
    assert words in data["findings"][0]["message"]


def test_a_command_s_null_is_called_null(cli, command, instance):
    options = command("print(json.dumps({s: None}))")
    assert "not null" in json.dumps(cli("allocate", instance, *options, "--json").data)
