"""The engine protocol, on CP-SAT."""

from collections.abc import Callable, Sequence
from functools import partial

from xcheck.engines.cpsat import bundles, charity, efficiency, envy
from xcheck.engines.cpsat.allocation_model import AllocationModel
from xcheck.engines.protocol import MwisQuestion, Query
from xcheck.model.allocation import Allocation, Bundle
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance

CONSTRAINTS: dict[str, Callable[[AllocationModel], None]] = {
    **{part: partial(envy.forbid_envy, part=part) for part in envy.THRESHOLDS},
    "charity-ef": charity.forbid_charity_envy,
    "stable": charity.require_stable,
    "complete": charity.require_complete,
    "maximal": charity.require_maximal,
    "pareto": efficiency.require_pareto,
    "max-welfare": efficiency.require_max_welfare,
    "mms": efficiency.require_mms,
}


class CpSatEngine:
    encodings = CONSTRAINTS

    def mwis(self, questions: Sequence[MwisQuestion], deadline: Deadline) -> list[Bundle | str]:
        problems = [
            (instance, instance.students[student], range(len(instance.courses)))
            for instance, student in questions
        ]
        try:
            for instance, _ in questions:
                _require_plain(instance)
            return list(bundles.best_bundles(problems, deadline))
        except Undecided as reason:
            if len(questions) == 1:
                return [str(reason)]
            return [answer for question in questions for answer in self.mwis([question], deadline)]

    def search(self, query: Query, deadline: Deadline) -> Allocation | None:
        model = model_of(query, deadline)
        if query.maximize:
            model.maximize(model.welfare)
        return model.find()

    def count(self, query: Query, deadline: Deadline) -> int:
        return model_of(query, deadline, counting=True).count()


def _require_plain(instance: Instance) -> None:
    if instance.has_chores or any(
        student.credit_cap is not None or student.category_caps for student in instance.students
    ):
        raise Undecided("CP-SAT does not model credits, categories or chores")


def model_of(query: Query, deadline: Deadline, *, counting: bool = False) -> AllocationModel:
    if missing := [part for part in query.parts if part not in CONSTRAINTS]:
        raise Undecided(f"CP-SAT does not model {', '.join(missing)}")
    _require_plain(query.instance)
    model = AllocationModel(query.instance, deadline, counting)
    if query.pinned is not None:
        model.pin(query.pinned)
    if query.floors is not None:
        model.require_floors(query.floors)
    for part in query.parts:
        CONSTRAINTS[part](model)
    return model
