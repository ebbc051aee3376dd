"""A mixed-integer programme, and a run of CBC that accepts only a proof."""

import math
import subprocess
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from xcheck.engines.milp.library import pulp
from xcheck.model.deadline import OUT_OF_TIME, Deadline
from xcheck.model.errors import Undecided

Variable = Any
Row = list[tuple[Variable, int]]

# CBC works in floating point, with tolerances near 1e-7. Up to this, they stay far below 1.
MAX_UTILITY = 10_000
# IndexError and ValueError are how PuLP meets a solution file that CBC left unfinished.
_FAILURES = (OSError, subprocess.CalledProcessError, pulp.PulpError, IndexError, ValueError)


def common_unit(utilities: Iterable[int]) -> int:
    """The greatest unit that keeps the utilities whole. Abstains if they are still too large."""
    distinct = set(utilities)
    unit = math.gcd(*distinct) or 1
    if max(distinct, default=0) > MAX_UTILITY * unit:
        raise Undecided(f"CBC is not exact on utilities above {MAX_UTILITY:,}")
    return unit


class Program:
    def __init__(self) -> None:
        self._problem = pulp.LpProblem("xcheck", pulp.LpMaximize)
        self._size = 0
        self._contradictory = False
        self.maximize([])

    def binary(self) -> Variable:
        return self._variable(1, pulp.LpInteger)

    def real(self, high: int) -> Variable:
        return self._variable(high, pulp.LpContinuous)

    def at_least(self, row: Row, bound: float) -> None:
        self._constrain(row, pulp.LpConstraintGE, bound)
        self._contradictory |= not row and bound > 0

    def at_most(self, row: Row, bound: float) -> None:
        self._constrain(row, pulp.LpConstraintLE, bound)
        self._contradictory |= not row and bound < 0

    def maximize(self, row: Row) -> None:
        # CBC cannot read a programme with no column, so one is always there.
        self._problem.setObjective(pulp.LpAffineExpression([*row, (self.real(0), 1)]))

    def solve(self, deadline: Deadline) -> bool:
        """True if solved to optimality, False if proved infeasible."""
        deadline.check()
        if self._contradictory:
            return False
        try:
            with tempfile.TemporaryDirectory(prefix="xcheck-") as folder:
                return self._run_cbc(Path(folder), deadline)
        except subprocess.TimeoutExpired:
            raise Undecided(OUT_OF_TIME) from None
        except _FAILURES as error:
            raise Undecided(f"CBC failed: {type(error).__name__}") from error

    def _run_cbc(self, folder: Path, deadline: Deadline) -> bool:
        # PuLP's own runner cannot stop CBC at a deadline or on Ctrl-C, and splits paths at spaces.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            cbc = pulp.PULP_CBC_CMD(msg=False)
        variables, *names, _ = self._problem.writeMPS(str(folder / "in.mps"), rename=1)
        options = "-max -ratio 0 -preprocess off -heuristics off -solve -printingOptions all"
        subprocess.run(
            [cbc.path, "in.mps", *options.split(), "-solution", "out.sol"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
            timeout=None if math.isinf(deadline.at) else deadline.remaining,
        )
        solution = str(folder / "out.sol")
        status, values, *_, quality = cbc.readsol_MPS(solution, self._problem, variables, *names)
        if status == pulp.LpStatusInfeasible:
            return False
        # PuLP's status is "Optimal" even when CBC stopped early; only this one tells.
        if quality != pulp.LpSolutionOptimal:
            raise Undecided("CBC stopped without a proof")
        self._problem.assignVarsVals(values)
        return True

    def _variable(self, high: int, category: str) -> Variable:
        self._size += 1  # named by index, because PuLP merges names such as "CS 101" and "CS-101"
        return self._problem.add_variable(f"v{self._size}", 0, high, category)

    def _constrain(self, row: Row, sense: int, bound: float) -> None:
        if row:
            self._problem.addConstraint(pulp.LpConstraint(dict(row), sense, rhs=bound))


def is_set(variable: Variable) -> bool:
    # A variable that appears in no constraint has the value None.
    return bool((variable.varValue or 0) > 0.5)
