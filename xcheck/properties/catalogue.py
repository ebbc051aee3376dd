"""The built-in properties by name."""

import difflib
import re
from collections.abc import Iterable
from importlib import import_module

from xcheck.model.errors import InputError
from xcheck.model.part import parse_part
from xcheck.properties.definition import Property

DEFAULT_PROPERTY = "ef1-cc+"

_FILES = (
    "ef",
    "ef1",
    "fef1",
    "ef1_classic",
    "efx",
    "charity",
    "maximal",
    "prop",
    "mms",
    "welfare",
    "max_min",
    "leximin",
    "max_nash",
)
PROPERTIES: dict[str, Property] = {
    one.name: one
    for file in _FILES
    for one in vars(import_module(f"xcheck.properties.definitions.{file}")).values()
    if isinstance(one, Property)
}
BASIC_PROPERTIES = ("feasible", *PROPERTIES)
COMPOUND_PROPERTIES = {"ef1-cc+": ("ef1", "charity-ef"), "efx-cc+": ("efx", "charity-ef")}
PROPERTY_NAMES = (*BASIC_PROPERTIES, *COMPOUND_PROPERTIES)

_LOOSE_FACTOR = re.compile(r"^[-+\d./,%\s]*[\d%]\s*[-*]?(?!\d|-?of-)")


def meanings() -> dict[str, str]:
    found = {"feasible": "every bundle is within its holder's limits, and no course is overbooked"}
    for one in PROPERTIES.values():
        found[one.name] = one.meaning
        if one.takes_copies:
            found[f"1-of-D-{one.name}"] = (
                f"{one.name}, splitting into D bundles, as in 1-of-4-{one.name}"
            )
    return found | {name: " and ".join(parts) for name, parts in COMPOUND_PROPERTIES.items()}


def definitions_of(name: str) -> list[Property]:
    """Those behind a name that `meanings` lists, or any valid one."""
    base = parse_part(name.replace("1-of-D-", "")).name
    return [PROPERTIES[one] for one in COMPOUND_PROPERTIES.get(base, [base]) if one != "feasible"]


def takes_factor(name: str) -> bool:
    found = definitions_of(name)
    return bool(found) and all(one.takes_factor for one in found)


def allows_chores(name: str) -> bool:
    return all(one.allows_chores for one in definitions_of(name))


def is_property(name: str) -> bool:
    return _fault(name) is None


def basic_parts(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct parts of `names`, without `feasible`, which is always required."""
    parts: list[str] = []
    for name in names:
        if fault := _fault(name):
            raise InputError(
                f"{fault}{_nearest(name)}; use one of {', '.join(meanings())}, or file.py:function"
            )
        part = parse_part(name)
        parts += [part.prefix + one for one in COMPOUND_PROPERTIES.get(part.name, ())] or [name]
    return tuple(part for part in dict.fromkeys(parts) if part != "feasible")


def scalable(name: object) -> str:
    """For `--worst`: the name, if a factor may be put before it."""
    if isinstance(name, str) and ":" not in name:
        basic_parts([name])
        if takes_factor(name) and not parse_part(name).prefix:
            return name
    usable = ", ".join(filter(takes_factor, meanings()))
    raise InputError(f"--worst takes one of {usable}, with no factor; not {name!r}")


def require_meaning_for_chores(names: Iterable[str]) -> None:
    for name in names:
        if is_property(name) and not allows_chores(name):
            raise InputError(
                f"{name} has no meaning with negative utilities; give --property with one of "
                f"{', '.join(filter(allows_chores, meanings()))}, or file.py:function"
            )


def _fault(name: str) -> str | None:
    part = parse_part(name)
    if part.name not in PROPERTY_NAMES:
        if _LOOSE_FACTOR.match(name) and _LOOSE_FACTOR.sub("", name) in PROPERTY_NAMES:
            return f"bad factor in {name!r}: write a number above 0, as in 3/4-mms or 0.618-efx"
        return f"unknown property {name!r}"
    if part.copies is not None and not (
        part.name in PROPERTIES and PROPERTIES[part.name].takes_copies
    ):
        return f"unknown property {name!r}"
    if part.copies == 0:
        return f"the D of {name!r} must be at least 1"
    if not part.factor:
        return f"bad factor in {name!r}: it must be above 0"
    if part.prefix and not takes_factor(part.name):
        return f"bad factor in {name!r}: {part.name} takes none"
    return None


def _nearest(name: str) -> str:
    text = name[:100].lower()
    part = parse_part(text)
    base = _LOOSE_FACTOR.sub("", part.name).removeprefix("1-of-d-")
    for close in difflib.get_close_matches(base, PROPERTY_NAMES, n=1, cutoff=0.4):
        copies = "1-of-4-" if "1-of-d-" in text else f"1-of-{part.copies}-" * bool(part.copies)
        guesses = (part.prefix + copies + close, copies + close, part.prefix + close, close)
        return f" (did you mean {next(filter(is_property, guesses))!r}?)"
    return ""
