"""best_i(S), the paper's MWIS^k."""

from collections.abc import Iterable

from xcheck.allocators.budget_mwis import budget_mwis
from xcheck.allocators.graph_mwis import graph_mwis
from xcheck.allocators.interval_mwis import interval_mwis
from xcheck.allocators.limits import Limits, has_budgets
from xcheck.allocators.ties import FILE_ORDER, Ties
from xcheck.model.allocation import Bundle
from xcheck.model.deadline import NEVER, Deadline
from xcheck.model.instance import Instance, Student


def best_subset(
    instance: Instance,
    student: Student,
    courses: Iterable[int],
    ties: Ties = FILE_ORDER,
    deadline: Deadline = NEVER,
) -> tuple[int, Bundle]:
    """The greatest utility of a feasible subset of the distinct `courses`, and such a subset."""
    if has_budgets(student):
        return _within_budgets(Limits.of(instance, student), student, courses, ties, deadline)
    if student.forbidden:
        courses = [course for course in courses if course not in student.forbidden]
    if instance.has_interval_conflicts:
        return interval_mwis(instance.first_spans, student.utilities, courses, student.limit, ties)
    return graph_mwis(instance.conflicts, student.utilities, courses, student.limit, ties, deadline)


def _within_budgets(
    limits: Limits, student: Student, courses: Iterable[int], ties: Ties, deadline: Deadline
) -> tuple[int, Bundle]:
    instance, courses = limits.instance, limits.addable(courses)
    if instance.has_interval_conflicts:  # budgets that do not bind cost no exponential search
        cap = limits.most_of(courses)
        best = interval_mwis(instance.first_spans, student.utilities, courses, cap, ties)
        if len(limits.fill(best[1])) == len(best[1]):
            return best
    return budget_mwis(limits, student.utilities, courses, ties, deadline)
