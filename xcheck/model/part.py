"""A basic property as the engines and the checker get it: `ef1`, `3/4-mms`, `1-of-4-mms`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

_FACTOR = re.compile(r"(\d{1,60}/0*[1-9]\d{0,59}|\d{1,60}|\d{0,60}\.\d{1,60})-(?!of-)", re.ASCII)
_COPIES = re.compile(r"1-of-(\d{1,9})-", re.ASCII)


class Part(NamedTuple):
    name: str  # with neither prefix: "mms" for `3/4-1-of-4-mms`
    factor: Fraction = Fraction(1)  # what is had must be at least this times what is due
    copies: int | None = None  # the D of `1-of-D-mms`
    prefix: str = ""  # the factor as it was written, with its hyphen


@lru_cache(maxsize=1024)
def parse_part(text: str) -> Part:
    """Takes the text apart. Whether it names a property is for the catalogue to say."""
    factor = _FACTOR.match(text)
    rest = text[factor.end() :] if factor else text
    copies = _COPIES.match(rest)
    return Part(
        rest[copies.end() :] if copies else rest,
        Fraction(factor[1] if factor else 1),
        int(copies[1]) if copies else None,
        factor[0] if factor else "",
    )
