"""What the user says about the tables, where their own headings and cells do not settle it."""

import shlex
from dataclasses import dataclass

from xcheck.model.errors import InputError

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Options:
    columns: Pairs = ()  # a role and a heading
    where: Pairs = ()  # a heading and a value
    sheets: tuple[str, ...] = ()
    ranks: bool = False
    decimals: int | None = None
    date_order: str | None = None  # "dmy" or "mdy"
    is_folder: bool = False  # other files may refer to its ids, so they stay as short as they can


class NeedsOption(InputError):
    """The message names an option of `xcheck import` that settles it."""


def option(name: str, left: str, right: str) -> str:
    """An option as it is typed in a shell. A long heading is cut short with a wildcard."""
    left, right = (" ".join(side.split()) for side in (left, right))
    right = right if len(right) <= 100 else f"{right[:40]}*{right[-40:]}"
    return f"--{name} {shlex.quote(f'{left}={right}')}"


def ignoring(heading: str) -> str:
    return option("column", "ignore", heading)
