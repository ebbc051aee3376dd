import json
from decimal import Decimal

import pytest

import xcheck

INSTANCE = {
    "courses": [
        {"id": "a", "start": 0, "end": 2, "utility": 3},
        {"id": "b", "start": 1, "end": 4, "utility": 4},
        {"id": "c", "start": 2, "end": 5, "utility": 2.5},
    ],
    "students": [{"id": "s1"}, {"id": "s2"}],
}
BEST = {"s1": ["a", "c"], "s2": ["b"]}


def test_an_instance_is_a_dict_a_path_or_an_instance(workdir):
    (workdir / "one.json").write_text(json.dumps(INSTANCE))
    loaded = xcheck.load_instance("one.json")
    for form in (INSTANCE, "one.json", workdir / "one.json", loaded, xcheck.plain_form(loaded)):
        result = xcheck.allocate(form)
        assert (result.verdict, result.allocation) == ("holds", BEST)
        assert result.welfare == Decimal("9.5")


def test_check_gives_witnesses_by_id_in_the_files_units():
    result = xcheck.check(INSTANCE, {"s1": {"a", "c"}, "s2": ("b",)}, "ef")
    [witness] = result.violations
    assert (result.verdict, result.verdict.exit_code) == (xcheck.Verdict.FAILS, 1)
    assert (witness.student, witness.envied, witness.courses) == ("s2", "s1", ("a", "c"))
    assert (witness.own, witness.rival) == (4, Decimal("5.5"))


def test_mwis_and_search():
    assert xcheck.mwis(INSTANCE, "s1", engine="dp").courses == ["a", "c"]
    found = xcheck.search(INSTANCE, ["ef1", "complete"], count=True, engine="brute")
    assert (found.verdict, found.count) == ("exists", 2)
    assert xcheck.search(INSTANCE, ["ef", "complete"], engine="brute").verdict == "none"


def test_any_function_is_an_allocator_or_a_property():
    result = xcheck.allocate(INSTANCE, lambda instance: BEST, lambda _, held: held["s2"] == ["a"])
    assert (result.verdict, result.allocation) == ("fails", BEST)


def test_a_campaign_prints_nothing_and_writes_only_to_out(workdir, capfd):
    def nothing(instance):
        return {}

    options = {"seed": 1, "examples": 4, "students": 1, "courses": (1, 2), "utility": range(1, 3)}
    [finding] = xcheck.fuzz(nothing, **options).findings
    assert (finding.kind, finding.property, finding.file) == ("violation", "charity-ef", None)
    assert xcheck.check(finding.instance, finding.allocation).verdict == "fails"
    assert list(workdir.iterdir()) == []
    [finding] = xcheck.fuzz(nothing, **options, out=workdir / "kept").findings
    assert xcheck.replay(finding.file).verdict == "fails"
    assert xcheck.replay([workdir / "kept"], "general").verdict == "holds"
    assert capfd.readouterr() == ("", "")


def test_an_interrupt_reaches_the_caller(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("xcheck.judges.calls.run_built_in", interrupt)
    with pytest.raises(KeyboardInterrupt):
        xcheck.fuzz("greedy", seed=1, examples=1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: xcheck.allocate({"courses": []}), "students"),
        (lambda: xcheck.allocate(None), "instance"),
        (lambda: xcheck.allocate(INSTANCE, 7), "function"),
        (lambda: xcheck.check(INSTANCE, None), "allocation"),
        (lambda: xcheck.check(INSTANCE, {"s1": "ab"}), "list of course ids"),
        (lambda: xcheck.mwis(INSTANCE, 0), "0"),
        (lambda: xcheck.search(INSTANCE, engine="dp"), "unknown engine"),
        (lambda: xcheck.search(INSTANCE, maximize="envy"), "welfare"),
        (lambda: xcheck.fuzz(student=2), "did you mean 'students'"),
        (lambda: xcheck.fuzz(examples=2.5), "--examples"),
        (lambda: xcheck.fuzz(examples=1, workers=1.5), "--workers"),
        (lambda: xcheck.generate("7"), "--seed"),
        (lambda: xcheck.replay([]), "no finding"),
    ],
)
def test_bad_input_raises_input_error(call, cause):
    with pytest.raises(xcheck.InputError, match=cause):
        call()
