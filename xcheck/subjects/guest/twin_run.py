"""Runs a function on stand-ins and again on the plain form, and compares the two runs.

A stand-in cannot see a test of its type, a look at the clock or a variable that outlives the
call. Those show as something that is watched for, or as the instruction at which the runs part.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import partial
from typing import Any

from .kept_state import Ownership, Stock, first_change
from .named_texts import aspects_named, keys_of_tables
from .overrides import Overrides
from .path import Path
from .stand_ins import slot_orders
from .symbolic_call import MOST_DRAWS, Call, Reply, essence
from .watch import Watch

_MOST_LITERALS = 20


def twin_run(attempt: partial[Reply], **request: Any) -> dict[str, Any]:
    call, modules = Call(attempt, **request), len(sys.modules)
    twins = first = _Twins(call)
    if not first.is_spoilt and (len(sys.modules) != modules or first.parting):
        # A first call may import a module, or make a library prepare itself.
        twins = _Twins(call)
        if first.parting and essence(first.plain_reply) != essence(twins.plain_reply):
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


class _Twins:
    def __init__(self, call: Call) -> None:
        self._call, self.path, self._ownership = call, call.new_path(), Ownership()
        path = self.path
        self._stock = before = self._fresh_stock()
        with Overrides(path) as overrides:
            self.symbolic = Watch(self._ownership, overrides)
            self.reply = self.symbolic.run(call.symbolic(path, {}))
        self.draws = list(zip(path.draws, self.reply.get("ranges", ())))  # noqa: B905
        between, self._plain = self._fresh_stock(), Watch(self._ownership)
        plain = self.reply if len(path.draws) > MOST_DRAWS else self._plain.run(call.plain())
        after = Stock(call.function, self._ownership)
        self._has_failed = (  # the text of a failed assertion decides nothing
            "assertion" in plain
            and "raised" in self.reply
            and self.symbolic.forget_message()
            and self._plain.forget_message()
        )
        self.reply, self.plain_reply = plain if self._has_failed else self.reply, plain
        self.plain_differs = essence(self.reply) != essence(plain)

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
        if copied := path.reads.pop("a copy", None):
            path.reads = {**dict.fromkeys(aspects_named(self.symbolic), copied), **path.reads}
        if path.written and not path.escapes and "value" in self.reply:
            line = self.symbolic.line_of(-1)
            path.escapes.append(f"the id {path.written[0]!r} is not from the instance at {line}")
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
        for literal in keys_of_tables(self.symbolic)[:_MOST_LITERALS]:
            other, _ = self._rerun(dict.fromkeys(every, hash(literal)))
            if literal in other.literals:
                path.escapes += other.escapes
                path.literals.append(literal)
                return

    def _is_the_same_under(self, hashes: Mapping[str, int]) -> bool:
        """If so, the path narrows to the points where that is so too."""
        path, reply = self._rerun(hashes)
        if self._has_failed:
            ours = self.path.constraints
            return "raised" in reply and set(path.constraints[: len(ours)]) == set(ours)
        path.reads.pop("a copy", None)
        self.path.join(path)
        return not path.escapes and essence(reply) == essence(self.reply)

    def _rerun(self, hashes: Mapping[str, int]) -> tuple[Path, Reply]:
        path = self._call.new_path()
        with Overrides(path) as overrides:
            for names in self.symbolic.globals.values():
                overrides.enter(names)
            reply = self._call.symbolic(path, hashes)()
        self._stock.clear_caches()
        return path, reply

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
        if essence(self._call.plain()()) != essence(reply):
            return next(name for name, cache in filled.caches if cache.cache_info().currsize)
        again = Stock(self._call.function, self._ownership)
        return first_change(filled.cached, again.cached) if again.cache_sizes == sizes else None

    def _parting(self) -> str | None:
        if self.symbolic.steps != self._plain.steps:
            why = "non-determinism, or compiled code that needs a real int or str"
            line = self.symbolic.parting_from(self._plain)
            return f"two runs on one instance part ({why}) at {line}"
        if self.plain_differs:
            return f"two runs on one instance give different answers at {self._plain.line_of(-1)}"
        return None
