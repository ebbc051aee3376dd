"""Runs a function on stand-ins and again on the plain form, and compares the two runs.

A stand-in cannot see a test of its type, a look at the clock or a variable that outlives the
call. Those show as something that is watched for, or as the instruction at which the runs part.
"""

from __future__ import annotations

import dis
import json
import linecache
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Dict  # noqa: UP035

from . import draws
from .kept_state import Ownership, Stock, first_change
from .overrides import Overrides
from .path import Path
from .stand_ins import (
    OPTIONAL_KEYS,
    answer_of,
    ids_of,
    name_for_slot,
    rebuilt,
    slot_orders,
    stand_ins,
)
from .watch import DRAWS_HINT, Watch

Reply = Dict[str, Any]  # noqa: UP006
_MOST_DRAWS = min(100, draws.MOST)
_MOST_LITERALS = 20
_CONSTANTS = (str, list, tuple, set, frozenset, dict)


def twin_run(attempt: partial[Reply], **request: Any) -> dict[str, Any]:
    call, modules = _Call(attempt, **request), len(sys.modules)
    twins = first = _Twins(call)
    if not first.is_spoilt and (len(sys.modules) != modules or first.parting):
        # A first call may import a module, or make a library prepare itself.
        twins = _Twins(call)
        if first.parting and _essence(first.plain_reply) != _essence(twins.plain_reply):
            twins.parting = first.parting
    if twins.parting:
        twins.path.escapes.append(twins.parting)
    if not twins.path.escapes:
        twins.try_other_hashes()
    path = twins.path
    return {
        "reply": twins.reply,
        "plain_differs": twins.plain_differs,
        "names": call.names,
        "constraints": path.constraints,
        "draws": twins.draws,
        "escapes": path.escapes,
        "reads": path.reads,
        "literals": path.literals,
        "homogeneous": path.is_homogeneous,
        "needs_range": path.needs_range,
        "rounding": path.rounding,
        "has_sets": twins.symbolic.has_sets,
        "spoilt": twins.is_spoilt,
    }


class _Call:
    """One call at one point. `slots` fixes the order in which a set yields each kind of id."""

    def __init__(
        self,
        attempt: partial[Reply],
        arguments: list[Any],
        layout: dict[str, Any],
        point: list[int],
        highs: list[int],
        script: list[int],
        slots: dict[str, list[int]],
    ) -> None:
        self._attempt, [self.function] = attempt.func, attempt.args
        self.layout, self.script, self.slots = layout, script, slots
        self.new_path = partial(Path, point, highs)
        ids = ids_of(arguments[0])
        self.names = {
            name: name_for_slot(name, slots[kind][k])
            for kind in slots
            for k, name in enumerate(ids[kind])
        }
        self._arguments = rebuilt(arguments, lambda _, name: self.names.get(name, name))
        self.ids = ids_of(self._arguments[0])

    def plain(self) -> Callable[[], Reply]:
        arguments = json.loads(json.dumps(self._arguments))
        return partial(self._attempt, self.function, arguments, self.script)

    def symbolic(self, path: Path, hashes: Mapping[str, int], seen: _Seen) -> Callable[[], Reply]:
        arguments = stand_ins(self._arguments, self.layout, path, hashes)

        def function() -> Any:
            recording: Any = draws.Recording.current
            draw = recording.draw

            def noted(*arguments: Any) -> Any:
                seen.draws.append(len(path.constraints))
                if not arguments[-1]:
                    path.escape(f"non-determinism: a random float ({DRAWS_HINT})")
                elif len(seen.draws) > _MOST_DRAWS:
                    path.escape("too many random draws to follow")
                    raise _Abandoned
                return draw(*arguments)

            recording.draw = noted
            return answer_of(self.function(*arguments), seen.written)

        return partial(self._attempt, function, [], self.script)


class _Abandoned(BaseException):
    """Ends a loop that draws until it is lucky, which under a script it never is."""


class _Seen:
    def __init__(self) -> None:
        self.draws: list[int] = []  # for each, how many constraints came before it
        self.written: list[str] = []  # text in the answer that did not come from the instance


class _Twins:
    def __init__(self, call: _Call) -> None:
        self._call, self.path, self._ownership = call, call.new_path(), Ownership()
        path, seen = self.path, _Seen()
        self._stock = before = self._fresh_stock()
        with Overrides(path) as overrides:
            self.symbolic = Watch(self._ownership, overrides)
            self.reply = self.symbolic.run(call.symbolic(path, {}, seen))
        self.draws = list(zip(seen.draws, self.reply.get("ranges", ())))  # noqa: B905
        between, self._plain = self._fresh_stock(), Watch(self._ownership)
        plain = self.reply if len(seen.draws) > _MOST_DRAWS else self._plain.run(call.plain())
        after = Stock(call.function, self._ownership)
        self._has_failed = (  # the text of a failed assertion decides nothing
            "assertion" in plain
            and "raised" in self.reply
            and self.symbolic.forget_message()
            and self._plain.forget_message()
        )
        self.reply, self.plain_reply = plain if self._has_failed else self.reply, plain
        self.plain_differs = _essence(self.reply) != _essence(plain)

        path.escapes += self.symbolic.escapes or self._plain.escapes
        changes = (
            first_change(before.fixed, between.fixed),
            first_change(between.fixed, after.fixed),
            first_change(between.imported, after.imported),
        )
        kept = next((name for name in changes if name is not None), None)
        self.is_spoilt = kept is not None  # later calls in this process would meet the state
        kept = kept if self.is_spoilt else self._misused_cache(after, plain)
        after.clear_caches()
        if not after.is_complete:
            path.escapes.append(f"too much global data to watch at {self.symbolic.line_of(0)}")
        elif kept is not None:
            where = f"in `{kept}` " if kept else ""
            line = self.symbolic.line_naming(kept)
            path.escapes.insert(0, f"state is kept between calls {where}at {line}")
        if "a copy" in path.reads:
            self._assume_named_keys_read()
        if seen.written and not path.escapes and "value" in self.reply:
            line = self.symbolic.line_of(-1)
            path.escapes.append(f"the id {seen.written[0]!r} is not from the instance at {line}")
        self.parting = None if path.escapes or path.is_close else self._parting()

    def try_other_hashes(self) -> None:
        """The order of a set, and a look for an id in a table of texts, show only in this way."""
        call, path = self._call, self.path
        for kind, ids in call.ids.items() if self.symbolic.has_sets else ():
            if kind not in call.slots and len(ids) > 1:
                others = (dict(zip(ids, slots)) for slots in slot_orders(len(ids)))  # noqa: B905
                if not all(map(self._is_the_same_under, others)):
                    path.reads[f"sets of {kind} ids"] = self.symbolic.line_naming("set")
        every = [name for ids in call.ids.values() for name in ids]
        for literal in sorted(set(self._texts_in_tables()))[:_MOST_LITERALS]:
            other, _ = self._rerun(dict.fromkeys(every, hash(literal)))
            if literal in other.literals:
                path.escapes += other.escapes
                path.literals.append(literal)
                return

    def _is_the_same_under(self, hashes: Mapping[str, int]) -> bool:
        ours, (path, reply) = self.path.constraints, self._rerun(hashes)
        if self._has_failed:
            return "raised" in reply and set(path.constraints[: len(ours)]) == set(ours)
        path.reads.pop("a copy", None)
        self.path.reads = {**path.reads, **self.path.reads}
        is_alike = set(path.constraints) == set(ours) and _essence(reply) == _essence(self.reply)
        return is_alike and not path.escapes

    def _rerun(self, hashes: Mapping[str, int]) -> tuple[Path, Reply]:
        path = self._call.new_path()
        with Overrides(path) as overrides:
            for names in self.symbolic.globals.values():
                overrides.enter(names)
            reply = self._call.symbolic(path, hashes, _Seen())()
        self._stock.clear_caches()
        return path, reply

    def _texts_in_tables(self) -> Iterator[str]:
        constants = [one for code in self.symbolic.codes for one in code.co_consts]
        for table in [*constants, *self._globals_used()]:
            if isinstance(table, (dict, set, frozenset)):
                yield from (key for key in table if type(key) is str)

    def _globals_used(self) -> list[Any]:
        used = {name for code in self.symbolic.codes for name in code.co_names}
        return [names.get(name) for names in self.symbolic.globals.values() for name in used]

    def _fresh_stock(self) -> Stock:
        """Each run begins with empty caches, so that no other case can decide this one."""
        stock = Stock(self._call.function, self._ownership)
        stock.clear_caches()
        return stock

    def _misused_cache(self, filled: Stock, reply: Reply) -> str | None:
        """A second call must find in the caches what it would have worked out."""
        sizes = filled.cache_sizes
        if not any(sizes) or filled.cache_with_loose_keys:
            return filled.cache_with_loose_keys
        if _essence(self._call.plain()()) != _essence(reply):
            return next(name for name, cache in filled.caches if cache.cache_info().currsize)
        again = Stock(self._call.function, self._ownership)
        return first_change(filled.cached, again.cached) if again.cache_sizes == sizes else None

    def _assume_named_keys_read(self) -> None:
        """In a copy of a course, code can look only for the keys that its text names."""
        codes, line = self.symbolic.codes, self.path.reads.pop("a copy")
        words = [repr((code.co_consts, code.co_names, code.co_varnames)) for code in codes]
        words += [repr(one) for one in self._globals_used() if type(one) in _CONSTANTS]
        for code in codes:
            numbers = {number for _, number in dis.findlinestarts(code) if number}
            words += [linecache.getline(code.co_filename, number) for number in numbers]
        text = "".join(words).replace('"', "'")
        for key, aspect in OPTIONAL_KEYS.items():
            is_time = key in ("start", "end")
            looks = (f"get('{key}'", f"'{key}' in ", f"'{key}' not in ") if is_time else (key,)
            if any(look in text for look in looks):
                self.path.reads.setdefault(aspect, line)

    def _parting(self) -> str | None:
        if self.symbolic.steps != self._plain.steps:
            why = "non-determinism, or compiled code that needs a real int or str"
            line = self.symbolic.parting_from(self._plain)
            return f"two runs on one instance part ({why}) at {line}"
        if self.plain_differs:
            return f"two runs on one instance give different answers at {self._plain.line_of(-1)}"
        return None


def _essence(reply: Reply) -> object:
    value = reply.get("value")
    if type(value) is dict:  # a bundle's order means nothing
        value = {i: sorted(ids, key=str) if type(ids) is list else ids for i, ids in value.items()}
    return value, reply.get("raised"), reply.get("ranges")
