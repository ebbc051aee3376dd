"""Judges each answer of the code under test with the direct checker."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from xcheck.engines.portfolio import Portfolio
from xcheck.judges.calls import built_in_answer, hook_answers, property_breach
from xcheck.judges.outcome import Outcome
from xcheck.model.allocation import Allocation
from xcheck.model.deadline import OUT_OF_TIME, Deadline
from xcheck.model.errors import Disagreement, Undecided
from xcheck.model.instance import Instance
from xcheck.properties.checker import audit
from xcheck.subjects.hook import Hook
from xcheck.subjects.runner import GRACE_SECONDS, CallFailure, Stalled
from xcheck.subjects.running import runner
from xcheck.subjects.subject import Subject

QUESTION_SECONDS = 30.0  # for one question to the engines, or one run of a built-in allocator


@dataclass(frozen=True, slots=True)
class DirectJudge:
    subject: Subject

    def outcomes(
        self, instances: Sequence[Instance], deadline: Deadline
    ) -> Generator[Outcome, None, None]:
        subject, limit = self.subject, deadline
        if subject.hooks:  # an answer that came as the time ended is still judged
            limit = Deadline(deadline.at + GRACE_SECONDS)
        with closing(self._answers(instances, deadline)) as answers:
            for instance, answer in zip(instances, answers, strict=False):
                try:
                    outcome = self._judged(instance, answer, limit)
                    if subject.hooks and outcome.undecided and not outcome.findings:
                        limit.check()
                except Undecided as reason:
                    if isinstance(reason, Stalled) or not (subject.hooks and deadline.passed):
                        raise
                    raise Stalled(f"{OUT_OF_TIME} before the last answer was judged") from None
                yield outcome

    def _judged(
        self, instance: Instance, answer: Allocation | CallFailure | None, deadline: Deadline
    ) -> Outcome:
        subject = self.subject
        outcome = Outcome(instance, subject.label, subject.properties)
        if isinstance(answer, CallFailure):
            outcome.call_failed(str(subject.label), answer)
        elif answer is not None:
            portfolio = Portfolio(deadline=deadline.within(QUESTION_SECONDS), confirm=False)
            rule_on(outcome, answer, subject, portfolio, deadline)
        if subject.mwis is not None:
            from xcheck.judges.users_mwis import judge_mwis

            judge_mwis(outcome, subject.mwis, subject.timeout, deadline)
        if subject.mwis is not None or isinstance(answer, CallFailure):
            note_circumstances(outcome, subject)
        return outcome

    def _answers(
        self, instances: Sequence[Instance], deadline: Deadline
    ) -> Generator[Allocation | CallFailure | None, None, None]:
        allocator = self.subject.allocator
        if isinstance(allocator, Hook):
            yield from hook_answers(allocator, instances, self.subject.timeout, deadline)
            return
        for instance in instances:
            deadline.check()
            limit = deadline.within(QUESTION_SECONDS)
            yield None if allocator is None else built_in_answer(allocator, instance, limit)


def judge_allocation(
    instance: Instance, allocation: Allocation, subject: Subject, deadline: Deadline, most: int = 1
) -> Outcome:
    """For an allocation that is already there. Every engine that suits has its say."""
    outcome = Outcome(instance, subject.label, subject.properties)
    try:
        rule_on(outcome, allocation, subject, Portfolio(deadline=deadline), deadline, most)
    except Undecided as reason:
        outcome.undecided.append(str(reason))
    return outcome


def rule_on(
    outcome: Outcome,
    allocation: Allocation,
    subject: Subject,
    portfolio: Portfolio,
    deadline: Deadline,
    most: int = 1,
) -> None:
    """Adds what is wrong with the allocation to the outcome."""
    outcome.allocation = allocation
    try:
        result = audit(outcome.instance, allocation, subject.parts, portfolio, most)
    except Disagreement as sides:
        outcome.disagreed("direct", sides)
        return
    for witness in result.violations:
        outcome.violated(witness, allocation)
    outcome.audit = result
    if result.undecided:
        outcome.undecided += result.undecided
    else:
        outcome.comparisons.append("direct")
    for hook in subject.own_properties if result.feasible else ():
        with outcome.comparing("own-property", deadline):
            breach = property_breach(hook, outcome.instance, allocation, subject.timeout, deadline)
            if isinstance(breach, CallFailure):
                outcome.call_failed(f"The property {hook.label}", breach, hook.label, allocation)
            elif breach is not None:
                outcome.violated(breach, allocation)
    note_circumstances(outcome, subject)


def note_circumstances(outcome: Outcome, subject: Subject) -> None:
    """Adds to the findings all that may be needed to see them again."""
    if not outcome.findings or not subject.hooks:
        return
    histories = (runner(hook).history.before(outcome.instance) for hook in subject.hooks)
    history, allocator = max(histories, key=len), subject.allocator
    draws = runner(allocator).draws if isinstance(allocator, Hook) else ()
    outcome.findings[:] = [
        replace(finding, hash_seed=subject.hash_seed, draws=draws, history=history)
        for finding in outcome.findings
    ]
