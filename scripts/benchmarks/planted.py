"""A sound allocator for intervals, with slips that can be planted in it one at a time."""

from functools import partial

FAULTS = {
    "closed_intervals": "courses that touch count as a conflict",
    "small_caps": "a student is not asked about a set that is larger than their cap",
    "near_enough": "a gain of under 1% is not worth taking",
    "top_five": "only a student's five best free courses are considered",
    "two_rivals": "only the two poorest other students are asked about envy",
    "short_memory": "the MWIS looks back at most five courses for one that fits",
    "top_six": "only a student's six best free courses are considered",
    "twins": "a student is skipped if one with the same three or more utilities was just asked",
    "same_slot": "of three courses at the same time, only the first two are considered",
    "even_split": "a bundle of four or more equally valued courses is never split",
    "top_seven": "only a student's seven best free courses are considered",
}


def allocate(instance, fault=None):
    """Hands out minimal envied sets until no one envies the charity."""
    students = instance["students"]
    free = {course["id"]: course for course in sorted(instance["courses"], key=lambda c: c["end"])}
    seats = {name: course["seats"] for name, course in free.items()}
    bundles, own = {one["id"]: [] for one in students}, {one["id"]: 0 for one in students}
    while True:
        queue = sorted(students, key=lambda one: own[one["id"]])
        for at, taker in enumerate(queue):
            twin = at and len(free) > 2 and queue[at - 1]["utilities"] == taker["utilities"]
            if fault == "twins" and twin:
                continue
            worth, bundle = _best(taker, [free[name] for name in free if seats[name]], fault)
            if worth > own[taker["id"]] * (1.01 if fault == "near_enough" else 1):
                break
        else:
            break
        chooser = taker
        rivals = [one for one in queue if one is not chooser][
            : 2 if fault == "two_rivals" else None
        ]
        even = len(bundle) > 3 and len({chooser["utilities"][course] for course in bundle}) == 1
        whole = fault == "even_split" and even
        for course in [] if whole else sorted(bundle, key=chooser["utilities"].get):
            rest = [other for other in bundle if other != course]
            for rival in [chooser, *rivals]:
                cap = 0 if fault == "small_caps" and rival["cap"] < len(rest) else rival["cap"]
                if sum(sorted(map(rival["utilities"].get, rest))[::-1][:cap]) > own[rival["id"]]:
                    taker, bundle = rival, rest
                    break
        bundle = sorted(bundle, key=taker["utilities"].get)[::-1][: taker["cap"]]
        for course in bundles[taker["id"]]:
            seats[course] += 1
        for course in bundle:
            seats[course] -= 1
        bundles[taker["id"]], own[taker["id"]] = bundle, sum(map(taker["utilities"].get, bundle))
    return bundles


def _best(student, courses, fault):
    utilities = student["utilities"]
    if kept := {"top_five": 5, "top_six": 6, "top_seven": 7}.get(fault):
        best = sorted(courses, key=lambda course: -utilities[course["id"]])[:kept]
        courses = [course for course in courses if course in best]
    if fault == "same_slot":
        slots = [(course["start"], course["end"]) for course in courses]
        courses = [one for j, one in enumerate(courses) if slots[:j].count(slots[j]) < 2]
    gap = fault == "closed_intervals"
    row = [(0, [])] * (len(courses) + 1)
    for _ in range(min(student["cap"], len(courses))):
        below, row = row, [(0, [])]
        for j, course in enumerate(courses):
            before = j
            while before and courses[before - 1]["end"] + gap > course["start"]:
                before -= 1
            worth, taken = below[0 if fault == "short_memory" and j - before > 5 else before]
            worth += utilities[course["id"]]
            row.append((worth, [*taken, course["id"]]) if worth > row[-1][0] else row[-1])
    return row[-1]


globals().update({name: partial(allocate, fault=name) for name in FAULTS})
