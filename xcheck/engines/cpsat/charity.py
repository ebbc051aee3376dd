"""The properties of unallocated seats in CP-SAT."""

from collections.abc import Sequence
from functools import partial

from xcheck.engines.cpsat.allocation_model import AllocationModel, Cut
from xcheck.engines.cpsat.bundles import best_bundles
from xcheck.engines.cpsat.model import Terms, negated, plus
from xcheck.model.allocation import Allocation, charity, value
from xcheck.model.conflicts import mask_of, members
from xcheck.model.instance import Student

MAX_POTENTIALS = 4_000  # per student; past this, constraints are added as they are broken

State = tuple[int, int]  # the courses still to decide, and how many more may be taken
Diagram = dict[State, tuple[int, State, State]]  # a course, and the states without and with it


def forbid_charity_envy(model: AllocationModel) -> None:
    for group in model.instance.alike_students:
        _outweigh(model, group, model.in_charity, keeping=False)


def require_stable(model: AllocationModel) -> None:
    for i, choice in enumerate(model.takes):
        available = list(model.in_charity)
        for course, taken in choice.items():
            available[course] = model.whether_at_least({taken: 1, available[course]: 1}, 1)
        _outweigh(model, [i], available, keeping=True)


def require_complete(model: AllocationModel) -> None:
    model.at_most(dict.fromkeys(model.in_charity, 1), 0)


def require_maximal(model: AllocationModel) -> None:
    conflicts = model.instance.conflicts
    for student, choice in zip(model.instance.students, model.takes, strict=True):
        model.deadline.check()
        at_cap = model.whether_at_least(dict.fromkeys(choice.values(), 1), student.limit)
        for course, taken in choice.items():
            blockers = [choice[other] for other in members(conflicts[course]) if other in choice]
            model.any_of([negated(model.in_charity[course]), taken, at_cap, *blockers])


def _outweigh(
    model: AllocationModel, group: Sequence[int], available: list[int], keeping: bool
) -> None:
    """Each student of the group gets at least the best bundle of available courses."""
    model.deadline.check()
    student = model.instance.students[group[0]]
    diagram = _diagram(model, student)
    if diagram is None:
        model.separators.append(partial(_separate, model, group, available, keeping))
        return
    # A potential per state bounds the best that is available from there on.
    ceiling = sum(student.utilities)
    potentials: dict[State, Terms] = {}
    best: Terms = {}
    for state, (course, without, within) in sorted(diagram.items()):
        skip = potentials.get(without, {})
        take = {**potentials.get(within, {}), available[course]: student.utilities[course]}
        if not skip:
            best = take
        elif model.counting:
            best = {model.maximum([(skip, 0), (take, 0)], 0, ceiling): 1}
        else:
            best = {model.integer(0, ceiling): 1}
            model.at_least(plus(best, skip, -1), 0)
            model.at_least(plus(best, take, -1), 0)
        potentials[state] = best
    for i in group:
        model.at_least(plus(model.own[i], best, -1), 0)


def _diagram(model: AllocationModel, student: Student) -> Diagram | None:
    """Decides the courses from the latest end back. On intervals, every state is a prefix."""
    instance = model.instance
    wanted = [j for j, u in enumerate(student.utilities) if u and j not in student.forbidden]
    wanted.sort(key=lambda course: instance.first_spans[course][1])
    rank = {course: position for position, course in enumerate(wanted)}
    clashes = [
        mask_of(rank[other] for other in members(instance.conflicts[course]) if other in rank)
        for course in wanted
    ]
    diagram: Diagram = {}
    pending = [((1 << len(wanted)) - 1, min(student.limit, len(wanted)))]
    while pending:
        state = rest, room = pending.pop()
        if not room or state in diagram:
            continue
        if len(diagram) >= MAX_POTENTIALS:
            return None
        last = rest.bit_length() - 1
        rest ^= 1 << last
        compatible = rest & ~clashes[last]
        without = (rest, min(room, rest.bit_count()))
        within = (compatible, min(room - 1, compatible.bit_count()))
        diagram[state] = (wanted[last], without, within)
        pending += [without, within]
    return diagram


def _separate(
    model: AllocationModel,
    group: Sequence[int],
    available: list[int],
    keeping: bool,
    allocation: Allocation,
) -> list[Cut]:
    instance, student = model.instance, model.instance.students[group[0]]
    pool = {*charity(instance, allocation), *(allocation[group[0]] if keeping else ())}
    [bundle] = best_bundles([(instance, student, sorted(pool))], model.deadline)
    if all(value(student, allocation[i]) >= value(student, bundle) for i in group):
        return []
    rival = {available[course]: student.utilities[course] for course in bundle}
    return [partial(model.at_least, plus(model.own[i], rival, -1), 0) for i in group]
