"""What a fuzz run tried, in words. A pass means little to a reader who cannot see that."""

from collections.abc import Mapping
from typing import Any

from xcheck.model.results import CampaignResult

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
_TRAITS = {"identical": "identical utilities", "forbidden": "forbidden courses"}


def tested_for(result: CampaignResult) -> str:
    """No property is checked when only a MWIS routine is under test."""
    scope: Mapping[str, Any] = result.scope
    allocates = any(family["allocator"] for family in scope["families"])
    return f"Tested for {' and '.join(scope['properties'])}" if allocates else "Tested"


def families_tried(result: CampaignResult) -> list[str]:
    scope: Mapping[str, Any] = result.scope
    return [
        f"{family['allocator'] or 'your MWIS^k'}: "
        + ", ".join(
            _TRAITS.get(key, key.replace("_", " ")) + ("" if value is True else f" {value}")
            for key, value in family.items()
            if value and key != "allocator"
        )
        for family in scope.get("families", ())
    ]


def comparisons_made(result: CampaignResult) -> list[tuple[int, str]]:
    """How often each comparison ran, and what it compares."""
    counts, made = result.comparisons, []
    for name in dict.fromkeys([*_COMPARISONS, *counts]):
        if name not in counts or "-without-" in name:
            continue
        meaning = _COMPARISONS.get(name, name)
        if name in ("count", "welfare") and (share := result.scope.get("count_and_welfare_share")):
            meaning += f", on {share}"
        for other, times in counts.items():
            if other.startswith(f"{name}-without-"):
                meaning += f"; {other.rpartition('-')[2]} abstained on {times:,}"
        made.append((counts[name], meaning))
    return made
