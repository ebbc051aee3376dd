"""The `replay` command. It never runs code that a finding names."""

from collections.abc import Sequence
from dataclasses import replace

from xcheck.allocators.registry import is_built_in
from xcheck.campaigns.conclusion import conclude
from xcheck.campaigns.findings.confirm import confirmed
from xcheck.campaigns.findings.store import versions
from xcheck.campaigns.judges.best_bundles import MWIS_NAMES
from xcheck.campaigns.judges.cross_check import MIDWAY, CrossCheck
from xcheck.campaigns.judges.direct import DirectJudge, judge_allocation
from xcheck.campaigns.judges.existence import ExistenceJudge
from xcheck.campaigns.judges.outcome import Judge, Outcome, outcome_of
from xcheck.campaigns.judges.users_mwis import MWIS, mwis_flaw
from xcheck.campaigns.run import Run
from xcheck.engines.panel import Panel
from xcheck.model.allocation import indexed
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.finding import Finding, Kind
from xcheck.model.property_names import PROPERTY_NAMES
from xcheck.model.results import CampaignResult
from xcheck.model.wording import counted
from xcheck.subjects.hook import Hook
from xcheck.subjects.subject import Subject

_FLAKY_TRIES = 50


def replay(saved: Sequence[Finding], given: Subject, run: Run) -> CampaignResult:
    findings, undecided, fates = [], list[str](), []
    run.observer.begin("findings", len(saved))
    with run.interruptible(undecided):
        for old in saved:
            subject = _subject_for(old, given)
            outcome, how = _try_again(old, subject, run.deadline)
            undecided += [f"{old.file}: {why}" for why in outcome.undecided]
            fate = "fails" if outcome.findings else "unknown" if outcome.undecided else "passes"
            fates.append({"file": old.file, "result": fate, "method": how})
            if outcome.findings:
                findings.append(_as_seen_now(old, outcome.findings, subject, run.deadline))
            run.observer.advance(1)
    verb = "fails" if len(findings) == 1 else "fail"
    statement = f"{len(findings)} of {counted(len(saved), 'saved finding')} still {verb}."
    return conclude("replay", run, statement, findings, undecided, {"replayed": fates})


def _subject_for(old: Finding, given: Subject) -> Subject:
    names = old.properties or (old.property,)
    asked = (*(str(name) for name in names if name in PROPERTY_NAMES), *given.asked)
    if not asked and (old.property or old.properties):
        asked = ("feasible",)
    allocator = given.allocator
    if allocator is None and old.allocator is not None and is_built_in(old.allocator):
        allocator = old.allocator
    subject = replace(given, allocator=allocator, asked=tuple(dict.fromkeys(asked)))
    return replace(subject, allocator=None) if old.property == MWIS else replace(subject, mwis=None)


def _try_again(old: Finding, subject: Subject, deadline: Deadline) -> tuple[Outcome, str]:
    needed = (old.kind is Kind.NONEXISTENCE and old.properties) or (old.property,)
    missing = [name for name in needed if name and name not in (*PROPERTY_NAMES, MWIS)]
    if missing and not _is_given(missing, subject):
        why = f"it is about {missing[0]}, which runs only if you give it with --property"
        return Outcome(old.instance, undecided=[why]), "not tried"

    judge: Judge
    if old.kind is Kind.NONEXISTENCE:
        judge, how = ExistenceJudge(subject), "searched again"
    elif not isinstance(subject.allocator, Hook) and (
        old.kind is Kind.DISAGREEMENT or (subject.allocator and old.cause == MIDWAY)
    ):
        subject = replace(subject, allocator=subject.allocator or "auto")
        judge, how = CrossCheck(subject, thorough=True), "cross-checked again"
    elif subject.allocator is not None or subject.mwis is not None:
        judge, how = (
            DirectJudge(subject),
            f"ran {subject.mwis.label if subject.mwis else subject.label}",
        )
    else:
        return _verify_stored(old, subject, deadline), "checked the stored allocation"
    for _ in range(_FLAKY_TRIES if old.flaky else 1):
        outcome = outcome_of(judge, old.instance, deadline)
        if outcome.findings or outcome.undecided:
            break
    if old.kind is Kind.DISAGREEMENT:
        _retry_disagreement(old, outcome, subject, deadline)
    return outcome, how


def _retry_disagreement(
    old: Finding, outcome: Outcome, subject: Subject, deadline: Deadline
) -> None:
    """The engines may have fallen out over a stored allocation, whatever the allocator does now."""
    if old.allocation is not None:
        stored = _verify_stored(replace(old, kind=Kind.VIOLATION), subject, deadline)
        outcome.findings += [confirmed(finding, subject, deadline) for finding in stored.findings]
    outcome.findings[:] = [one for one in outcome.findings if one.kind is Kind.DISAGREEMENT]


def _is_given(names: Sequence[str], subject: Subject) -> bool:
    """By the function's name, since the file may have moved."""
    given = {hook.label.rpartition(":")[2] for hook in subject.own_properties}
    return all(name.rpartition(":")[2] in given for name in names)


def _verify_stored(old: Finding, subject: Subject, deadline: Deadline) -> Outcome:
    instance = old.instance
    outcome = Outcome(instance, old.allocator, subject.properties)
    about_a_property = old.property is not None and old.property != MWIS
    if old.allocation is None or not (old.kind is Kind.VIOLATION or about_a_property):
        option = "--mwis" if old.property == MWIS else "--allocator or --command"
        outcome.undecided.append(f"there is no stored allocation to check; give {option}")
        return outcome
    allocation = indexed(instance, old.allocation)
    if old.property != MWIS:
        judged = judge_allocation(instance, allocation, subject, deadline)
        judged.findings[:] = [replace(one, allocator=old.allocator) for one in judged.findings]
        return judged
    try:
        if old.witness is None or old.witness.student not in instance.student_index:
            outcome.undecided.append("it names no student; give --mwis")
        else:
            i = instance.student_index[str(old.witness.student)]
            with outcome.comparing("own-mwis", deadline):
                if flaw := mwis_flaw(instance, i, allocation[i], Panel(MWIS_NAMES, deadline))[0]:
                    outcome.violated(flaw, allocation)
    except Undecided as reason:
        outcome.undecided.append(str(reason))
    return outcome


def _as_seen_now(
    old: Finding, seen: Sequence[Finding], subject: Subject, deadline: Deadline
) -> Finding:
    def closeness(new: Finding) -> tuple[bool, ...]:
        return new.kind is Kind.DISAGREEMENT, new.fault == old.fault, new.property == old.property

    new = confirmed(max(seen, key=closeness), subject, deadline)
    return replace(
        new,
        seed=old.seed,
        shrunk=old.shrunk and new.fault == old.fault,
        flaky=old.flaky,
        versions=versions(),
        file=old.file,
        replay=subject.replay_command(str(old.file)),
    )
