"""The reports of `allocate`, `check`, `mwis` and `search`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from xcheck.allocators.registry import is_built_in
from xcheck.model.results import CheckResult, MwisResult, SearchResult
from xcheck.model.verdict import Verdict
from xcheck.model.violation import Violation
from xcheck.model.wording import counted
from xcheck.reports.drawing import draw
from xcheck.reports.offers import offer_sentence
from xcheck.reports.scene import Scene
from xcheck.reports.terminal.findings import traceback_lines
from xcheck.reports.terminal.lines import blocks, bullets, listed, verdict_line
from xcheck.reports.text import wrapped

_SHOWN = 5  # violations of each property
_MOST_BUNDLES = 40


def check_text(result: CheckResult, scene: Scene) -> str:
    heading = result.allocator and wrapped(
        f"{result.allocator}. {result.note or ''}", "Allocator: "
    )
    steps = [
        wrapped(offer_sentence(result.instance, one), f"Phase {one.phase}: " if one.phase else "- ")
        for one in result.offers
    ]
    return blocks(
        heading,
        steps,
        _picture(scene, result.allocation),
        _summary(result),
        _violations(result),
        *map(traceback_lines, result.findings),
        bullets([*(finding.message for finding in result.findings), *result.undecided]),
        verdict_line(result.verdict, _conclusion(result)),
    )


def mwis_text(result: MwisResult) -> str:
    sentence = "no engine gave an answer."
    if result.findings:
        sentence = result.findings[0].message
    elif result.courses is not None:
        best = f"{{{', '.join(result.courses)}}}"
        sentence = f"{result.student}'s best bundle is {best}, worth {result.value}."
    values = [f"  {name:<6} {value}" for name, value in result.engines.items()]
    return blocks(
        [*values, *_abstentions(result.abstained)], verdict_line(result.verdict, sentence)
    )


def search_text(result: SearchResult) -> str:
    what = listed(result.properties)
    sentence = f"no engine finished the search for {what}."
    if result.findings:
        sentence = result.findings[0].message
    elif result.verdict is Verdict.NONE:
        sentence = f"no allocation is {what}."
    elif result.verdict is Verdict.EXISTS:
        sentence = f"this allocation is {what}, with welfare {result.welfare}"
        sentence += ", the greatest of any that is." if result.maximized else "."
    if result.count is not None:
        sentence += f" Count: {result.count}."
    if result.engines and is_built_in(result.engines[0]):
        sentence += f" The allocator {result.engines[0]} found it, and the definitions confirm it."
    elif result.engines:
        alone = "Only {} answered." if len(result.engines) == 1 else "Confirmed by {}."
        sentence += " " + alone.format(listed(result.engines))
    return blocks(
        _picture(None, result.allocation),
        _abstentions(result.abstained),
        verdict_line(result.verdict, sentence),
    )


def _picture(scene: Scene | None, allocation: Mapping[str, list[str]] | None) -> str | None:
    if allocation is None:
        return None
    if scene is not None and scene.is_small:
        return draw(replace(scene, message=None, caveats=()))
    if len(allocation) > _MOST_BUNDLES:
        return f"The allocation has {len(allocation):,} bundles; --json prints them."
    lines = (f"{name}: {', '.join(held) or '-'}" for name, held in allocation.items())
    return "\n".join(wrapped(line, "  ").removeprefix("  ") for line in lines)


def _summary(result: CheckResult) -> list[str]:
    summary = result.summary
    if summary is None:
        return []
    facts = {
        "Welfare": str(result.welfare),
        "Seats filled": f"{summary.seats_filled} of {summary.seats}",
    }
    if result.welfare_bound and result.welfare is not None:
        tenths = int(1000 * result.welfare // result.welfare_bound)  # rounded down
        facts["Welfare"] += f", which is {tenths / 10}% of an upper bound, {result.welfare_bound}"
    if summary.worst_off is not None:
        facts["Worst off"] = f"{summary.worst_off}, with {summary.worst_off_utility}"
    if summary.envious_pairs is not None:
        facts["Envious pairs"] = f"{summary.envious_pairs} (before any course is dropped)"
    return [wrapped(fact, f"{label + ':':<15}") for label, fact in facts.items()]


def _violations(result: CheckResult) -> list[str]:
    seen, shown = Counter[str](), list[Violation]()
    for violation in result.violations:
        seen[violation.property] += 1
        shown += [violation] * (seen[violation.property] <= _SHOWN)
    lines = bullets(f"{violation.property}: {violation.message}" for violation in shown)
    if result.violation_count > len(shown):
        lines.append(f"  These are the worst {len(shown)} of {result.violation_count:,}.")
    return lines


def _conclusion(result: CheckResult) -> str:
    what = listed(result.properties)
    if result.verdict is Verdict.HOLDS:
        engines = f" Confirmed by {listed(result.confirmed_by)}." if result.confirmed_by else ""
        return f"the allocation is {what}.{engines}"
    if result.verdict is Verdict.DISAGREEMENT:
        return "xcheck's engines contradict each other."
    if result.allocation is None:
        return "the allocator gave no allocation."
    if result.verdict is Verdict.UNKNOWN:
        return f"it was not settled whether the allocation is {what}."
    failed = list(dict.fromkeys(violation.property for violation in result.violations))
    return f"{counted(result.violation_count, 'violation')} of {listed(failed)}."


def _abstentions(abstained: Mapping[str, str]) -> list[str]:
    return [wrapped(f"abstained: {why}", f"  {name:<6} ") for name, why in abstained.items()]
