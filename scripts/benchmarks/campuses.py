"""Large instances, and the time that a command takes to start."""

import csv
import json
import os
import sys
import tempfile
from collections.abc import Iterator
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
    self_timed,
    timed,
)
from benchmarks.pseudocode import algorithm_1
from xcheck.allocators.registry import run_built_in
from xcheck.model.allocation import welfare

ROOT = Path(__file__).parents[2]
UMASS = ROOT.parent / "shared" / "data" / "umass"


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


def umass() -> Iterator[str]:
    _require_umass()
    python = os.environ.get("XCHECK_FAIRPYX_PYTHON")
    if python is None:
        raise Skipped("set XCHECK_FAIRPYX_PYTHON to an interpreter that has fairpyx 0.1")
    instance = xcheck.load_instance(UMASS)
    with tempfile.NamedTemporaryFile("w", suffix=".json") as plain:
        json.dump(xcheck.plain_form(instance), plain)
        plain.flush()
        rival = partial(self_timed, python, Path(__file__).with_name("time_fairpyx.py"), plain.name)
        for name, rounds, times in (("round_robin", 9, 5), ("iterated_maximum_matching", 1, 1)):
            ours, theirs = median_of(
                rounds, partial(apart, timed_general, times), partial(rival, name, times)
            )
            result = xcheck.check(instance, theirs.output)
            failed = ", ".join(sorted({one.property for one in result.violations})) or "nothing"
            yield f"general: {ours}, welfare {ours.output:,}"
            yield f"{name}: {theirs}, welfare {result.welfare:,}, fails {failed}"
            yield against("times as fast", theirs.seconds / ours.seconds, 1)
            yield against("more welfare", ours.output - result.welfare, 1)


def umass_times_ten() -> Iterator[str]:
    _require_umass()
    with tempfile.TemporaryDirectory() as folder:
        _rewrite("courses.csv", folder, lambda row: [{**row, "seats": int(row["seats"]) * 10}])
        _rewrite(
            "students.csv",
            folder,
            lambda row: [{**row, "student": f"{row['student']}-{copy}"} for copy in range(10)],
        )
        one, ten = median_of(3, *(partial(command, "allocate", path) for path in (UMASS, folder)))
    yield f"UMass, the whole command: {one}. Ten times: {ten}."
    yield against("times UMass", ten.seconds / one.seconds, 25, at_most=True)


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


def timed_general(times: int) -> tuple[float, int]:
    import numpy  # noqa: F401  # loaded beforehand, as it is for fairpyx

    def once(instance: xcheck.Instance) -> tuple[float, int]:
        return timed(lambda: welfare(instance, run_built_in("general", instance)))

    # An instance keeps what was worked out about it, so each run gets a new one.
    return sorted(once(xcheck.load_instance(UMASS)) for _ in range(times))[times // 2]


def _require_umass() -> None:
    if not UMASS.is_dir():
        raise Skipped("the UMass data is not in ../shared/data/umass")


def _rewrite(name: str, folder: str, rows_for) -> None:
    with open(UMASS / name) as source, open(Path(folder, name), "w") as target:
        reader = csv.DictReader(source)
        writer = csv.DictWriter(target, reader.fieldnames)
        writer.writeheader()
        writer.writerows(new for row in reader for new in rows_for(row))
