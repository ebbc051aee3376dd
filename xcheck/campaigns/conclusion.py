"""The one way in which a campaign's findings and open ends become its verdict."""

from collections.abc import Mapping, Sequence
from typing import Any

from xcheck.model.finding import Finding
from xcheck.model.results import CampaignResult
from xcheck.model.verdict import Verdict, gravest
from xcheck.workers.run import Run


def conclude(
    command: str,
    run: Run,
    statement: str,
    findings: Sequence[Finding],
    undecided: Sequence[str],
    scope: Mapping[str, object],
    **figures: Any,
) -> CampaignResult:
    verdicts = [finding.verdict for finding in findings] + [Verdict.UNKNOWN] * bool(undecided)
    partial = run.shard.of > 1
    if partial:
        statement += f" This verdict is partial: it covers only shard {run.shard}."
        scope = {**scope, "shard": str(run.shard), "partial": True}
    return CampaignResult(
        command,
        gravest(verdicts),
        statement,
        tuple(findings),
        tuple(undecided),
        scope=scope,
        partial=partial,
        seconds=run.elapsed,
        **figures,
    )
