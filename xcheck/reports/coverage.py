"""What a fuzz run tried, in words. A pass means little to a reader who cannot see that."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from xcheck.model.results import CampaignResult
from xcheck.properties.catalogue import BASIC_PROPERTIES

_COMPARISONS = {
    "direct": "the allocation, by the direct checker",
    "verdict": "the same verdict from the CP-SAT model",
    "search": "CP-SAT's own allocation, by the direct checker",
    "mwis": "MWIS^k by the allocator, the checker, CP-SAT, CBC and enumeration",
    "invariant": "EF1 after each accepted offer (general: EFX)",
    "crowd": "the allocator's guarantee among 40 idle students, as on a campus",
    "z3": "a question about unknown utilities, by Z3 and CP-SAT",
    "count": "the count of fair allocations, by CP-SAT and enumeration",
    "welfare": "the best welfare by all engines, between the allocator's and the bound",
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
    otherwise = "the properties" if "count_and_welfare_share" in scope else "your MWIS^k"
    return [
        f"{family['allocator'] or otherwise}: "
        + ", ".join(
            _TRAITS.get(key, key.replace("_", " ")) + ("" if value is True else f" {value}")
            for key, value in family.items()
            if value and key != "allocator"
        )
        for family in scope.get("families", ())
    ]


def comparisons_made(result: CampaignResult) -> list[tuple[int, str]]:
    """How often each comparison ran, and what it compares. The properties share one row."""
    counts = result.comparisons
    ran = [name for name in dict.fromkeys([*_COMPARISONS, *counts]) if name in counts]
    made = []
    for name in (name for name in ran if "-without-" not in name and name not in BASIC_PROPERTIES):
        meaning = _COMPARISONS.get(name, name)
        if name in ("count", "welfare") and (share := result.scope.get("count_and_welfare_share")):
            meaning += f", on {share}"
        made.append((counts[name], meaning + _abstentions(counts, [name])))
    if properties := [name for name in BASIC_PROPERTIES if name in counts]:
        each = ", ".join(f"{name} {counts[name]:,}" for name in properties)
        meaning = f"a property by its definition, fast checks, conditions and every engine: {each}"
        made.append(
            (sum(map(counts.__getitem__, properties)), meaning + _abstentions(counts, properties))
        )
    return made


def _abstentions(counts: Mapping[str, int], names: list[str]) -> str:
    sides = Counter[str]()
    for key, times in counts.items():
        name, _, side = key.partition("-without-")
        if side and name in names:
            sides[side] += times
    return "".join(f"; {side} abstained on {times:,}" for side, times in sides.items())
