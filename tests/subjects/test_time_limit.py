"""Every call that began before `--time` ended is answered and judged, or the run is unknown."""

import pytest


@pytest.fixture
def short_grace(monkeypatch):
    for module in ("subjects.conversation", "judges.direct"):
        monkeypatch.setattr(f"xcheck.{module}.GRACE_SECONDS", 0.2)


@pytest.fixture
def for_a_moment(cli):
    asked = ("--property", "feasible", "--students", 2, "--courses", 2)
    return lambda *words: (
        cli("fuzz", *words, *asked, "--seed", 1, "--time", 1.5, "--timeout", 60, "--json").data
    )


ENDLESS = """
import time
calls = iter(range(3))
def allocate(instance):
    while next(calls, None) is None: time.sleep(1)
    return {}
def fair(instance, allocation):
    return allocate(instance) == {}
def best(instance, student):
    return list(allocate(instance))
def nothing(instance):
    return {}
"""


@pytest.mark.parametrize(
    "words",
    [
        "--allocator mine.py:allocate",
        "--allocator mine.py:nothing --property mine.py:fair",
        "--allocator greedy --property mine.py:fair",
        "--allocator mine.py:nothing --assume mine.py:sure",
        "--mwis mine.py:best --utility 0",
    ],
)
def test_a_call_still_running_is_no_pass(for_a_moment, script, short_grace, words):
    script("mine.py", ENDLESS + "sure = lambda instance: fair(instance, {})")
    data = for_a_moment(*words.split())
    assert (data["verdict"], "still running" in data["undecided"][0]) == ("unknown", True)


def test_every_call_that_began_is_counted(for_a_moment, allocator, workdir):
    data = for_a_moment(*allocator("open('calls', 'a').write('.'); time.sleep(0.02); return {}"))
    assert (data["verdict"], data["examples"]) == ("holds", len((workdir / "calls").read_text()))


def test_a_wrong_answer_that_comes_after_the_end_is_judged(for_a_moment, allocator):
    body = "if not os.path.exists('slept'): open('slept', 'w'); time.sleep(1.6)\nreturn {s: [c, c]}"
    assert for_a_moment(*allocator(body))["verdict"] == "fails"
