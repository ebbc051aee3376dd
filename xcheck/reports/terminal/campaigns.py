"""The reports of `fuzz`, `replay`, `prove`, `hunt` and `claims`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from xcheck.model.results import CampaignResult, ClaimResult, ClaimsResult
from xcheck.model.scene import Scene
from xcheck.model.wording import counted
from xcheck.reports.drawing import draw
from xcheck.reports.terminal.findings import finding_text
from xcheck.reports.terminal.lines import blocks, bullets, verdict_line
from xcheck.reports.text import printable, wrapped

_MOST_OPEN = 10
_COMPARISONS = {
    "direct": "the allocation, by the direct checker",
    "verdict": "the same verdict from the CP-SAT model",
    "search": "CP-SAT's own allocation, by the direct checker",
    "mwis": "MWIS^k by the allocator, CP-SAT, CBC and enumeration",
    "invariant": "EF1 after Phase 1 and each accepted offer (general: EFX)",
    "count": "the count of fair allocations, by CP-SAT and enumeration",
    "welfare": "the best welfare by all engines, and no less than the allocator's",
    "own-property": "your property",
    "own-mwis": "your MWIS^k, for every student",
}


def campaign_text(result: CampaignResult, scenes: Sequence[Scene]) -> str:
    scope: Mapping[str, Any] = result.scope
    replayed = [
        printable(f"{one['result']:<8}{one['file']} ({one['method']})")
        for one in scope.get("replayed", ())
    ]
    unshrunk = result.command != "replay" and not all(one.shrunk for one in result.findings)
    return blocks(
        *(finding_text(scene, f"{number}. ") for number, scene in enumerate(scenes, start=1)),
        "Shrinking was cut short, so a smaller instance may exist." if unshrunk else None,
        replayed,
        _comparisons(result),
        _open_ends(result),
        verdict_line(result.verdict, f"{result.statement} ({result.seconds:.1f} s)"),
    )


def claims_text(result: ClaimsResult, scenes: Sequence[Sequence[Scene]]) -> str:
    tally = Counter(claim.status for claim in result.claims)
    expected = sum(claim.as_expected for claim in result.claims)
    sentence = (
        f"{expected} of {counted(len(result.claims), 'claim')} came out as expected: "
        f"{', '.join(f'{count} {status}' for status, count in tally.items())}."
    )
    numbered = list(enumerate(zip(result.claims, scenes, strict=True), start=1))
    return blocks(
        wrapped(result.title),
        *(_claim(number, claim, own) for number, (claim, own) in numbered),
        [
            wrapped(
                claim.claim, f"{number:>2} {' ' if claim.as_expected else '!'}{claim.status:<13}"
            )
            for number, (claim, _) in numbered
        ],
        verdict_line(result.verdict, f"{sentence} ({result.seconds:.1f} s)"),
    )


def _claim(number: int, claim: ClaimResult, scenes: Sequence[Scene]) -> str:
    surprise = "as expected" if claim.as_expected else f"NOT AS EXPECTED ({claim.expected})"
    facts = {
        "Source": claim.source,
        "Result": f"{claim.evidence}; {surprise}",
        "Scope": None if claim.run.findings else claim.run.statement,
        "Note": claim.note,
    }
    return blocks(
        [
            wrapped(claim.claim, f"== {number}. "),
            *(wrapped(fact, f"{label + ':':<8}") for label, fact in facts.items() if fact),
        ],
        *map(draw, scenes),
        [one.replay and f"Replay: {printable(one.replay)}" for one in claim.run.findings],
    )


def _comparisons(result: CampaignResult) -> list[str]:
    counts, lines = result.comparisons, []
    for name, meaning in _COMPARISONS.items():
        if name in ("count", "welfare"):
            meaning += f", on {result.scope.get('count_and_welfare_share')}"
        for other, times in counts.items():
            if other.startswith(f"{name}-without-"):
                meaning += f"; {other.rpartition('-')[2]} abstained on {times:,}"
        if name in counts:
            lines.append(wrapped(meaning, f"{counts[name]:>11,}  "))
    return lines and ["Comparisons", *lines]


def _open_ends(result: CampaignResult) -> list[str]:
    scope: Mapping[str, Any] = result.scope
    cases = scope.get("open", [])
    lines = ["Undecided", *bullets(result.undecided)] if result.undecided else []
    if cases:
        lines += ["Cases left open", *bullets(cases[:_MOST_OPEN])]
    if len(cases) > _MOST_OPEN:
        lines.append("  and more, which --json lists.")
    if scope.get("cases_resumed"):
        lines.append(f"Resumed after {counted(scope['cases_resumed'], 'case')} of an earlier run.")
    return lines
