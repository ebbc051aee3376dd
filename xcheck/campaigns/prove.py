"""The `prove` command."""

from collections.abc import Mapping
from dataclasses import replace

from xcheck.campaigns.conclusion import conclude
from xcheck.campaigns.sweep import proved, sweep
from xcheck.campaigns.worst import worst_sentence
from xcheck.families import shapes
from xcheck.families.family import Bounds, Family
from xcheck.model.results import CampaignResult
from xcheck.model.wording import counted
from xcheck.proofs.paths import prove_case
from xcheck.subjects.subject import Subject
from xcheck.workers.run import Run

_DEFAULT = Family(Bounds(1, 2), Bounds(1, 4), Bounds(1, 3), utility=Bounds(0, 1000))
_BY_END = "file order (courses are listed by end time)"
_UNTIMED = "times and sections (courses have none)"
_FIXED_TIMES = {
    "interval": [_BY_END, "exact times (no equal ends)"],
    "weekly": [_BY_END, "exact times (first meetings never overlap)"],
    "any": [_UNTIMED],
    "none": [_UNTIMED],
}


def prove(subject: Subject, options: Mapping[str, object], run: Run) -> CampaignResult:
    family = _DEFAULT.suited_to(subject.allocator).having(options)
    if not family.identical and options.get("courses") is None:
        # Each student's utilities multiply the paths.
        family = replace(family, courses=Bounds(1, 3))
    shapes.require_listable(family)

    total = run.shard.share_of(shapes.count_shapes(family, shapes.count_patterns))
    every = shapes.shapes(family, shapes.patterns)
    result = sweep("prove", prove_case, every, total, subject, family, run)
    patterns = sum(shapes.count_patterns(family.graph, m) for m in family.courses.values)
    not_varied = _not_varied(subject, family)
    scope = {
        "allocator": subject.label,
        **result.scope(subject, family, total),
        "patterns": patterns,
        "paths": result.work,
        "not_varied": not_varied,
    }
    claim = f"{subject.label} is {result.claimed(subject)} on every instance with {family}"
    work = f"{counted(result.cases, 'case')} and {counted(result.work, 'path')}"
    if result.findings:
        statement = f"It is not so that {claim}."
    elif result.undecided:
        statement = f"Not proved that {claim}. Of {counted(total, 'case')}, {result.cases:,} hold."
    else:
        source = counted(patterns, "overlap pattern")
        statement = (
            f"{proved(run)} {claim}. That took {work}, from {source}. "
            f"Not varied: {'; '.join(not_varied)}."
        )
    statement = worst_sentence(result.worst, partial=run.shard.of > 1) + statement
    return conclude(
        "prove", run, statement, result.findings, result.undecided, scope, worst=result.worst
    )


def _not_varied(subject: Subject, family: Family) -> list[str]:
    fixed = [*_FIXED_TIMES[family.graph], "ids", "utilities other than whole numbers"]
    if isinstance(subject.allocator, str):
        fixed.append("the rule for ties")
    if subject.hooks:
        fixed.append("the hash seed, and whatever the code reads as it is imported")
    return fixed
