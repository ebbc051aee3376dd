"""One student's feasible bundles as a set-packing programme, and MWIS^k on them."""

from collections.abc import Iterable, Sequence

from xcheck.engines.milp.program import Program, Row, Variable, common_unit, is_set
from xcheck.model.allocation import Bundle
from xcheck.model.deadline import Deadline
from xcheck.model.errors import Undecided
from xcheck.model.instance import Instance, Student


def add_bundle(
    program: Program, instance: Instance, student: Student, courses: Iterable[int]
) -> dict[int, Variable]:
    """A binary per allowed course, which together form a feasible bundle."""
    if instance.has_chores or student.credit_cap is not None or student.category_caps:
        raise Undecided("the MILP does not model credits, categories or chores")
    picks = {course: program.binary() for course in courses if course not in student.forbidden}
    if student.cap is not None and student.cap < len(picks):
        program.at_most([(pick, 1) for pick in picks.values()], student.cap)
    for group in _exclusive_groups(instance, list(picks)):
        program.at_most([(picks[course], 1) for course in group], 1)
    return picks


def picked(picks: dict[int, Variable]) -> Bundle:
    return tuple(course for course, pick in picks.items() if is_set(pick))


def heaviest(
    problems: Sequence[tuple[Instance, Student, Iterable[int]]], deadline: Deadline
) -> list[Bundle]:
    """Starting CBC costs more than a small MWIS^k, so many share one programme."""
    program, blocks = Program(), []
    objective: Row = []
    for instance, student, courses in problems:
        unit = common_unit(student.utilities)
        picks = add_bundle(program, instance, student, [j for j in courses if student.utilities[j]])
        objective += [(pick, student.utilities[course] // unit) for course, pick in picks.items()]
        blocks.append(picks)
    program.maximize(objective)
    if not program.solve(deadline):
        raise Undecided("CBC found even the empty bundle infeasible")
    return [picked(picks) for picks in blocks]


def _exclusive_groups(instance: Instance, courses: list[int]) -> list[list[int]]:
    """Groups of courses that all conflict, such that each conflicting pair is in one."""
    conflicts = instance.conflicts
    groups, grouped_with = [], dict.fromkeys(courses, 0)
    for first in courses:
        neighbours = [course for course in courses if conflicts[first] >> course & 1]
        for second in neighbours:
            if grouped_with[first] >> second & 1:
                continue
            group, bits = [first, second], 1 << first | 1 << second
            for course in neighbours:
                if conflicts[course] & bits == bits:
                    group.append(course)
                    bits |= 1 << course
            for course in group:
                grouped_with[course] |= bits
            groups.append(group)
    return groups
