"""The `hunt` command."""

from collections.abc import Mapping

from xcheck.campaigns.conclusion import conclude
from xcheck.campaigns.sweep import proved, sweep
from xcheck.families import shapes
from xcheck.families.family import Bounds, Family
from xcheck.families.graphs import ATLAS_NODES, distinct_timetables
from xcheck.model.errors import InputError
from xcheck.model.results import CampaignResult
from xcheck.model.wording import counted
from xcheck.proofs.impossibility import hunt_case
from xcheck.subjects.subject import Subject
from xcheck.workers.run import Run

_DEFAULT = Family(Bounds(1, 2), Bounds(1, 4), None, utility=Bounds(0, 1000))


def hunt(subject: Subject, options: Mapping[str, object], run: Run) -> CampaignResult:
    """The subject's timeout is the limit for one case."""
    if subject.own_properties:
        raise InputError("hunt works on built-in properties only, which it can state to CP-SAT")
    family = _DEFAULT.having(options)
    shapes.require_listable(family)
    total = graphs = None
    if family.courses.high <= ATLAS_NODES or family.graph == "none":
        total = run.shard.share_of(shapes.count_shapes(family, _count_graphs, ordered=False))
        graphs = sum(_count_graphs(family.graph, m) for m in family.courses.values)
    every = shapes.shapes(family, distinct_timetables, ordered=False)
    result = sweep("hunt", hunt_case, every, total, subject, family, run)
    scope = {**result.scope(subject, family, total), "graphs": graphs, "allocations": result.work}
    claim = (
        f"every instance with {family} has an allocation that is {' and '.join(subject.properties)}"
    )
    if result.findings:
        statement = f"It is not so that {claim}."
    elif result.undecided:
        of = "" if total is None else f" of {total:,}"
        statement = f"Not settled whether {claim}. It holds in {counted(result.cases, 'case')}{of}."
    else:
        source = "" if graphs is None else f", from {counted(graphs, 'graph')} up to isomorphism"
        statement = f"{proved(run)} {claim}. That took {counted(result.cases, 'case')}{source}."
    return conclude("hunt", run, statement, result.findings, result.undecided, scope)


def _count_graphs(graph: str, m: int) -> int:
    return len(list(distinct_timetables(graph, m)))
