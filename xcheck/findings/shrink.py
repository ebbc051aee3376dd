"""Makes a finding's instance as small as it can be while it fails in the same way."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from xcheck.families import bulk
from xcheck.families.family import Bounds, Family
from xcheck.findings.reductions import QUICK, THOROUGH, Reduction, is_below, size
from xcheck.judges.outcome import Judge
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.finding import Finding
from xcheck.model.instance import Instance

_MOST_TRIALS = 60_000
_FLAKY_TRIES = 8
_FRESH_STYLES, _FRESH_EACH = 30, 20


class Shrinker:
    def __init__(
        self,
        finding: Finding,
        judge: Judge,
        family: Family,
        deadline: Deadline,
        improved: Callable[[Finding], object],
    ) -> None:
        self.best, self._judge, self._family = finding, judge, family
        self._deadline, self._improved = deadline, improved
        self._tried: set[Instance] = set()

    def shrink(self, *, afresh: bool) -> Finding:
        """With `afresh`, also fuzzes smaller sizes, which no step from here may reach."""
        passes = [*THOROUGH, _fresh_and_smaller] if afresh else THOROUGH
        try:
            self._test_repeatability()
            while True:
                while sum(self._exhaust(reduction) for reduction in QUICK):
                    pass
                if not any(self._step(one(self.best.instance, self._family)) for one in passes):
                    break
            self._test_repeatability()
        except Undecided:
            return self.best
        return replace(self.best, shrunk=True)

    def _exhaust(self, reduction: Reduction) -> bool:
        before = self.best
        while self._step(reduction(self.best.instance, self._family)):
            pass
        return self.best is not before

    def _step(self, candidates: Iterable[Instance]) -> bool:
        bar = list(size(self.best.instance))
        for candidate in candidates:
            if candidate in self._tried or not is_below(candidate, bar):
                continue
            if len(self._tried) >= _MOST_TRIALS:
                raise Undecided("too many steps")
            self._tried.add(candidate)
            for _ in range(_FLAKY_TRIES if self.best.flaky else 1):
                if finding := self._same_fault(candidate):
                    self.best = replace(finding, flaky=self.best.flaky)
                    self._improved(self.best)
                    return True
        return False

    def _same_fault(self, instance: Instance) -> Finding | None:
        with closing(self._judge.outcomes([instance], self._deadline)) as outcomes:
            findings = next(outcomes).findings
        return next((one for one in findings if one.fault == self.best.fault), None)

    def _test_repeatability(self) -> None:
        again = (self._same_fault(self.best.instance) for _ in range(2))
        if not self.best.flaky and not all(again):
            self.best = replace(self.best, flaky=True)


def _fresh_and_smaller(instance: Instance, family: Family) -> Iterator[Instance]:
    n, m = len(instance.students), len(instance.courses)
    rng = np.random.default_rng(0)
    for students, courses in ((n - 1, m), (n, m - 1)):
        if students < family.students.low or courses < family.courses.low or instance.decimals:
            continue
        smaller = replace(
            family,
            students=Bounds(family.students.low, family.students.clip(students)),
            courses=Bounds(family.courses.low, family.courses.clip(courses)),
        )
        for _ in range(_FRESH_STYLES):
            yield from bulk.draw(smaller, _FRESH_EACH, rng)
