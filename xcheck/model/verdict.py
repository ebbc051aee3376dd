"""Verdicts and their exit codes."""

from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    HOLDS = "holds"
    EXISTS = "exists"
    FAILS = "fails"
    NONE = "none"
    UNKNOWN = "unknown"
    DISAGREEMENT = "disagreement"

    @property
    def exit_code(self) -> int:
        codes = {"holds": 0, "exists": 0, "fails": 1, "none": 1, "unknown": 3, "disagreement": 4}
        return codes[self.value]


def gravest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a whole. A confirmed failure stands even if another part is unknown."""
    gravity = [Verdict.HOLDS, Verdict.UNKNOWN, Verdict.FAILS, Verdict.DISAGREEMENT]
    return max(verdicts, key=gravity.index, default=Verdict.HOLDS)
