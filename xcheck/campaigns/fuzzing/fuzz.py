"""Hands out batches, and gathers what they find."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain

from xcheck.campaigns.conclusion import conclude
from xcheck.campaigns.fuzzing.batch import Batch, Tally, run_batch
from xcheck.campaigns.fuzzing.corpus import Corpus
from xcheck.campaigns.fuzzing.plan import Plan
from xcheck.findings.faults import FaultSet
from xcheck.findings.store import Store, digest
from xcheck.judges.cross_check import DEEP_SHARE
from xcheck.model.results import CampaignResult
from xcheck.model.wording import counted
from xcheck.subjects.subject import Subject
from xcheck.workers.pool import Lost
from xcheck.workers.run import Run

DEFAULT_SECONDS = 10.0
_MOST_LOST = 20  # batches; after that, more will not help


def fuzz(subject: Subject, plan: Plan, run: Run, corpus: Corpus) -> CampaignResult:
    if run.examples is None and run.seconds is None:
        run = run.restarted(DEFAULT_SECONDS)
    families = dict.fromkeys((target.subject.label, target.family) for target in plan.targets)
    store = Store(run.out, subject, run.seed, digest(list(families), run.shard, corpus.tried))
    faults, total, undecided = FaultSet(store, run), Tally(), list[str]()
    sizes = plan.sizes(run.examples) if run.examples is not None and run.examples < 10**8 else ()
    planned = sum(size for index, size in sizes if run.shard.takes(index))
    run.observer.begin("examples", planned or None, run.seconds)
    with run.interruptible(undecided):
        batches = chain(_corpus_batches(plan, run, corpus), _batches(plan, run, faults, store))
        _gather(batches, run, faults, total)
    undecided += [
        f"{why} ({counted(times, 'time')})" for why, times in total.undecided.most_common(10)
    ]
    if not total.examples and not undecided:
        undecided.append("no example was finished")

    scope: dict[str, object] = {
        "properties": list(subject.properties),
        "families": [{"allocator": name, **family.to_json()} for name, family in families],
    }
    if plan.cross_check:
        scope["count_and_welfare_share"] = f"1 in {DEEP_SHARE} small instances"
    statement = f"Nothing was found in {counted(total.examples, 'example')}."
    if faults.findings:
        distinct = counted(len(faults.findings), "distinct fault")
        statement = f"{distinct} in {counted(total.examples, 'example')}."
    if run.examples and run.deadline.passed and total.examples < (planned or run.examples):
        statement += f" The time ran out before the {run.examples:,} that were asked for."
    if corpus.tried or corpus.skipped:
        scope["corpus"] = {"tried": corpus.tried, "outside_the_family": corpus.skipped}
        statement += f" From the corpus: {corpus.tried} tried, {corpus.skipped} outside the family."
    return conclude(
        "fuzz",
        run,
        statement,
        faults.findings,
        undecided,
        scope,
        seed=run.seed,
        examples=total.examples,
        comparisons=dict(sorted(total.comparisons.items())),
    )


def _gather(batches: Iterable[Batch], run: Run, faults: FaultSet, total: Tally) -> None:
    """In order, so that the findings do not depend on the number of workers."""
    lost = 0
    with closing(run.pool.map(run_batch, batches, run.deadline)) as results:
        for batch, tally in results:
            if isinstance(tally, Lost):
                total.undecided[tally.reason] += 1
                if (lost := lost + 1) >= _MOST_LOST:
                    return
                continue
            total.examples += tally.examples
            total.comparisons += tally.comparisons
            total.undecided += tally.undecided
            run.observer.advance(tally.examples)
            for finding in list(tally.findings.values())[: 1 if run.fail_fast else None]:
                faults.enter(finding, batch.subject, batch.family)
            if run.fail_fast and faults.findings:
                break
            faults.refine()
    faults.refine()


def _corpus_batches(plan: Plan, run: Run, corpus: Corpus) -> Iterator[Batch]:
    for index, (instance, target) in enumerate(corpus.trials):
        if run.shard.takes(index):
            yield Batch(
                *target, plan.cross_check, run.seed, index, 1, run.deadline, given=(instance,)
            )


def _batches(plan: Plan, run: Run, faults: FaultSet, store: Store) -> Iterator[Batch]:
    for index, size in plan.sizes(run.examples):
        if run.deadline.passed:
            return
        if run.shard.takes(index):
            yield Batch(
                *plan.target(index, run.seed),
                plan.cross_check,
                run.seed,
                index,
                size,
                run.deadline,
                faults.seen,
                # Against the clock, a finding should not wait for its batch before it is shrunk.
                stop_at_news=run.fail_fast or run.examples is None,
                store=None if run.fail_fast or run.pool.is_remote else store,
            )
