"""Time to detect planted faults: xcheck, plain Hypothesis and uniform sampling.

All three draw from the default family for outside code, and use the same checker. The baselines
call the allocator in their own process, which spares them xcheck's pipe.
"""

import time
from collections.abc import Callable, Iterator
from itertools import count
from random import Random

import hypothesis
from hypothesis import strategies as st

import xcheck
from benchmarks import planted
from xcheck.engines.portfolio import Portfolio
from xcheck.families.assembly import course_id, students_of
from xcheck.families.family import Family
from xcheck.model.allocation import indexed
from xcheck.model.course import Course
from xcheck.properties.checker import audit
from xcheck.workers.run import WATCHER, Observer

SECONDS, ENOUGH = 60, 12  # for each fault and method: until this long, or this many detections
FAMILY = Family()


class Stop(BaseException):
    """Ends a search, detected or out of time, with no shrinking."""


def detection() -> Iterator[str]:
    assert xcheck.fuzz(f"{planted.__file__}:allocate", seed=0, examples=20_000).verdict == "holds"
    yield "mean seconds to detection, over runs with new seeds; > if there was none"
    yield f"{'fault':<18}{'uniform: 1 in':>14}{'uniform':>10}{'Hypothesis':>12}{'xcheck':>9}"
    for fault in planted.FAULTS:
        tried = count()
        uniform = _mean_time(lambda seed, until: _uniform(fault, seed, until, tried))  # noqa: B023
        others = [_mean_time(lambda *run: how(fault, *run)) for how in (_hypothesis, _fuzz)]  # noqa: B023
        rarity = f"{'>' * (not uniform[1])}{next(tried) // max(1, uniform[1]):,}"
        cells = [
            f"{'>' * (not hits)}{total / max(1, hits):.3g}" for total, hits in (uniform, *others)
        ]
        yield f"{fault:<18}{rarity:>14}{cells[0]:>10}{cells[1]:>12}{cells[2]:>9}"


def _mean_time(search: Callable[[int, float], None]) -> tuple[float, int]:
    started, hits = time.time(), 0
    while hits < ENOUGH and time.time() < started + SECONDS:
        try:
            search(hits, started + SECONDS)
        except Stop as stop:
            hits += stop.args[0]
    return time.time() - started, hits


def _try(fault: str, between: Callable[[int, int], int], until: float) -> None:
    n, m = between(*FAMILY.students), between(*FAMILY.courses)
    starts = [between(0, 2 * m) for _ in range(m)]
    courses = [Course(course_id(j), 1, (at, at + between(1, m))) for j, at in enumerate(starts)]
    rows = [tuple(between(*FAMILY.utility) for _ in range(m)) for _ in range(n)]
    instance = xcheck.Instance(
        tuple(courses), students_of(rows, [between(*FAMILY.cap) for _ in rows])
    )
    allocation = indexed(instance, planted.allocate(xcheck.plain_form(instance), fault))
    failed = bool(audit(instance, allocation, ("ef1", "charity-ef"), Portfolio()).violations)
    if failed or time.time() > until:
        raise Stop(failed)


def _uniform(fault: str, seed: int, until: float, tried: Iterator[int]) -> None:
    between = Random(seed).randint
    for _ in tried:
        _try(fault, between, until)


def _hypothesis(fault: str, seed: int, until: float) -> None:
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=10**9,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(st.data())
    def test(data: st.DataObject) -> None:
        _try(fault, lambda low, high: data.draw(st.integers(low, high)), until)

    test()


def _fuzz(fault: str, seed: int, until: float) -> None:
    class Stopper(Observer):
        def found(self, finding: xcheck.Finding) -> None:
            raise Stop(True)

    token = WATCHER.set(Stopper())
    try:
        xcheck.fuzz(f"{planted.__file__}:{fault}", seed=seed, time=max(0, until - time.time()))
    finally:
        WATCHER.reset(token)
