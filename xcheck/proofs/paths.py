"""Follows every path that the code under test can take on one shape."""

import threading
from collections.abc import Iterator
from functools import cache, lru_cache
from random import Random

from xcheck.engines.portfolio import Portfolio
from xcheck.judges.direct import DirectJudge
from xcheck.judges.outcome import Outcome, outcome_of
from xcheck.model.allocation import Allocation
from xcheck.model.errors import Disagreement, Undecided
from xcheck.model.finding import Kind
from xcheck.model.linear import Box, Point
from xcheck.proofs.oracle import Oracle
from xcheck.proofs.settled import Case, Settled
from xcheck.proofs.tracing import (
    imported_files,
    trace_allocator,
    trace_own_properties,
)
from xcheck.properties.checker import audit
from xcheck.properties.conditions import Conditions
from xcheck.subjects.subject import is_users_own

# Once the proof is lost, only a real counterexample can change the verdict.
_PATHS_AFTER_ESCAPE = 60
_SAMPLES_AFTER_ESCAPE = 40


def prove_case(case: Case) -> Settled:
    box = case.shape.box
    settled = PathSearch(case, _shared_oracle(box, threading.get_ident())).settle()
    if settled.finding is not None:
        # Which point it found depends on what this worker has seen; the finding must not.
        again = PathSearch(case, Oracle(box)).settle()
        return again if again.finding is not None else settled
    if not settled.undecided:
        settled.stamps = imported_files(case.subject, case.deadline)
    return settled


@lru_cache(maxsize=16)
def _shared_oracle(box: Box, thread: int) -> Oracle:
    return Oracle(box)


class PathSearch:
    def __init__(self, case: Case, oracle: Oracle) -> None:
        self._case, self._oracle, self._parts = case, oracle, case.subject.parts
        shape = case.shape
        self._conditions = Conditions(shape.instance, shape.unknowns, shape.box, case.deadline)
        self._ways_to_fail = cache(self._numbered_ways)
        self._portfolio = Portfolio(deadline=case.deadline, confirm=False)
        self._settled = Settled()

    def settle(self) -> Settled:
        case, settled, box = self._case, self._settled, self._case.shape.box
        point: Point = (box.low,) * box.size
        pending, spare = [(point, list[int]())], _PATHS_AFTER_ESCAPE
        try:
            while pending and spare and settled.finding is None:
                case.deadline.check()
                point, prefix = pending.pop()
                pending += self._follow(point, prefix)
                spare -= bool(settled.undecided)
            if settled.undecided:
                self._sample()
        except Undecided as reason:
            self._note(str(reason))
        except Disagreement as sides:
            outcome = Outcome(case.shape.at(point), case.subject.label, case.subject.properties)
            outcome.disagreed("proof", sides)
            settled.finding = outcome.findings[0]
        return settled

    def _follow(self, point: Point, prefix: list[int]) -> Iterator[tuple[Point, list[int]]]:
        """Checks the path through `point`, and yields those that leave it after `prefix`."""
        case, oracle = self._case, self._oracle
        plain = case.shape.at(point)
        trace = trace_allocator(case, point, plain)
        self._settled.work += 1
        if trace.allocation is not None:
            direct = audit(plain, trace.allocation, self._parts, self._portfolio)
            trace.suspect |= bool(direct.violations)
            if not trace.suspect:
                trace_own_properties(case, point, trace.allocation, trace)
        for escape in trace.escapes:
            self._note(escape)
        if trace.suspect:
            self._expect_failure(point)
        path = oracle.numbered(trace.constraints)
        if path[: len(prefix)] != prefix:
            if not self._settled.undecided:
                self._note(f"{case.subject.label} took another path than before: non-determinism")
            return
        if trace.allocation is not None and not trace.suspect:
            unfair = oracle.first_point(path, self._ways_to_fail(trace.allocation), case.deadline)
            if unfair is not None:
                self._expect_failure(unfair)
        if self._settled.finding is None:
            yield from oracle.other_branches(path, len(prefix), case.deadline)

    def _numbered_ways(self, allocation: Allocation) -> list[list[int]]:
        ways = self._conditions.ways_to_fail(allocation, self._parts)
        return [self._oracle.numbered(way) for way in ways]

    def _expect_failure(self, point: Point) -> None:
        """Nothing is a counterexample until it has failed on plain integers."""
        self._judge(point)
        if self._settled.finding is None and not self._settled.undecided:
            if not self._case.subject.hooks:
                raise Disagreement("these utilities", {"conditions": "fails", "direct": "holds"})
            self._note("a failure did not happen again on plain integers: non-determinism")

    def _sample(self) -> None:
        rng, box = Random(self._case.number), self._case.shape.box
        for _ in range(_SAMPLES_AFTER_ESCAPE):
            if self._settled.finding is None:
                high = min(box.high, box.low + rng.choice((3, 10, box.high)))
                self._judge(tuple(rng.randint(box.low, high) for _ in range(box.size)))

    def _judge(self, point: Point) -> None:
        case = self._case
        outcome = outcome_of(DirectJudge(case.subject), case.shape.at(point), case.deadline)
        for finding in outcome.findings:
            if finding.kind is not Kind.VIOLATION and is_users_own(finding.property or ""):
                raise Undecided(finding.message)  # a broken property refutes nothing
            self._settled.finding = finding
            return
        for reason in outcome.undecided:
            self._note(reason)

    def _note(self, reason: str) -> None:
        if reason not in self._settled.undecided:
            self._settled.undecided.append(reason)
