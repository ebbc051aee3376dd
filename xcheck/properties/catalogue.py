"""The names of the built-in properties."""

from collections.abc import Iterable

from xcheck.model.errors import InputError, did_you_mean

DEFAULT_PROPERTY = "ef1-cc+"
BASIC_PROPERTIES = (
    "feasible",
    "ef",
    "ef1",
    "fef1",
    "ef1-classic",
    "efx",
    "efx-positive",
    "charity-ef",
    "complete",
    "maximal",
    "stable",
    "pareto",
    "max-welfare",
    "mms",
)
COMPOUND_PROPERTIES = {"ef1-cc+": ("ef1", "charity-ef"), "efx-cc+": ("efx", "charity-ef")}
PROPERTY_NAMES = (*BASIC_PROPERTIES, *COMPOUND_PROPERTIES)


def basic_parts(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct parts of `names`, without `feasible`, which is always required."""
    parts: list[str] = []
    for name in names:
        if name not in PROPERTY_NAMES:
            raise InputError(
                f"unknown property {name!r}{did_you_mean(name.lower(), PROPERTY_NAMES)}; "
                f"use one of {', '.join(PROPERTY_NAMES)}, or file.py:function"
            )
        parts += COMPOUND_PROPERTIES.get(name, (name,))
    return tuple(part for part in dict.fromkeys(parts) if part != "feasible")


def is_property(name: str) -> bool:
    return name in PROPERTY_NAMES


def scalable(name: str) -> str:
    """The name, if a factor may stand before it."""
    basic_parts([name])
    return name
