"""Large instances, and the time that a command takes to start."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from functools import partial
from pathlib import Path
from random import Random

import xcheck
from benchmarks.measuring import (
    Skipped,
    against,
    apart,
    command,
    median_of,
    process,
    timed,
)
from benchmarks.pseudocode import algorithm_1
from benchmarks.university import generated_university
from xcheck.allocators.registry import run_built_in

ROOT = Path(__file__).parents[2]
RELEASE = "cbc1d92"


def greedy() -> Iterator[str]:
    literal, tuned = median_of(3, *(partial(apart, timed_greedy, way) for way in (True, False)))
    assert literal.output == tuned.output
    yield f"the same allocation. The pseudocode: {literal}. xcheck: {tuned}."
    yield against("times as fast", literal.seconds / tuned.seconds, 100)


def identical() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{share}.json") for share in (1, 10)]
        for path, share in zip(paths, (1, 10), strict=True):
            path.write_text(json.dumps(identical_campus(1_000 * share, 200 * share, 25)))
        tenth, whole = median_of(3, *(partial(command, "allocate", path) for path in paths))
    yield f"10,000 students: {whole}. A tenth: {tenth}."
    yield against("seconds", whole.seconds, 5, at_most=True)
    yield against("MB", whole.megabytes, 500, at_most=True)
    yield against("times the tenth", whole.seconds / tenth.seconds, 25, at_most=True)


def university() -> Iterator[str]:
    """The whole `allocate` command, here and in the first release."""
    archive = subprocess.run(["git", "archive", RELEASE, "xcheck"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise Skipped(f"the commit {RELEASE} is not in this clone")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
        path = Path(folder, "university.json")
        path.write_text(json.dumps(generated_university()))
        with chdir(folder):  # `python -m` looks here first
            released = command("allocate", path)
        now = command("allocate", path)
    yield f"5,240 sections and 10,000 students: {now}. Released: {released}."
    yield against("times as fast", released.seconds / now.seconds, 3)
    yield against("times as small", released.megabytes / now.megabytes, 3)


def start_up() -> Iterator[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as allocation:
        json.dump({"s1": ["a", "c"], "s2": ["d"]}, allocation)
        allocation.flush()
        bare, *runs = median_of(
            11,
            partial(process, sys.executable, "-c", "import numpy, click"),
            partial(command, "--help"),
            partial(command, "check", ROOT / "instances" / "star-ef1cc.json", allocation.name),
        )
    yield f"Python with NumPy and click: {bare}"
    for name, run in zip(("--help", "check"), runs, strict=True):
        yield against(f"{name}: {run}; times that", run.seconds / bare.seconds, 2.5, at_most=True)


def identical_campus(students: int, courses: int, seats: int) -> dict:
    rng = Random(1)
    starts = [rng.randrange(100) for _ in range(courses)]
    return {
        "courses": [
            {
                "id": f"c{j}",
                "start": start,
                "end": start + rng.randint(1, 10),
                "seats": seats,
                "utility": rng.randint(1, 100),
            }
            for j, start in enumerate(starts)
        ],
        "students": [{"id": f"s{i}", "cap": 4} for i in range(students)],
    }


def timed_greedy(literal: bool) -> tuple[float, object]:
    instance = xcheck.load_instance(identical_campus(1_000, 200, 50))
    return timed(lambda: algorithm_1(instance) if literal else run_built_in("greedy", instance))
