"""Students take turns to pick the best course that still fits. It looks fair, and is not."""


def allocate(instance):
    seats = {course["id"]: course["seats"] for course in instance["courses"]}
    conflicts = {frozenset(pair) for pair in instance["conflicts"]}
    bundles = {student["id"]: [] for student in instance["students"]}
    for _ in seats:
        for student in instance["students"]:
            held = bundles[student["id"]]
            fitting = [
                course
                for course in seats
                if seats[course] > 0
                and course not in held + student["forbidden"]
                and not any(frozenset((course, other)) in conflicts for other in held)
            ]
            if fitting and len(held) < student["cap"]:
                best = max(fitting, key=student["utilities"].get)
                held.append(best)
                seats[best] -= 1
    return bundles
