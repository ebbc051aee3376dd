"""What `hunt` and `prove --given` share: a claim about the allocations of every instance."""

from collections.abc import Callable

from xcheck.campaigns.conclusion import conclude
from xcheck.campaigns.sweep import proved, sweep
from xcheck.campaigns.worst import worst_sentence
from xcheck.families import shapes
from xcheck.families.family import Family
from xcheck.families.graphs import count_distinct, distinct_timetables
from xcheck.model.results import CampaignResult
from xcheck.model.wording import counted
from xcheck.proofs.settled import REALS, Case, Settled
from xcheck.subjects.subject import Subject
from xcheck.workers.run import Run


def settle_family(
    command: str,
    settle: Callable[[Case], Settled],
    wording: Callable[[str], str],
    subject: Subject,
    family: Family,
    run: Run,
) -> CampaignResult:
    subject.require_suited(family)
    shapes.require_listable(family)
    certificate = None
    if run.certificate:
        from xcheck.proofs.certificates.writer import Certificate

        certificate = Certificate(subject, family, run)
    labelled = bool(subject.hooks)  # the user's code can tell a course or student by its place
    timetables, count = distinct_timetables, count_distinct
    if labelled:
        timetables, count = shapes.patterns, shapes.count_patterns
    counts = {m: count(family.graph, m) for m in family.courses.values}
    total = graphs = None
    if None not in counts.values():
        graphs = sum(filter(None, counts.values()))
        total = shapes.count_shapes(family, lambda _, m: counts[m] or 0, ordered=labelled)
        total = run.shard.share_of(total)
    every = shapes.shapes(family, timetables, ordered=labelled)
    result = sweep(command, settle, every, total, subject, family, run, certificate)
    scope = {**result.scope(subject, family, total), "graphs": graphs, "allocations": result.work}
    claim = wording(result.claimed(subject))
    if result.findings:
        statement = f"It is not so that {claim}."
    elif result.undecided:
        of = "" if total is None else f" of {total:,}"
        statement = f"Not settled whether {claim}. It holds in {counted(result.cases, 'case')}{of}."
    else:
        source = "" if graphs is None else f", from {counted(graphs, 'graph')}"
        source += " up to isomorphism" if source and not labelled else ""
        statement = f"{proved(run)} {claim}. That took {counted(result.cases, 'case')}{source}."
        if result.covers == REALS:
            statement += f" It covers all real utilities{_signs(family)}."
    statement = worst_sentence(result.worst, partial=run.shard.of > 1) + statement
    concluded = conclude(
        command, run, statement, result.findings, result.undecided, scope, worst=result.worst
    )
    return certificate.conclude(concluded) if certificate else concluded


def instances_of(subject: Subject, family: Family) -> str:
    assumed = f", that meets {subject.assume.label}," if subject.assume else ""
    return f"every instance with {family}{assumed}"


def _signs(family: Family) -> str:
    if not family.has_chores:
        return " of 0 or more"
    return "" if family.utility.high > 0 else " of 0 or less"
