# ruff: noqa: B905
"""Textbook allocators, in the style of coursework. None was bent to suit `prove`."""

import heapq
import itertools
import math
import random
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np


def random_order_round_robin(instance):
    students = list(instance["students"])
    random.shuffle(students)
    remaining = {course["id"] for course in instance["courses"]}
    allocation = defaultdict(list)
    for student in itertools.cycle(students):
        if not remaining:
            break
        favourite = max(sorted(remaining), key=lambda c: student["utilities"][c])
        remaining.discard(favourite)
        allocation[student["id"]].append(favourite)
    return dict(allocation)


def numpy_round_robin(instance):
    ids = [course["id"] for course in instance["courses"]]
    students = instance["students"]
    values = np.array([[s["utilities"][c] for c in ids] for s in students], dtype=float)
    owner = np.full(len(ids), -1)
    for turn in range(len(ids)):
        i = turn % len(students)
        j = int(np.argmax(values[i]))
        owner[j] = i
        values[:, j] = -np.inf
    return {s["id"]: [ids[j] for j in np.flatnonzero(owner == i)] for i, s in enumerate(students)}


def numpy_largest_first(instance):
    """Longest processing time first, for identical students."""
    ids = [course["id"] for course in instance["courses"]]
    students = instance["students"]
    values = np.array([students[0]["utilities"][c] for c in ids])
    holds = np.zeros((len(students), len(ids)), dtype=int)
    for j in np.argsort(-values):
        loads = (holds * values).sum(axis=1)
        holds[loads.argmin(), j] = 1
    return {s["id"]: [c for c, x in zip(ids, holds[i]) if x] for i, s in enumerate(students)}


def heap_largest_first(instance):
    worth = instance["students"][0]["utilities"]
    heap = [(0, student["id"]) for student in instance["students"]]
    heapq.heapify(heap)
    bundles = {student["id"]: [] for student in instance["students"]}
    for course in heapq.nlargest(len(worth), worth, key=worth.get):
        load, poorest = heapq.heappop(heap)
        bundles[poorest].append(course)
        heapq.heappush(heap, (load + worth[course], poorest))
    return bundles


def envy_cycle_elimination(instance):
    utilities = {s["id"]: s["utilities"] for s in instance["students"]}
    bundles = {i: [] for i in utilities}

    def envy_graph():
        graph = nx.DiGraph()
        graph.add_nodes_from(utilities)
        for i, h in itertools.permutations(utilities, 2):
            if sum(utilities[i][c] for c in bundles[h]) > sum(utilities[i][c] for c in bundles[i]):
                graph.add_edge(i, h)
        return graph

    for course in instance["courses"]:
        while not nx.is_directed_acyclic_graph(graph := envy_graph()):
            bundles.update({i: bundles[h] for i, h in nx.find_cycle(graph)})
        unenvied = next(i for i in graph if graph.in_degree(i) == 0)
        bundles[unenvied] = bundles[unenvied] + [course["id"]]
    return bundles


def iterated_matching(instance):
    students = instance["students"]
    left = [course["id"] for course in instance["courses"]]
    bundles = {s["id"]: [] for s in students}
    while left:
        graph = nx.Graph()
        for s in students:
            for c in left:
                graph.add_edge(("student", s["id"]), ("course", c), weight=s["utilities"][c])
        for pair in nx.max_weight_matching(graph, maxcardinality=True):
            (_, course), (_, student) = sorted(pair)
            bundles[student].append(course)
            left.remove(course)
    return bundles


def max_nash_welfare(instance):
    students = instance["students"]
    ids = [course["id"] for course in instance["courses"]]
    best, best_score = None, (-1, -math.inf)
    for owners in itertools.product(range(len(students)), repeat=len(ids)):
        values = [
            sum(s["utilities"][c] for c, owner in zip(ids, owners) if owner == i)
            for i, s in enumerate(students)
        ]
        positive = [value for value in values if value > 0]
        score = (len(positive), math.prod(positive))
        if score > best_score:
            best, best_score = owners, score
    return {s["id"]: [c for c, o in zip(ids, best) if o == i] for i, s in enumerate(students)}


def adjusted_winner(instance):
    """The discrete one: goods pass from the first to the second, by ratio, until envy is small."""
    first, second = instance["students"]
    u, v = first["utilities"], second["utilities"]
    mine = sorted(u, key=lambda c: Fraction(u[c], v[c]) if v[c] else float("inf"))
    theirs = []
    while sum(v[c] for c in theirs) < sum(v[c] for c in mine) - max(map(v.get, mine), default=0):
        theirs.append(mine.pop(0))
    return {first["id"]: mine, second["id"]: theirs}


def highest_relative_bid(instance):
    """Each course goes to whoever gives it the greatest share of their total."""
    shares = {}
    for s in instance["students"]:
        total = sum(s["utilities"].values())
        shares[s["id"]] = {c: u / total if total else 0.0 for c, u in s["utilities"].items()}
    bundles = {i: [] for i in shares}
    for course in instance["courses"]:
        winner = max(shares, key=lambda i: shares[i][course["id"]])
        bundles[winner].append(course["id"])
    return bundles


def moving_knife(instance):
    """The bag goes to the first student for whom the next course would reach a fair share."""
    waiting, n = list(instance["students"]), len(instance["students"])
    share = {s["id"]: sum(s["utilities"].values()) / n for s in waiting}
    bundles, bag = {}, []
    for course in instance["courses"]:
        bag.append(course["id"])
        for s in waiting if len(waiting) > 1 else []:
            if sum(s["utilities"][c] for c in bag) >= share[s["id"]] - 1e-9:
                bundles[s["id"]], bag = bag, []
                waiting.remove(s)
                break
    bundles[waiting[-1]["id"]] = bag
    return bundles


def cut_and_choose(instance):
    cutter, chooser = instance["students"]
    ids = frozenset(course["id"] for course in instance["courses"])

    def value(student, bundle):
        return sum(student["utilities"][c] for c in bundle)

    half, gap = value(cutter, ids) / 2, float("inf")
    for size in range(len(ids) + 1):
        for subset in itertools.combinations(cutter["utilities"], size):
            if abs(value(cutter, subset) - half) < gap:
                gap, piece = abs(value(cutter, subset) - half), frozenset(subset)
    left, chosen = sorted([piece, ids - piece], key=lambda bundle: value(chooser, bundle))
    return {cutter["id"]: left, chooser["id"]: chosen}


def double_round_robin(instance):
    """For goods and chores together: common chores in one order, the rest in the other."""
    students = instance["students"]
    ids = [course["id"] for course in instance["courses"]]
    chores = [c for c in ids if all(s["utilities"][c] <= 0 for s in students)]
    goods = [c for c in ids if c not in chores]
    chores += [None] * (-len(chores) % len(students))
    bundles = {s["id"]: [] for s in students}
    for s in students * (len(chores) // len(students)):
        pick = max(chores, key=lambda c: s["utilities"].get(c, 0))
        chores.remove(pick)
        if pick is not None:
            bundles[s["id"]].append(pick)
    for s in itertools.cycle(students[::-1]):
        if not goods:
            break
        pick = max(goods, key=s["utilities"].get)
        if s["utilities"][pick] > 0:
            goods.remove(pick)
            bundles[s["id"]].append(pick)
    return bundles
