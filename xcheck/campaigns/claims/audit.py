"""Runs each claim by its method, and words the evidence no more strongly than it is."""

from dataclasses import replace
from pathlib import Path

from xcheck.campaigns.claims.one_instance import try_instance
from xcheck.campaigns.claims.reading import Claim, read_claims
from xcheck.campaigns.conclusion import conclude
from xcheck.campaigns.fuzzing.corpus import Corpus
from xcheck.campaigns.fuzzing.fuzz import fuzz
from xcheck.campaigns.fuzzing.plan import plan_of
from xcheck.campaigns.hunt import hunt
from xcheck.campaigns.prove import prove
from xcheck.formats.files import FilePath
from xcheck.formats.places import at
from xcheck.model.finding import Finding, Kind
from xcheck.model.results import CampaignResult, ClaimResult, ClaimsResult
from xcheck.model.verdict import Verdict, gravest
from xcheck.model.wording import counted
from xcheck.subjects.running import hosting
from xcheck.subjects.subject import is_users_own
from xcheck.workers.run import INTERRUPTED, Observer, Run

PAPER = Path(__file__).with_name("paper.toml")
DEFAULT_EXAMPLES = 5_000


def audit_claims(path: FilePath | None, run: Run) -> ClaimsResult:
    title, claims = read_claims(PAPER if path is None else path)
    run.observer.begin("claims", len(claims))
    results, interruptions = [], list[str]()
    for number, claim in enumerate(claims, start=1):
        outcome = conclude(claim.method, run, "Not finished.", (), [INTERRUPTED], {})
        if not interruptions:
            with (
                run.interruptible(interruptions),
                at(f"{path or PAPER.name}: claim {number}"),
                hosting(claim.subject.hooks, run.deadline),
            ):
                outcome = _run(claim, run)
        results.append(_result(claim, outcome))
        run.observer.advance(1)
    return ClaimsResult(
        gravest(map(_standing, results)), title, tuple(results), run.seed, run.elapsed
    )


def _run(claim: Claim, whole: Run) -> CampaignResult:
    run = replace(
        whole.restarted(claim.seconds),
        examples=claim.examples or (None if claim.seconds else DEFAULT_EXAMPLES),
        fail_fast=True,
        observer=Observer(),
        survives_interrupt=False,
    )
    if claim.method == "instance":
        return try_instance(claim, run)
    if claim.method == "fuzz":
        plan = replace(plan_of(claim.subject, claim.family), cross_check=False)
        return fuzz(claim.subject, replace(plan, seeded_ties=int(claim.vary_ties)), run, Corpus())
    return (prove if claim.method == "prove" else hunt)(claim.subject, claim.family, run)


def _result(claim: Claim, outcome: CampaignResult) -> ClaimResult:
    verdict = outcome.verdict
    if verdict is Verdict.FAILS and not any(_decides(one, claim) for one in outcome.findings):
        verdict, broken = Verdict.UNKNOWN, [finding.message for finding in outcome.findings]
        outcome = replace(outcome, verdict=verdict, undecided=(*outcome.undecided, *broken))
    reason = next(iter(outcome.undecided), "") if verdict is Verdict.UNKNOWN else "among engines"
    status, evidence = verdict.value, f"{verdict}: {reason.rstrip('.')}"
    if verdict in (Verdict.HOLDS, Verdict.FAILS):
        status, evidence = _wording(claim, outcome)
        verdict = Verdict.FAILS if status == "refuted" else Verdict.HOLDS
    return ClaimResult(
        claim.text,
        claim.source,
        claim.note,
        claim.method,
        claim.expected,
        verdict,
        status,
        evidence,
        outcome,
    )


def _wording(claim: Claim, outcome: CampaignResult) -> tuple[str, str]:
    if outcome.verdict is Verdict.FAILS:
        status = "proved" if claim.negated else "refuted"
        return status, f"{status}, by this instance"
    if claim.negated:
        return "refuted", "refuted within this scope, where the opposite is proved"
    if claim.method == "fuzz":
        return "not refuted", f"not refuted in {counted(outcome.examples or 0, 'sample')}"
    if claim.method == "instance":
        return "not refuted", "not refuted on this one instance"
    return "proved", "proved within this scope"


def _decides(finding: Finding, claim: Claim) -> bool:
    """A broken allocator can fail a claim, but never stand in for an expected counterexample."""
    if finding.kind in (Kind.VIOLATION, Kind.NONEXISTENCE):
        return True
    if finding.kind is Kind.TIMEOUT or is_users_own(finding.property or ""):
        return False
    return claim.expected is Verdict.HOLDS and not claim.negated


def _standing(result: ClaimResult) -> Verdict:
    if result.verdict in (Verdict.UNKNOWN, Verdict.DISAGREEMENT):
        return result.verdict
    return Verdict.HOLDS if result.as_expected else Verdict.FAILS
