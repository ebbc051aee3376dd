import json
import os
import subprocess
import sys

import pytest

# Algorithm 1 gives s1 {a, c} and s2 {d}. Six allocations are EF1-CC+, and the best is worth 7.
STAR = {
    "courses": [
        {"id": "a", "start": 0, "end": 1, "utility": 2},
        {"id": "b", "start": 1, "end": 2, "utility": 2},
        {"id": "c", "start": 2, "end": 3, "utility": 2},
        {"id": "d", "start": 0, "end": 3, "utility": 3},
    ],
    "students": [{"id": "s1"}, {"id": "s2"}],
}


@pytest.fixture
def saved(workdir):
    def saved(name, data):
        (workdir / name).parent.mkdir(parents=True, exist_ok=True)
        (workdir / name).write_text(json.dumps(data))
        return name

    return saved


@pytest.fixture
def star(saved):
    return saved("star.json", STAR)


@pytest.fixture
def finding(saved):
    """Saves a finding in which s2 envies the charity. A field that is None is left out."""

    def finding(name="finding.json", **fields):
        data = {"format": 1, "kind": "violation", "instance": STAR, "property": "charity-ef"}
        data |= {"allocation": {"s1": ["d"]}, **fields}
        return saved(name, {key: value for key, value in data.items() if value is not None})

    return finding


@pytest.fixture
def lazy(script):
    """An allocator that gives out nothing, and chatters."""
    text = """
        print("loading")

        def allocate(instance):
            print("working")
            return {}
    """
    return script("lazy.py", text) + ":allocate"


@pytest.fixture
def spawn(workdir):
    """Starts the command in a process of its own, for what depends on real streams."""

    def spawn(*words, env=(), **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        environment = {**os.environ, "XCHECK_DEBUG": "", **dict(env)}
        command = [sys.executable, "-m", "xcheck", *map(str, words)]
        started.append(subprocess.Popen(command, env=environment, **streams))
        return started[-1]

    started = []
    yield spawn
    for process in started:
        with process:
            process.kill()
