"""Which judge can see a given fault again."""

from dataclasses import replace

from xcheck.judges.cross_check import MIDWAY, CrossCheck
from xcheck.judges.direct import DirectJudge
from xcheck.judges.existence import ExistenceJudge
from xcheck.judges.outcome import Judge
from xcheck.judges.users_mwis import MWIS
from xcheck.model.finding import Finding, Kind
from xcheck.subjects.subject import Subject


def judge_for(finding: Finding, subject: Subject) -> Judge:
    """The cheapest one, since shrinking asks it thousands of times."""
    if finding.kind is Kind.NONEXISTENCE:
        return ExistenceJudge(subject, ("brute",))
    if finding.property == MWIS:
        return DirectJudge(replace(subject, allocator=None))
    if isinstance(subject.allocator, str) and finding.cause == MIDWAY:
        return CrossCheck(subject, only="invariant")
    if isinstance(subject.allocator, str) and finding.kind is Kind.DISAGREEMENT:
        return CrossCheck(subject, thorough=True, only=finding.cause)
    return DirectJudge(
        subject if finding.kind is Kind.DISAGREEMENT else replace(subject, mwis=None)
    )
