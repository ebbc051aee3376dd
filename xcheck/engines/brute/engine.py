"""The engine protocol, by listing everything."""

from collections.abc import Iterator, Sequence

import numpy as np

from xcheck.engines.brute import enumeration
from xcheck.engines.brute.enumeration import Integers
from xcheck.engines.brute.filters import Filters
from xcheck.engines.protocol import MwisQuestion, Query
from xcheck.model.allocation import Allocation, Bundle
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided


class BruteEngine:
    def mwis(self, questions: Sequence[MwisQuestion], deadline: Deadline) -> list[Bundle | str]:
        answers: list[Bundle | str] = []
        for instance, student in questions:
            try:
                deadline.check()
                clashes = enumeration.clash_masks(instance)
                masks, values = enumeration.feasible_bundles(instance.students[student], clashes)
                answers.append(_bundle(int(masks[values.argmax()])))
            except Undecided as reason:
                answers.append(str(reason))
        return answers

    def search(self, query: Query, deadline: Deadline) -> Allocation | None:
        return next(self.listing(query, deadline), None)

    def count(self, query: Query, deadline: Deadline) -> int:
        return len(_answers(Filters(query.instance, deadline), query))

    def listing(self, query: Query, deadline: Deadline) -> Iterator[Allocation]:
        """Every allocation that answers the query, greatest welfare first."""
        filters = Filters(query.instance, deadline)
        rows = _answers(filters, query)
        for index in np.argsort(-filters.own(rows).sum(axis=1), kind="stable"):
            yield tuple(map(_bundle, rows[index].tolist()))


def _answers(filters: Filters, query: Query) -> Integers:
    rows = filters.everything if query.pinned is None else filters.just(query.pinned)
    if query.floors is not None:
        rows = rows[(filters.own(rows) >= np.array(query.floors, dtype=np.int64)).all(axis=1)]
    for part in query.parts:
        rows = filters.having(part, rows)
    return rows


def _bundle(mask: int) -> Bundle:
    return tuple(course for course in range(mask.bit_length()) if mask >> course & 1)
