"""The manual's examples are feasible, and unfair in ways that fuzz finds."""

import shlex
import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
ROUND_ROBIN = ("--allocator", f"{EXAMPLES / 'round_robin.py'}:allocate")
FIRST_COME = ("--command", shlex.join(["perl", str(EXAMPLES / "first_come.pl")]))

each_example = pytest.mark.parametrize(
    "example",
    [
        pytest.param(ROUND_ROBIN, id="round_robin.py"),
        pytest.param(
            FIRST_COME,
            id="first_come.pl",
            marks=pytest.mark.skipif(not shutil.which("perl"), reason="perl is not installed"),
        ),
    ],
)


@each_example
def test_it_is_feasible_and_maximal(fuzz, example):
    result = fuzz(*example, "--seats", "1..2", "--forbidden", properties=["maximal"], examples=100)
    assert (result.data["verdict"], result.data["examples"]) == ("holds", 100)


@each_example
def test_fuzz_finds_both_kinds_of_envy(cli, example):
    result = cli("fuzz", *example, "--seed", 1, "--examples", 500, "--json")
    findings = {finding["property"]: finding for finding in result.data["findings"]}
    assert (result.exit_code, set(findings)) == (1, {"ef1", "charity-ef"})
    # The best course blocks two that are worth more together.
    smallest = findings["charity-ef"]["instance"]
    assert (len(smallest["students"]), len(smallest["courses"])) == (1, 3)
    assert findings["ef1"]["fair_verdict"] == "exists"
    assert cli(*shlex.split(findings["ef1"]["replay"])[1:]).exit_code == 1
