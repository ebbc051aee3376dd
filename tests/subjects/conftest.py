import json
import shlex
import sys
import textwrap
import venv

import pytest


@pytest.fixture(autouse=True)
def other_hash_seeds(request, monkeypatch):
    """Trying them takes three processes for each finding, so only tests of notes do."""
    if "hash_seed" not in request.node.name and "notes" not in request.node.name:
        monkeypatch.setattr("xcheck.findings.repeatable._OTHER_HASH_SEEDS", ())


@pytest.fixture
def instance(workdir):
    """The file of an instance where a and b conflict, and Ann's best is b with c."""
    courses = [
        {"id": "a", "start": 0, "end": 2, "utility": 1},
        {"id": "b", "start": 1, "end": 3, "utility": 2},
        {"id": "c", "start": 3, "end": 4, "utility": 4, "seats": 2},
    ]
    students = [{"id": "ann"}, {"id": "bo", "cap": 1, "utilities": {"a": 7}, "forbidden": ["c"]}]
    (workdir / "instance.json").write_text(json.dumps({"courses": courses, "students": students}))
    return "instance.json"


@pytest.fixture
def fuzz(cli):
    """A short seeded run, which an empty allocation passes."""

    def fuzz(*words, examples=8, properties=("feasible",)):
        asked = [word for name in properties for word in ("--property", name)]
        family = ("--students", "1..2", "--courses", "1..4", "--cap", "1..2", "--utility", "0..3")
        return cli("fuzz", *family, *asked, "--seed", 1, "--examples", examples, "--json", *words)

    return fuzz


@pytest.fixture
def allocator(script):
    """The options for a function with this body, where `s` and `c` are the first ids."""

    def allocator(body):
        head = (
            "import os, signal, subprocess, sys, time\n"
            "def allocate(instance):\n"
            "    s, c = instance['students'][0]['id'], instance['courses'][0]['id']\n"
        )
        script("mine.py", head + textwrap.indent(textwrap.dedent(body), "    "))
        return "--allocator", "mine.py:allocate"

    return allocator


@pytest.fixture
def command(script):
    """The options for a program that runs this for each line, with `s` and `c` as above."""

    def command(body, before=""):
        head = (
            f"import json, os, sys, time\n{before}\n"
            "for line in sys.stdin:\n"
            "    instance = json.loads(line)\n"
            "    s, c = instance['students'][0]['id'], instance['courses'][0]['id']\n"
        )
        script("program.py", head + textwrap.indent(textwrap.dedent(body), "    "))
        return "--command", shlex.join([sys.executable, "-Su", "program.py"])

    return command


@pytest.fixture(scope="session")
def bare_python(tmp_path_factory):
    """An interpreter with the standard library alone."""
    folder = tmp_path_factory.mktemp("bare env")
    venv.create(folder, symlinks=True)
    return folder / "bin" / "python"
