"""The texts that the code which ran has written into it."""

from __future__ import annotations

import dis
import linecache
import re
from typing import Any

from .stand_ins import OPTIONAL_KEYS
from .watch import Watch

_CONSTANTS = (str, list, tuple, set, frozenset, dict)


def keys_of_tables(run: Watch) -> list[str]:
    """Those of the constant sets and the global sets and dicts, where an id may be looked up."""
    constants = [one for code in run.codes for one in code.co_consts]
    tables = [one for one in constants + _globals(run) if isinstance(one, (dict, set, frozenset))]
    return sorted({key for table in tables for key in table if type(key) is str})


def aspects_named(run: Watch) -> list[str]:
    """In a copy of a course, code can look only for the keys that it names."""
    words = [repr((code.co_consts, code.co_names, code.co_varnames)) for code in run.codes]
    words += [repr(one) for one in _globals(run) if type(one) in _CONSTANTS]
    for code in run.codes:
        numbers = {number for _, number in dis.findlinestarts(code) if number}
        words += [linecache.getline(code.co_filename, number) for number in numbers]
    text = "".join(words).replace('"', "'")

    def is_named(key: str) -> bool:
        if key not in ("start", "end"):  # the use of a time shows by itself, but not a test for one
            return key in text
        in_a_set = re.search(rf"\{{[^{{}}:\[]*'{key}'(?!:)", text)  # to compare with the keys
        return bool(in_a_set) or any(
            look in text for look in (f"get('{key}'", f"'{key}' in ", f"'{key}' not in ")
        )

    return [aspect for key, aspect in OPTIONAL_KEYS.items() if is_named(key)]


def _globals(run: Watch) -> list[Any]:
    used = {name for code in run.codes for name in code.co_names}
    return [names.get(name) for names in run.globals.values() for name in used]
