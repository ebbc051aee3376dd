import json
from pathlib import Path

import pytest


@pytest.mark.parametrize("graph", ["interval", "weekly", "any", "none"])
def test_generate_prints_an_instance_of_the_family(cli, graph):
    family = f"--students 3 --courses 5..6 --cap 2 --seats 2 --utility 4..7 --graph {graph}"
    result = cli("generate", *family.split(), "--seed", 3, "--json")
    students, courses = result.data["students"], result.data["courses"]
    assert [student["cap"] for student in students] == [2, 2, 2]
    assert [course["seats"] for course in courses] in ([2] * 5, [2] * 6)
    assert {u for one in students for u in one["utilities"].values()} <= {4, 5, 6, 7}
    assert any("meetings" in course for course in courses) == (graph == "weekly")
    Path("made.json").write_text(result.stdout)
    assert cli("allocate", "made.json").exit_code == 0


def test_generate_records_the_seed_that_repeats_it(cli):
    first = cli("generate").stdout
    assert cli("generate", "--seed", json.loads(first)["about"]["seed"]).stdout == first
    assert cli("generate").stdout != first


def test_show_draws_an_instance_and_writes_the_files_asked_for(cli, star):
    result = cli("show", star, "--html", "star.html", "--latex", "star.tex", "--json")
    assert result.data["drawing"].startswith("Timeline")
    assert "<svg" in Path("star.html").read_text(encoding="utf-8")
    assert "tikzpicture" in Path("star.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (
            {},
            "s2 holds {} = 0, but from the unallocated seats could take {a, b, c} = 2 + 2 + 2 = 6.",
        ),
        ({"allocation": {"s1": ["a", "c"], "s2": ["d"]}}, "This finding does not check out"),
        ({"kind": "crash"}, "This is as the finding records it"),
    ],
)
def test_show_works_a_finding_out_again(cli, finding, fields, words):
    result = cli("show", finding(**fields))
    assert result.exit_code == 0
    assert words in " ".join(result.stdout.split())
    assert "at fault" not in result.stdout  # the finding names no allocator
