from xml.etree import ElementTree

import pytest

import xcheck

SMALL = 'family = { students = "1..2", courses = "1..3" }'
TWO_COURSES = (
    'instance.courses = [{ id = "a", utility = 1 }, { id = "b", utility = 1 }];'
    'instance.students = [{ id = "s1" }, { id = "s2" }]'
)
BROKEN = """
import time

def crash(*_): raise KeyError("typo")
def nonsense(_): return 7
def everything(one): return {one["students"][0]["id"]: [c["id"] for c in one["courses"]]}
def one_course(instance): return len(instance["courses"]) == 1
def slow(_): time.sleep(60)
"""


@pytest.mark.parametrize(
    ("keys", "status", "evidence"),
    [
        (f'method = "prove"; allocator = "greedy"; {SMALL}', "proved", "within this scope"),
        (f'method = "hunt"; {SMALL}', "proved", "within this scope"),
        ('method = "fuzz"; allocator = "general"; examples = 70', "not refuted", "in 70 samples"),
        (f'method = "instance"; {TWO_COURSES}', "not refuted", "this one instance"),
        (f'method = "instance"; allocator = "greedy"; {TWO_COURSES}', "not refuted", "this one"),
        ('method = "prove"; allocator = "greedy-phase1"', "refuted", "by this instance"),
        ('method = "fuzz"; allocator = "greedy"; properties = "ef"', "refuted", "by this instance"),
        ('method = "hunt"; properties = ["ef", "complete"]', "refuted", "by this instance"),
        (f'method = "instance"; allocation.s1 = ["a", "b"]; {TWO_COURSES}', "refuted", "by this"),
        ('method = "prove"; allocator = "greedy-phase1"; negated = true', "proved", "by this"),
        (f'method = "hunt"; negated = true; {SMALL}', "refuted", "the opposite is proved"),
    ],
)
def test_each_method_claims_no_more_than_it_showed(claims_file, keys, status, evidence):
    result = xcheck.claims(claims_file(f'{keys}; expect = "holds"', f'{keys}; expect = "fails"'))
    assert [claim.status for claim in result.claims] == [status, status]
    assert evidence in result.claims[0].evidence
    refuted = status == "refuted"
    assert [claim.as_expected for claim in result.claims] == [not refuted, refuted]
    assert result.verdict == "fails"


@pytest.mark.parametrize("expect", ["holds", "fails"])
@pytest.mark.parametrize(
    "keys",
    [
        'method = "prove"; allocator = "greedy"; family.courses = 7; time = 0.2',
        'method = "fuzz"; allocator = "greedy"; properties = "broken.py:crash"',
        f'method = "instance"; allocator = "broken.py:slow"; timeout = 0.2; {TWO_COURSES}',
        f'method = "instance"; allocator = "broken.py:crash"; negated = true; {TWO_COURSES}',
    ],
)
def test_a_limit_or_an_error_is_never_as_expected(claims_file, script, keys, expect):
    script("broken.py", BROKEN)
    result = xcheck.claims(claims_file(f'{keys}; expect = "{expect}"'))
    assert result.verdict == "unknown"
    assert (result.claims[0].status, result.claims[0].as_expected) == ("unknown", False)
    assert result.claims[0].evidence.startswith("unknown: ")


@pytest.mark.parametrize("name", ["crash", "nonsense"])
@pytest.mark.parametrize(("expect", "verdict"), [("holds", "fails"), ("fails", "unknown")])
def test_a_broken_allocator_is_no_counterexample(claims_file, script, name, expect, verdict):
    script("broken.py", BROKEN)
    keys = f'method = "fuzz"; allocator = "broken.py:{name}"; expect = "{expect}"'
    assert xcheck.claims(claims_file(keys)).verdict == verdict


def test_claims_that_the_time_limit_overtakes_are_unknown(claims_file):
    methods = ('"prove"; allocator = "greedy"', '"fuzz"; allocator = "greedy"', '"hunt"')
    keys = [f'expect = "holds"; method = {one}' for one in methods]
    keys.append(f'expect = "holds"; method = "instance"; {TWO_COURSES}')
    assert {claim.status for claim in xcheck.claims(claims_file(*keys), time=0).claims} == {
        "unknown"
    }


def test_paths_are_relative_to_the_claims_file(claims_file, script, workdir):
    (workdir / "sub").mkdir()
    script("sub/one.json", '{"courses": [{"id": "a", "utility": 1}], "students": [{"id": "s"}]}')
    script("sub/mine.py", "def nothing(instance): return {}")
    keys = 'method = "instance"; instance = "one.json"; allocator = "mine.py:nothing"'
    result = xcheck.claims(claims_file(f'{keys}; expect = "refuted"', name="sub/claims.toml"))
    assert result.verdict == "holds"
    assert [finding.property for finding in result.findings] == ["charity-ef"]


@pytest.mark.parametrize(
    "keys",
    [
        'method = "prove"; family.graph = "none"; family.students = 1; negated = true;'
        'expect = "holds"',
        'method = "instance"; expect = "fails"; instance.courses = [{ id = "a" }];'
        'instance.students = [{ id = "s1", cap = 0 }]',
    ],
)
def test_a_witness_must_break_the_property_that_is_named(claims_file, script, keys):
    keys += f'; allocator = "{script("broken.py", BROKEN)}:everything"'
    named = [f'{keys}; properties = "{name}"' for name in ("ef1-classic", "feasible")]
    other, itself = xcheck.claims(claims_file(*named)).claims
    assert (other.status, other.run.verdict, itself.as_expected) == ("unknown", "unknown", True)


@pytest.mark.parametrize(
    ("method", "statuses"),
    [
        ('"prove"; given = ["ef1", "complete"]', ["refuted", "proved", "refuted"]),
        ('"fuzz"; allocator = "greedy"; examples = 30', ["unknown", "not refuted", "refuted"]),
    ],
)
def test_a_ratio_is_expected_exactly(claims_file, method, statuses):
    """Both give half of `prop` to whoever ends with one of two courses worth 1 and 3."""
    family = (
        'family = { students = 2, courses = 2, cap = "none", graph = "none", utility = "1..3" }'
    )
    keys = f'method = {method}; worst = "prop"; {family}; expect = "holds"'
    result = xcheck.claims(
        claims_file(*(f"{keys}; ratio = {r}" for r in ('"1/3"', 0.5, 1))), seed=1
    )
    assert [claim.status for claim in result.claims] == statuses


@pytest.mark.parametrize("method", ['"fuzz"; examples = 40', '"prove"'])
def test_a_claim_may_carry_an_assumption(claims_file, script, method):
    keys = (
        f'method = {method}; allocator = "greedy-phase1"; family.courses = "1..3"; expect = "holds"'
    )
    assumed = f'{keys}; assume = "{script("broken.py", BROKEN)}:one_course"'
    assert xcheck.claims(claims_file(assumed), seed=1).verdict == "holds"


def test_a_narrow_range_has_no_ratio_but_the_exact_one(claims_file):
    family = 'family = { students = 2, courses = 2, graph = "none", utility = "1000..1001" }'
    keys = f'method = "hunt"; properties = "complete"; worst = "ef"; {family}; expect = "holds"'
    result = xcheck.claims(
        claims_file(*(f'{keys}; ratio = "{r}"' for r in ("500/501", "1000/1001")))
    )
    assert [claim.status for claim in result.claims] == ["refuted", "proved"]


def test_a_claim_may_have_known_findings(claims_file):
    keys = 'method = "fuzz"; allocator = "greedy-phase1"; examples = 200; expect = "holds"'
    assert xcheck.claims(claims_file(keys), seed=1, out="old").verdict == "fails"
    [claim] = xcheck.claims(claims_file(f'{keys}; known = "old"'), seed=2).claims
    assert claim.evidence == "not refuted in 200 samples, but for 1 known finding"


@pytest.mark.parametrize("texts", [["same", "same"], ["a", "a", "a (2)", "a"]])
def test_junit_cases_have_distinct_names(cli, script, texts):
    keys = f'method = "instance"; expect = "holds"; {TWO_COURSES}'.replace(";", "\n")
    file = script("same.toml", "".join(f'[[claim]]\ntext = "{one}"\n{keys}\n' for one in texts))
    assert cli("claims", file, "--junit", "out.xml").exit_code == 0
    names = [case.get("name") for case in ElementTree.parse("out.xml").iter("testcase")]
    assert len(set(names)) == len(texts) and set(texts) <= set(names)
