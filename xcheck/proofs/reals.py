"""Z3 chooses utilities that meet linear conditions, over the reals or in a range of integers."""

import math
import threading
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import z3

from xcheck.model.deadline import OUT_OF_TIME, Deadline
from xcheck.model.errors import Disagreement, Undecided
from xcheck.model.linear import Box, Constraint, Demand, Point, satisfies

# The older simplex is three times faster on these few unknowns, with every atom in play.
_OPTIONS = {"arith.solver": 2, "relevancy": 0, "ctrl_c": False}
_POLL_SECONDS = 0.1
_ROUND_EFFORT = 10_000  # stands for the caller's work between two proposals


class Z3Search:
    """Over the reals only the box's signs count, and every constraint must be homogeneous.

    There a solution can be scaled up until all that is above 0 is at least 1, so a constraint
    reads the same as over the integers, and a solution is returned in whole numbers.
    """

    def __init__(self, box: Box, *, reals: bool, effort: int | None = None) -> None:
        """`effort` limits one question, in Z3's own units, which do not depend on the machine."""
        # A context of its own makes the answers independent of earlier questions.
        self._context = z3.Context()
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set(**_OPTIONS)
        self._effort, self._allowed = effort, 0
        self._demands: list[Demand] = []
        self._text: list[str] = []  # SMT-LIB, which Z3 reads far faster than Python builds terms
        for k in range(box.size):
            self._text.append(f"(declare-const u{k} {'Real' if reals else 'Int'})")
            if not reals or not box.low:
                self._text.append(f"(assert (>= u{k} {_number(box.low)}))")
            if not reals or not box.high:
                self._text.append(f"(assert (<= u{k} {_number(box.high)}))")
        self._send()
        unknown = z3.Real if reals else z3.Int
        self._unknowns = [unknown(f"u{k}", self._context) for k in range(box.size)]

    def require_one_of(self, ways: Demand) -> None:
        """All the constraints of at least one way."""
        self._demands.append(ways)
        options = [_joined("and", "true", list(map(_atom, way))) for way in ways]
        self._text.append(f"(assert {_joined('or', 'false', options)})")

    def start_over(self) -> None:
        """Begins a question, with no demands."""
        if self._solver.num_scopes():
            self._solver.pop()
        self._solver.push()
        self._text, self._demands = [], []
        if self._effort is not None:
            self._allowed = self._spent() + self._effort

    def find(self, deadline: Deadline) -> Point | None:
        deadline.check()
        self._send()
        if self._effort is not None:
            self._allowed -= _ROUND_EFFORT
            self._solver.set(rlimit=max(1, self._allowed - self._spent()))
        answer = self._check(deadline)
        if answer == z3.unsat:
            return None
        if answer != z3.sat:
            raise Undecided(f"Z3 gave up: {self._solver.reason_unknown()}")
        model = self._solver.model()
        values = [Fraction(model.eval(one, True).as_string()) for one in self._unknowns]
        scale = math.lcm(*(value.denominator for value in values))
        point = tuple(int(value * scale) for value in values)
        if not all(satisfies(point, ways) for ways in self._demands):
            sides = {"z3": list(point), "direct": "they do not meet the conditions"}
            raise Disagreement("the utilities from Z3", sides)
        return point

    def _spent(self) -> int:
        figures = self._solver.statistics()
        return int(figures.get_key_value("rlimit count"))

    def _send(self) -> None:
        self._solver.from_string("".join(self._text))
        self._text = []

    def _check(self, deadline: Deadline) -> object:
        """In a thread, since Python handles no signal while Z3 runs in the main one."""
        answers, done = list[object](), threading.Event()

        def solve() -> None:
            try:
                answers.append(self._solver.check())
            except z3.Z3Exception:
                answers.append(z3.unknown)
            finally:
                done.set()

        threading.Thread(target=solve, daemon=True).start()
        try:
            while not done.wait(min(_POLL_SECONDS, deadline.remaining)):
                if deadline.passed:
                    raise Undecided(OUT_OF_TIME)
        finally:
            while not done.is_set():
                self._context.interrupt()
                done.wait(_POLL_SECONDS)
        return answers[0]


@lru_cache(maxsize=2**16)
def _atom(constraint: Constraint) -> str:
    """A sum and its negative are written alike, so that Z3 sees them bound each other."""
    coefficients, bound = constraint
    sign = 1 if next(filter(None, coefficients), 1) > 0 else -1
    terms = [
        f"u{k}" if sign * factor == 1 else f"(* {_number(sign * factor)} u{k})"
        for k, factor in enumerate(coefficients)
        if factor
    ]
    return f"({'>=' if sign > 0 else '<='} {_joined('+', '0', terms)} {_number(sign * bound)})"


def _joined(operator: str, empty: str, terms: Sequence[str]) -> str:
    return f"({operator} {' '.join(terms)})" if len(terms) > 1 else terms[0] if terms else empty


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"
