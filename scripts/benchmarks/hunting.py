"""`hunt` beside a plain Z3 script, whole command against whole command."""

import json
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import xcheck
from benchmarks.measuring import Measured, against, apart, command, median_of, process, timed

EFX = "--property efx --property complete --students 3 --graph none --courses"
MAXIMAL = "--property ef1 --property maximal --students 3 --identical --graph any --courses"


def efx() -> Iterator[str]:
    plain, tuned = median_of(3, _script, partial(_hunt, EFX, 6))
    yield f"Complete EFX, 3 students, 6 courses. The script: {plain}. xcheck: {tuned}."
    yield against("times as fast", plain.seconds / tuned.seconds, 2)


def graphs() -> Iterator[str]:
    plain, tuned = median_of(3, _script, partial(_hunt, MAXIMAL, 7))
    yield f"Maximal EF1 on 1,044 graphs: {tuned}. The script on complete EFX: {plain}."
    yield against("times the script's time", tuned.seconds / plain.seconds, 4, at_most=True)


def efx_on_seven() -> Iterator[str]:
    run = apart(timed_seven)
    yield f"Complete EFX, 3 students, 7 courses: {run.output} after {run}."


def timed_seven() -> tuple[float, str]:
    sizes = {"students": 3, "courses": 7, "graph": "none"}
    return timed(lambda: xcheck.hunt(["efx", "complete"], time=1800, **sizes).verdict.value)


def _script() -> Measured:
    run = process(sys.executable, Path(__file__).with_name("efx_in_z3.py"), 3, 6)
    assert run.output.strip() == "unsat"
    return run


def _hunt(question: str, courses: int) -> Measured:
    with tempfile.TemporaryDirectory() as out:
        run = command("hunt", *question.split(), courses, "--out", out, "--json")
    assert json.loads(run.output)["scope"]["utilities"] == "reals"
    return run
