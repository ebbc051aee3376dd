"""The engine protocol, on PuLP and CBC."""

from collections.abc import Sequence

from xcheck.engines.milp import packing
from xcheck.engines.milp.formulation import ROWS, Formulation
from xcheck.engines.milp.program import common_unit
from xcheck.engines.protocol import MwisQuestion, Query
from xcheck.model.allocation import Allocation, Bundle
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided

_BATCH_SECONDS = 1.0


class MilpEngine:
    encodings = ROWS

    def mwis(self, questions: Sequence[MwisQuestion], deadline: Deadline) -> list[Bundle | str]:
        answers: dict[int, Bundle | str] = {}
        problems = {}
        for index, (instance, i) in enumerate(questions):
            try:
                common_unit(instance.students[i].utilities)
                problems[index] = (instance, instance.students[i], range(len(instance.courses)))
            except Undecided as reason:
                answers[index] = str(reason)
        batches = [list(problems)] if problems else []
        while batches:
            batch = batches.pop()
            # Branching does not see that the blocks are independent, so a slow batch is split.
            limit = deadline if len(batch) == 1 else deadline.within(_BATCH_SECONDS)
            try:
                best = packing.heaviest([problems[index] for index in batch], limit)
                answers.update(zip(batch, best, strict=True))
            except Undecided as reason:
                if len(batch) == 1 or deadline.passed:
                    answers.update(dict.fromkeys(batch, str(reason)))
                else:
                    batches += [batch[::2], batch[1::2]]
        return [answers[index] for index in range(len(questions))]

    def search(self, query: Query, deadline: Deadline) -> Allocation | None:
        if missing := [part for part in query.parts if part not in ROWS]:
            raise Undecided(f"the MILP does not model {', '.join(missing)}")
        program = Formulation(query.instance, deadline)
        if query.pinned is not None:
            program.pin(query.pinned)
        for i, floor in enumerate(query.floors or ()):
            program.require_floor(i, floor)
        for part in query.parts:
            ROWS[part](program)
        if query.maximize:
            students = range(len(query.instance.students))
            program.maximize([term for i in students for term in program.own(i)])
        return program.find()

    def count(self, query: Query, deadline: Deadline) -> int:
        raise Undecided("the MILP does not count")
