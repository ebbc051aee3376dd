import time


def greedy_first(instance):
    first, *_ = instance["students"]
    return {first["id"]: [course["id"] for course in instance["courses"]][: first["cap"]]}


def crash(instance):
    return {}[instance["courses"][0]["id"]]


def malformed(instance):
    return None


def hang(instance):
    time.sleep(60)


def no_bundle(instance, student_id):
    return []


def nobody_empty(instance, allocation):
    return all(allocation.values())
