"""The cross-check can fail: each slip, planted in xcheck's own source, is caught by plain fuzz."""

import inspect
import json
import pkgutil
import textwrap
from types import CodeType

import pytest

import xcheck

# name: (function, sound text, faulty text, the kind of finding)
FAULTS = {
    "no phase 2": ("allocators.greedy:greedy", "run.phase2()", "pass", "violation"),
    "the richest is served": (
        "allocators.greedy:_Run._place_in_queue",
        "return self.holdings",
        "return -self.holdings",
        "violation",
    ),
    "envied sets are not made minimal": (
        "allocators.general:_Run._hand_out",
        "reversed(envied)",
        "()",
        "violation",
    ),
    "closed intervals in the dynamic programme": (
        "allocators.interval_mwis:interval_mwis",
        "spans[course][0])",
        "spans[course][0] - 1)",
        "disagreement",
    ),
    "cap off by one in the dynamic programme": (
        "allocators.interval_mwis:interval_mwis",
        "range(cap if",
        "range(cap + 1 if",
        "disagreement",
    ),
    "branch and bound never skips a course": (
        "allocators.graph_mwis:graph_mwis",
        "len(compatible) < len(rest)",
        "False",
        "disagreement",
    ),
    "the checker calls a tie envy": (
        "properties.charity:_no_better_bundle",
        "rival > own",
        "rival >= own",
        "disagreement",
    ),
    "the checker forgets to drop a course": (
        "properties.fast.envy_rules:EnvyRule.ranks",
        'int(self.drops == "best")',
        "0",
        "disagreement",
    ),
    "the shared conflict graph ignores sections": (
        "model.conflicts:conflict_masks",
        "masks[index] |=",
        "_ =",
        "disagreement",
    ),
    "CP-SAT has no charity constraint": (
        "engines.cpsat.charity:forbid_charity_envy",
        "model.instance.alike_students",
        "()",
        "disagreement",
    ),
    "CP-SAT's cap is off by one": (
        "engines.cpsat.bundles:require_feasible",
        "1), student.limit)",
        "1), student.limit + 1)",
        "disagreement",
    ),
    "CP-SAT's envy constraint is too strict": (
        "engines.cpsat.envy:View.without_best",
        "if not options:",
        "if True:",
        "disagreement",
    ),
    "the MILP ignores conflicts": (
        "engines.milp.packing:add_bundle",
        "in group], 1)",
        "in group], 2)",
        "disagreement",
    ),
    "the MILP allows no dropped course": (
        "engines.milp.formulation:Formulation._no_envy",
        "if drop:",
        "if False:",
        "disagreement",
    ),
    "closed intervals in enumeration": (
        "engines.brute.enumeration:_clash",
        "first.interval[0] <",
        "first.interval[0] <=",
        "disagreement",
    ),
    "enumeration ignores the charity": (
        "engines.brute.envy:no_envy_of_charity",
        "tables.best[pool]",
        "0",
        "disagreement",
    ),
}


@pytest.fixture
def plant(monkeypatch):
    def plant(name):
        where, sound, faulty, _ = FAULTS[name]
        function = pkgutil.resolve_name(f"xcheck.{where}")
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(sound) == 1
        constants = compile(source.replace(sound, faulty), where, "exec").co_consts
        [code] = [one for one in constants if isinstance(one, CodeType)]
        monkeypatch.setattr(function, "__code__", code)

    return plant


@pytest.mark.parametrize("name", FAULTS)
def test_the_fault_is_caught(name, plant, monkeypatch):
    monkeypatch.setattr("xcheck.findings.shrink._MOST_TRIALS", 0)  # tested elsewhere
    plant(name)
    result = xcheck.fuzz(seed=1, examples=1_500, fail_fast=True)
    assert [finding.kind for finding in result.findings] == [FAULTS[name][-1]]


def test_a_disagreement_is_shrunk_and_saved_with_each_side(plant, cli, workdir, monkeypatch):
    plant("closed intervals in the dynamic programme")
    result = cli("fuzz", "--seed", 1, "--examples", 500, "--fail-fast", "--json")
    assert (result.exit_code, result.data["verdict"]) == (4, "disagreement")
    [path] = (workdir / "findings").iterdir()
    saved = json.loads(path.read_text())
    assert [len(saved["instance"][key]) for key in ("students", "courses")] == [1, 2]
    values = {name: side["value"] for name, side in saved["answers"].items()}
    assert values == {"dp": 1, "cpsat": 2, "milp": 2, "brute": 2}
    assert cli("replay", path).exit_code == 4


def test_a_fault_in_the_harness_is_never_a_pass(monkeypatch):
    monkeypatch.setattr("xcheck.judges.cross_check._Case.verdict", lambda _: 1 / 0)
    result = xcheck.fuzz(seed=1, examples=8)
    assert result.verdict == "unknown"
    assert "ZeroDivisionError" in result.undecided[0]
