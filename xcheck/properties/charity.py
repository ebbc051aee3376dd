"""The properties of unallocated seats."""

from xcheck.allocators.mwis import best_subset
from xcheck.model.allocation import Bundle
from xcheck.model.conflicts import mask_of, members
from xcheck.model.violation import Violation
from xcheck.properties.standing import Failures, Standing


def charity_ef(standing: Standing) -> Failures:
    return _no_better_bundle(standing, "charity-ef", keeping=False)


def stable(standing: Standing) -> Failures:
    return _no_better_bundle(standing, "stable", keeping=True)


def _no_better_bundle(standing: Standing, part: str, *, keeping: bool) -> Failures:
    instance, deadline = standing.instance, standing.portfolio.deadline
    envious = []
    for group in instance.alike_students if standing.charity else ():
        known: dict[Bundle, tuple[int, Bundle]] = {}
        for i in group:
            kept = standing.allocation[i] if keeping else ()
            if kept not in known:
                deadline.check()
                pool = {*standing.charity, *kept}
                known[kept] = best_subset(instance, instance.students[i], pool, deadline=deadline)
            (rival, courses), own = known[kept], standing.own[i]
            if not keeping:
                shape = ("charity", len(courses), len(standing.charity) // 2)
                standing.compared(shape, i, courses, rival)
            if rival > own:
                envious.append((own - rival, i, courses))
    story = f"from the unallocated seats{' and their own' * keeping} could take"
    worst = sorted(envious)[: standing.most]
    return Failures(
        len(envious), [standing.shortfall(part, i, courses, story) for _, i, courses in worst]
    )


def complete(standing: Standing) -> Failures:
    if not standing.charity:
        return Failures(0, [])
    message = f"Seats are left in {standing.listed(standing.charity)}."
    return Failures(1, [Violation("complete", message, courses=standing.ids(standing.charity))])


def maximal(standing: Standing) -> Failures:
    instance, spare = standing.instance, mask_of(standing.charity)
    violations = []
    for student, bundle in zip(instance.students, standing.allocation, strict=True):
        addable = spare & ~mask_of([*bundle, *student.forbidden])
        for course in bundle:
            addable &= ~instance.conflicts[course]
        if addable and len(bundle) < student.limit:
            extra = standing.ids([next(members(addable))])
            message = (
                f"{student.id} holds {standing.listed(bundle)} and could add {extra[0]}, "
                "which has a seat left."
            )
            violations.append(Violation("maximal", message, student.id, courses=extra))
    return Failures(len(violations), violations[: standing.most])
