"""Cross-check, fuzz and prove fair course-allocation algorithms.

The names in `__all__` are the public API. Each loads on first use, so importing xcheck is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xcheck.api.campaigns import claims, fuzz, hunt, prove, replay
    from xcheck.api.single import allocate, check, mwis, search
    from xcheck.api.testing import assert_fair, generate, instances
    from xcheck.formats.instance_writer import plain_form
    from xcheck.formats.load import load_instance
    from xcheck.model.errors import InputError
    from xcheck.model.finding import Finding
    from xcheck.model.instance import Instance
    from xcheck.model.results import (
        CampaignResult,
        CheckResult,
        ClaimsResult,
        MwisResult,
        SearchResult,
    )
    from xcheck.model.verdict import Verdict
    from xcheck.model.violation import Violation

__all__ = [
    "CampaignResult",
    "CheckResult",
    "ClaimsResult",
    "Finding",
    "InputError",
    "Instance",
    "MwisResult",
    "SearchResult",
    "Verdict",
    "Violation",
    "allocate",
    "assert_fair",
    "check",
    "claims",
    "fuzz",
    "generate",
    "hunt",
    "instances",
    "load_instance",
    "mwis",
    "plain_form",
    "prove",
    "replay",
    "search",
]
_HOMES = (  # quickest to import first
    "model.errors",
    "model.results",
    "formats.instance_writer",
    "formats.load",
    "api.single",
    "api.testing",
    "api.campaigns",
)


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            if name in (names := vars(import_module(f"xcheck.{home}"))):
                globals()[name] = names[name]
                return names[name]
    raise AttributeError(f"module 'xcheck' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
