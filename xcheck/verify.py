"""Checks a certificate from `xcheck hunt` or `xcheck prove --given`.

    python -I -S verify.py FILE [FILE ...]

It prints the claim, and exits with 0 if the files prove it, 1 if they do not, and 2 if they
cannot be read. It stands alone: the standard library, whole numbers, and no solver.

The argument, in the order of this file:

1. The claim is about a family. A case is an instance of it with unknown utilities.
2. Every instance of the family is, after renaming, a case that the file deals with.
3. A formula is made of linear inequalities in the utilities.
4. A property of an allocation is such a formula.
5. A counterexample in a case would satisfy certain clauses, which are built here.
6. The file's steps derive the empty clause from those, so there is no counterexample.
"""

import gzip
import json
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, islice, permutations, product
from typing import Any, NamedTuple, TypeVar

FORMAT = 1
MAX_SIZE = 16  # students, courses, categories, and the D of 1-of-D-mms
MAX_VALUE = 10_000  # seats and credits
MAX_MULTIPLIER = 10**1000
MAX_LINE = 2**24  # bytes, unzipped
MAX_CASES = 2_000_000
MAX_WORK = 20_000_000  # numbers listed or stored, in one case

T = TypeVar("T")
Row = tuple[int, ...]
Bundle = tuple[int, ...]  # courses, in ascending order
Allocation = tuple[Bundle, ...]
Symmetry = tuple[Row, Row]  # where each student goes, and where each course goes


class Unreadable(Exception):
    """Not a claim that this checker knows, or beyond its limits. Exit code 2."""


class Rejected(Exception):
    """The claim is not proved. Exit code 1."""


def require(condition: object, complaint: str, kind: type[Exception] = Rejected) -> None:
    if not condition:
        raise kind(complaint)


def numbers(value: Any, low: int, high: int, length: int | None = None) -> Row:
    """Every number of a proof enters here, so none is a float or a negative index."""
    if type(value) is not list or length not in (None, len(value)):
        raise Rejected("a list is missing or has the wrong length")
    for one in value:
        if type(one) is not int or not low <= one <= high:
            raise Rejected("a number is not whole, or is out of range")
    return tuple(value)


def rows(value: Any, low: int, high: int, length: int | None = None) -> tuple[Row, ...]:
    require(type(value) is list, "a list is missing")
    return tuple(numbers(row, low, high, length) for row in value)


def listed(items: Iterable[T]) -> list[T]:
    found = list(islice(items, MAX_CASES + 1))
    require(len(found) <= MAX_CASES, "the family is too large to list", Unreadable)
    return found


def shown(value: object) -> str:
    return ascii(value)[:80]


# 1. The claim

ENVY = "ef ef1 fef1 ef1-classic efx efx-positive"
WITH_FACTOR = f"{ENVY} charity-ef stable prop mms max-welfare max-min"
WITHOUT_FACTOR = "feasible complete maximal prop1 propx pareto leximin"
NOT_FOR_CHORES = "fef1 ef1-classic charity-ef stable"
BOTH = {"ef1-cc+": ["ef1", "charity-ef"], "efx-cc+": ["efx", "charity-ef"]}
PROPERTY = r"(?:(\d{1,60}/0*[1-9]\d{0,59}|\d{0,60}\.?\d{1,60})-)??(?:1-of-(\d{1,9})-)?([a-z].*)"
GRAPHS = {"none": "no conflicts", "interval": "any interval graph of conflicts"}
GRAPHS |= dict.fromkeys(["any", "weekly"], "any graph of conflicts")
UNSTATED = {"credits": "1", "credit_cap": "none", "categories": 1, "category_cap": "none"}
UNSTATED |= {"sorted": False, "equal_totals": False}


class Part(NamedTuple):
    name: str
    factor: Fraction
    copies: int | None


class Claim:
    """Each key is taken out as it is understood, and none may be left."""

    def __init__(self, line: Any) -> None:
        self.need(type(line) is dict and "format" in line, "this is not a certificate")
        self.line, rest = line, dict(line)
        self.need(shown(rest.pop("format")) == str(FORMAT), f"only format {FORMAT} is known")
        self.need(type(rest.get("family")) is dict, "the claim has no family")
        self.rest = family = UNSTATED | rest.pop("family")
        self.students, self.courses = self.range("students"), self.range("courses")
        self.seats, self.credits = self.range("seats", MAX_VALUE), self.range("credits", MAX_VALUE)
        self.cap, self.credit_cap = self.limit("cap"), self.limit("credit_cap")
        self.category_cap = self.limit("category_cap")
        utility = self.range("utility", 10**19, least=-(10**19))
        # Only the signs matter: the claim is about all real utilities that have them.
        self.chores, self.goods = utility[0] < 0, utility[0] >= 0 or utility[-1] > 0
        self.identical, self.uniform_caps = self.flag("identical"), self.flag("uniform_caps")
        self.forbidden, self.equal_totals = self.flag("forbidden"), self.flag("equal_totals")
        self.flag("sorted")  # no property depends on the order of the courses
        self.graph, self.categories = family.pop("graph", None), family.pop("categories")
        self.need(type(self.graph) is str and self.graph in GRAPHS, "the graph is unknown")
        known = type(self.categories) is int and 1 <= self.categories <= MAX_SIZE
        self.need(known, f"categories must be from 1 to {MAX_SIZE}")
        self.properties = self.parts(rest.pop("properties", None))
        self.given = self.parts(rest.pop("given", None))
        self.need(self.properties, "the claim names no property")
        self.need(not rest and not family, f"unknown keys in the claim: {shown([*rest, *family])}")

    def need(self, condition: object, complaint: str) -> None:
        require(condition, complaint, Unreadable)

    def flag(self, key: str) -> bool:
        self.need(type(self.rest.get(key)) is bool, f"{key} must be true or false")
        return bool(self.rest.pop(key))

    def range(self, key: str, most: int = MAX_SIZE, least: int = 0) -> Sequence[int]:
        text = self.rest.pop(key, None)
        match = re.fullmatch(r"(-?\d{1,19})(?:\.\.(-?\d{1,19}))?", str(text), re.ASCII)
        low, high = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
        complaint = f"{key} must be a range within {least}..{most}, not {shown(text)}"
        self.need(least <= low <= high <= most, complaint)
        return range(low, high + 1)

    def limit(self, key: str) -> Sequence[int] | None:
        if self.rest.get(key) != "none":
            return self.range(key, 10**19)
        del self.rest[key]
        return None

    def parts(self, names: Any) -> list[Part]:
        self.need(type(names) is list and len(names) <= 64, "properties and given must be lists")
        found = []
        for text in names:
            unknown = f"the checker does not know the property {shown(text)}"
            if type(text) is not str or not (match := re.fullmatch(PROPERTY, text, re.ASCII)):
                raise Unreadable(unknown)
            factor, copies = Fraction(match[1] or 1), int(match[2]) if match[2] else None
            known = WITH_FACTOR.split() + ([] if match[1] else WITHOUT_FACTOR.split())
            for name in BOTH.get(match[3], [match[3]]):
                self.need(name in known and factor > 0, unknown)
                self.need(copies is None or (name == "mms" and 1 <= copies <= MAX_SIZE), unknown)
                self.need(
                    not (self.chores and name in NOT_FOR_CHORES.split()),
                    f"{name} has no meaning with chores",
                )
                found.append(Part(name, factor, copies))
        return found

    def __str__(self) -> str:
        def span(values: Sequence[int]) -> str:
            return str(values[0]) if values[0] == values[-1] else f"{values[0]}..{values[-1]}"

        def caps(kind: str, values: Sequence[int] | None) -> str:
            if values is None:
                return f"no {kind}s"
            return (f"one {kind} for all " if self.uniform_caps else f"{kind}s ") + span(values)

        words = [f"students {span(self.students)}", f"courses {span(self.courses)}"]
        words += [f"seats {span(self.seats)}", caps("cap", self.cap), GRAPHS[self.graph]]
        if self.credit_cap:
            words += [f"credits {span(self.credits)}", caps("credit cap", self.credit_cap)]
        if self.category_cap:
            words += [f"categories {self.categories}", caps("category cap", self.category_cap)]
        words += ["any forbidden courses"] * self.forbidden
        signs = "of either sign" if self.chores and self.goods else ">= 0" if self.goods else "<= 0"
        words += [f"{'identical' if self.identical else 'any'} real utilities {signs}"]
        words += ["equal totals"] * self.equal_totals
        wanted, given = (" and ".join(self.line[key]) for key in ("properties", "given"))
        some = f"every feasible allocation that is {given}" if given else "some feasible allocation"
        return f"In every instance with {', '.join(words)}, {some} is {wanted}."


# 2. The cases of a family


class Case(NamedTuple):
    courses: tuple[Row, ...]  # seats, credits, category
    students: tuple[Row, ...]  # cap, credit cap, and a cap for each category
    conflicts: tuple[Row, ...]  # pairs of courses
    forbidden: tuple[Row, ...]  # pairs of a student and a course


def renamed(case: Case, students: Sequence[int], courses: Sequence[int]) -> Case:
    """Student i becomes students[i], and course j becomes courses[j]."""
    for names, old in (students, case.students), (courses, case.courses):
        require(sorted(names) == list(range(len(old))), "a renaming is not a permutation")
    pairs = ((courses[a], courses[b]) for a, b in case.conflicts)
    return Case(
        tuple(one for _, one in sorted(zip(courses, case.courses, strict=True))),
        tuple(one for _, one in sorted(zip(students, case.students, strict=True))),
        tuple(sorted((a, b) if a < b else (b, a) for a, b in pairs)),
        tuple(sorted((students[i], courses[j]) for i, j in case.forbidden)),
    )


def standard(case: Case) -> Case:
    """One renaming of the case, chosen so that cases which differ only in names get the same.

    The choice needs no trust, since any renaming is sound. A poor one could only make a case
    seem to be missing.
    """
    m, labels = len(case.courses), [(0, *one) for one in case.courses]
    labels += [(1, *one) for one in case.students]
    near: list[set[int]] = [set() for _ in labels]
    for a, b in (*case.conflicts, *((m + i, j) for i, j in case.forbidden)):
        near[a].add(b)
        near[b].add(a)

    def ranked(keys: Sequence[Any]) -> list[int]:
        return list(map(sorted(keys).index, keys))

    def renamings(keys: Sequence[Any]) -> Iterator[Case]:
        """Ranks all by their neighbours' ranks, and breaks a tie that is left in every way."""
        ranks, finer = [-1], ranked(keys)
        while finer != ranks:
            ranks = finer
            finer = ranked([(r, sorted([ranks[w] for w in near[v]])) for v, r in enumerate(ranks)])
        tie = min((rank for rank in ranks if ranks.count(rank) > 1), default=None)
        if tie is None:
            yield renamed(case, [rank - m for rank in ranks[m:]], ranks[:m])
        tied = [v for v, rank in enumerate(ranks) if rank == tie]
        for v in tied:
            if not any(near[v] - {w} == near[w] - {v} for w in tied if w < v):
                yield from renamings([(rank, w != v) for w, rank in enumerate(ranks)])

    return min(islice(renamings(labels), 5_000))


def subsets(items: Sequence[T]) -> Iterator[tuple[T, ...]]:
    return (one for size in range(len(items) + 1) for one in combinations(items, size))


def graphs(kind: str, m: int) -> Iterator[tuple[Row, ...]]:
    """The conflicts of every graph of this kind on m courses, up to renaming."""
    every: Iterable[list[Row]]
    if kind == "none" or m == 0:
        every = [[]]
    elif kind == "interval":
        # In the order of their ends, a course overlaps the earlier ones from some course on.
        firsts = product(*(range(b + 1) for b in range(m)))
        every = ([(a, b) for b in range(m) for a in range(one[b], b)] for one in firsts)
    else:
        # Every graph is a smaller one and one more course.
        every = (
            [*smaller, *((a, m - 1) for a in neighbours)]
            for smaller in graphs(kind, m - 1)
            for neighbours in subsets(range(m - 1))
        )
    seen = set()
    for pairs in every:
        conflicts = standard(Case(((),) * m, (), tuple(pairs), ())).conflicts
        if conflicts not in seen:
            seen.add(conflicts)
            yield conflicts


def cases(claim: Claim) -> Iterator[Case]:
    """Every instance of the family, up to renaming, and but for its utilities."""

    def clipped(caps: Sequence[int] | None, most: int) -> range:
        """A cap of `most` allows everything, as does a greater one, or none."""
        low, high = (caps[0], caps[-1]) if caps else (most, most)
        return range(min(low, most), min(high, most) + 1)

    kinds = listed(product(claim.seats, claim.credits, range(claim.categories)))
    for m, n in product(claim.courses, claim.students):
        for conflicts in graphs(claim.graph, m):
            for courses in product(kinds, repeat=m):
                caps = [clipped(claim.cap, m), clipped(claim.credit_cap, all_credits(courses))]
                caps += [clipped(claim.category_cap, m)] * claim.categories
                limits = listed(product(*caps))
                alike = ((one,) * n for one in limits)
                mixed = combinations_with_replacement(limits, n)
                pairs = list(product(range(n), range(m))) if claim.forbidden else []
                for students in alike if claim.uniform_caps else mixed:
                    yield from (Case(courses, students, conflicts, one) for one in subsets(pairs))


def all_credits(courses: Iterable[Row]) -> int:
    return sum(credits for _, credits, _ in courses)


# 3. Formulas

TRUE, FALSE = 1, -1


class Formulas:
    """A formula is a number from 1 up, and minus that number is its negation.

    It is either `inequality[k] . utilities >= 0`, or the conjunction of `conjuncts[k]`. A clause
    says that one of its formulas is true. Those that tie a conjunction to its parts hold at any
    utilities. Formulas and clauses are numbered as they are made.
    """

    def __init__(self, claim: Claim, size: int) -> None:
        self.claim, self.size, self.work, self.count = claim, size, 0, TRUE
        self.inequality: dict[int, Row] = {}
        self.conjuncts: dict[int, Row] = {}
        self.clauses: list[Row] = [(TRUE,)]
        self.units = {TRUE}  # formulas that are a clause by themselves
        self.inequality_for = cache(self.new_inequality)
        self.conjunction_for = cache(self.new_conjunction)

    def spend(self, work: int) -> None:
        self.work += work
        require(self.work <= MAX_WORK, "a case is too large to check", Unreadable)

    def assume(self, *clause: int) -> None:
        self.spend(len(clause) + 4)
        self.clauses.append(clause)
        if len(clause) == 1:
            self.units.add(clause[0])

    def new_inequality(self, coefficients: Row) -> int:
        self.spend(self.size)
        self.count += 1
        self.inequality[self.count] = coefficients
        return self.count

    def new_conjunction(self, parts: Row) -> int:
        self.count += 1
        self.conjuncts[self.count] = parts
        self.assume(self.count, *[-part for part in parts])
        for part in parts:
            self.assume(-self.count, part)
        return self.count

    def compared(self, had: Iterable[int], due: Iterable[int], factor: Fraction | int = 1) -> Row:
        """The coefficients of had - factor * due, where each is a sum of the unknowns listed."""
        coefficients, times, over = [0] * self.size, factor.numerator, factor.denominator
        for unknown in had:
            coefficients[unknown] += over
        for unknown in due:
            coefficients[unknown] -= times
        return tuple(coefficients)

    def at_least(self, had: Iterable[int], due: Iterable[int], factor: Fraction | int = 1) -> int:
        coefficients = self.compared(had, due, factor)
        chores, goods = self.claim.chores, self.claim.goods
        if not any(chores if one > 0 else goods for one in coefficients if one):
            return TRUE  # no term can be negative
        return self.inequality_for(coefficients)

    def all(self, formulas: Iterable[int]) -> int:
        parts = set()
        for formula in formulas:
            self.spend(1)
            if formula == FALSE:
                return FALSE
            parts.add(formula)
        parts.discard(TRUE)
        if len(parts) > 1:
            return self.conjunction_for(tuple(sorted(parts)))
        return parts.pop() if parts else TRUE

    def any(self, formulas: Iterable[int]) -> int:
        return -self.all(-formula for formula in formulas)


# 4. The properties


def without(bundle: Bundle, course: int) -> Bundle:
    return tuple(j for j in bundle if j != course)


class Definitions(Formulas):
    """For one case. A sum of utilities is the list of its unknowns. The caches only save time."""

    def __init__(self, claim: Claim, case: Case) -> None:
        self.case, self.n, self.m = case, len(case.students), len(case.courses)
        super().__init__(claim, self.m if claim.identical else self.n * self.m)
        self.fits, self.largest = cache(self.is_feasible), cache(self.list_largest)
        self.rivals, self.shares = cache(self.list_rivals), cache(self.has_share)
        self.content = cache(self.does_not_envy)

    def u(self, i: int, courses: Iterable[int]) -> list[int]:
        return [j if self.claim.identical else i * self.m + j for j in courses]

    def allowed(self, i: int, courses: Iterable[int]) -> Bundle:
        return tuple(j for j in courses if (i, j) not in self.case.forbidden)

    def is_feasible(self, i: int, bundle: Bundle) -> bool:
        self.spend(self.m)
        cap, credit_cap, *category_caps = self.case.students[i]
        courses = [self.case.courses[j] for j in bundle]
        categories = [category for _, _, category in courses]
        return (
            len(set(bundle)) == len(bundle) <= cap
            and self.allowed(i, bundle) == bundle
            and not any(a in bundle and b in bundle for a, b in self.case.conflicts)
            and all_credits(courses) <= credit_cap
            and all(categories.count(one) <= category_caps[one] for one in categories)
        )

    def seats_left(self, allocation: Allocation) -> list[int]:
        taken = [j for bundle in allocation for j in bundle]
        return [seats - taken.count(j) for j, (seats, _, _) in enumerate(self.case.courses)]

    def charity(self, allocation: Allocation) -> Bundle:
        return tuple(j for j, left in enumerate(self.seats_left(allocation)) if left > 0)

    def is_maximal(self, students: Sequence[int], allocation: Allocation) -> bool:
        pairs = product(zip(students, allocation, strict=True), self.charity(allocation))
        return not any(self.fits(i, tuple(sorted((*own, j)))) for (i, own), j in pairs)

    def allocations(self, students: Sequence[int]) -> list[Allocation]:
        """Every feasible allocation to these students, who may be copies of one."""
        found: list[Allocation] = [((),) * len(students)]
        for j, (seats, _, _) in enumerate(self.case.courses):
            groups = [one for one in subsets(range(len(students))) if len(one) <= seats]
            self.spend(len(found) * len(groups) * len(students))
            found = [
                tuple((*bundle, j) if k in takers else bundle for k, bundle in enumerate(before))
                for before, takers in product(found, groups)
                if all(self.fits(students[k], (*before[k], j)) for k in takers)
            ]
        return found

    def list_rivals(self, students: Row) -> list[Allocation]:
        """With chores only maximal allocations count. Without, they include the best."""
        return [one for one in self.allocations(students) if self.is_maximal(students, one)]

    def list_largest(self, i: int, pool: Bundle) -> list[Bundle]:
        """The feasible subsets that cannot grow. If the pool has no chore, one is the best."""
        self.spend(2 ** len(pool))
        feasible = [one for one in subsets(pool) if self.fits(i, one)]
        smaller = {without(one, j) for one in feasible for j in one}
        return [one for one in feasible if one not in smaller]

    def views(self, i: int, pool: Bundle) -> Iterator[tuple[int, Bundle, Bundle]]:
        """i's view of a pool is its best feasible subset and all its chores.

        Yields a formula that says which are the chores, a subset of the rest, and those chores.
        A course worth 0 may be counted on either side.
        """
        pool = self.allowed(i, pool)
        possible = [()] if not self.claim.chores else [pool] if not self.claim.goods else None
        for chores in possible or subsets(pool):
            goods = tuple(j for j in pool if j not in chores)
            signs = [self.at_least(self.u(i, [j]), []) for j in goods]
            signs += [self.at_least([], self.u(i, [j])) for j in chores]
            yield from ((self.all(signs), subset, chores) for subset in self.largest(i, goods))

    def reaches(self, i: int, own: Bundle, pool: Bundle, factor: Fraction) -> int:
        """u_i(own) is at least the factor times i's view of the pool."""
        return self.all(
            self.any([-signs, self.at_least(self.u(i, own), self.u(i, subset + chores), factor)])
            for signs, subset, chores in self.views(i, pool)
        )

    def is_chore(self, i: int, j: int) -> int:
        return -self.at_least(self.u(i, self.allowed(i, [j])), [])

    def is_wanted(self, i: int, j: int) -> int:
        return -self.at_least([], self.u(i, self.allowed(i, [j])))

    def does_not_envy(self, part: Part, i: int, own: Bundle, other: Bundle) -> int:
        name, factor, _ = part

        def but_for_one(subset: Bundle, chores: Bundle) -> int:
            rests = [self.u(i, without(subset, g) + chores) for g in subset] or [self.u(i, chores)]
            return self.any(self.at_least(self.u(i, own), rest, factor) for rest in rests)

        def one_change() -> Iterator[int]:
            views = self.views(i, other)
            yield self.all(self.any([-signs, but_for_one(*view)]) for signs, *view in views)
            for c in own if self.claim.chores else ():  # no help, unless it is a chore
                yield self.reaches(i, without(own, c), other, factor)

        def every_change() -> Iterator[int]:
            for g in other:
                counts = -self.is_chore(i, g) if name == "efx" else self.is_wanted(i, g)
                yield self.any([-counts, self.reaches(i, own, without(other, g), factor)])
            for c in own if self.claim.chores else ():
                ends_envy = self.reaches(i, without(own, c), other, factor)
                yield self.any([-self.is_chore(i, c), ends_envy])

        if name == "ef":
            return self.reaches(i, own, other, factor)
        if name == "ef1":
            return self.any(one_change())
        if name == "ef1-classic":
            return but_for_one(other, ())
        if name == "fef1":
            rests = [without(other, g) for g in other] or [()]
            return self.any(self.reaches(i, own, rest, factor) for rest in rests)
        return self.all(every_change())  # efx and efx-positive

    def has_share(self, part: Part, i: int, own: Bundle) -> int:
        name, factor, copies = part
        if name == "mms":
            splits = {tuple(sorted(one)) for one in self.rivals((i,) * (copies or self.n))}
            return self.all(
                self.any(self.at_least(self.u(i, own), self.u(i, one), factor) for one in split)
                for split in sorted(splits)
            )
        seats = {j: min(self.case.courses[j][0], self.n) for j in self.allowed(i, range(self.m))}
        total = self.u(i, [j for j in seats for _ in range(seats[j])])

        def enough(had: Bundle) -> int:
            return self.at_least(self.u(i, had), total, factor / self.n)

        if name == "prop":
            return enough(own)
        changes = [(self.is_wanted(i, g), (*own, g)) for g in seats if seats[g] and g not in own]
        changes += [(self.is_chore(i, c), without(own, c)) for c in own if self.claim.chores]
        if name == "prop1":  # a change of the wrong sign is no help
            return self.any([enough(own), *(enough(had) for _, had in changes)])
        return self.all(self.any([-counts, enough(had)]) for counts, had in changes)  # propx

    def is_not_beaten(self, part: Part, allocation: Allocation, rival: Allocation) -> int:
        ours, theirs = ([self.u(*pair) for pair in enumerate(one)] for one in (allocation, rival))
        if part.name == "max-min":
            least = (self.any(self.at_least(a, b, part.factor) for b in theirs) for a in ours)
            return self.all(least)
        if part.name == "leximin":  # ascending order is the lexicographically least
            return self.all(
                self.any(self.is_not_before(a, b) for b in permutations(theirs))
                for a in permutations(ours)
            )
        had, due = ([unknown for one in sums for unknown in one] for sums in (ours, theirs))
        welfare = self.at_least(had, due, part.factor)
        if part.name == "max-welfare":
            return welfare
        worse = [-self.at_least(b, a) for a, b in zip(ours, theirs, strict=True)]
        return self.any([welfare, *worse])  # pareto

    def is_not_before(self, ours: Sequence[list[int]], theirs: Sequence[list[int]]) -> int:
        """In the lexicographic order."""
        if not ours:
            return TRUE
        later = [-self.at_least(theirs[0], ours[0]), self.is_not_before(ours[1:], theirs[1:])]
        return self.all([self.at_least(ours[0], theirs[0]), self.any(later)])

    def demands(self, part: Part, allocation: Allocation) -> Iterable[int]:
        """A feasible allocation has the property when all of these formulas are true."""
        everyone, owners = tuple(range(self.n)), list(enumerate(allocation))
        if part.name == "feasible":
            return []
        if part.name == "complete":
            return [FALSE if self.charity(allocation) else TRUE]
        if part.name == "maximal":
            return [TRUE if self.is_maximal(everyone, allocation) else FALSE]
        if part.name in ("charity-ef", "stable"):
            left = self.charity(allocation)
            pools = [{*left, *(own if part.name == "stable" else ())} for own in allocation]
            return (self.reaches(i, own, tuple(sorted(pools[i])), part.factor) for i, own in owners)
        if part.name in ("prop", "prop1", "propx", "mms"):
            return (self.shares(part, i, own) for i, own in owners)
        if part.name in ("pareto", "max-welfare", "max-min", "leximin"):
            return (self.is_not_beaten(part, allocation, one) for one in self.rivals(everyone))
        pairs = permutations(owners, 2)  # the rest are kinds of envy
        return (self.content(part, i, own, other) for (i, own), (_, other) in pairs)

    def has(self, parts: Sequence[Part], allocation: Allocation) -> int:
        cheap = ("complete", "maximal")
        first = sorted(parts, key=lambda part: part.name not in cheap)
        return self.all(one for part in first for one in self.demands(part, allocation))


# 5. What a counterexample would satisfy


def read_case(claim: Claim, line: Any) -> Case:
    keys = {*Case._fields, "symmetries", "allocations"}
    require(type(line) is dict and set(line) == keys, "this is not the start of a case")
    courses = rows(line["courses"], 0, MAX_VALUE, 3)
    students = rows(line["students"], 0, MAX_VALUE * MAX_SIZE, 2 + claim.categories)
    m, n = len(courses), len(students)
    require(m in claim.courses and n in claim.students, "a case is outside the family")
    require(all(one < claim.categories for _, _, one in courses), "a category is unknown")
    conflicts, forbidden = (rows(line[key], 0, MAX_SIZE, 2) for key in ("conflicts", "forbidden"))
    require(all(a < b < m for a, b in conflicts), "a conflict is not a pair of courses")
    require(all(i < n and j < m for i, j in forbidden), "a forbidden course is unknown")
    return Case(courses, students, tuple(sorted(set(conflicts))), tuple(sorted(set(forbidden))))


def counterexample(claim: Claim, line: Any) -> Definitions:
    """Clauses that some utilities satisfy, if the claim is false of the case on this line."""
    case = read_case(claim, line)
    facts = Definitions(claim, case)
    n, m = facts.n, facts.m

    for unknown in range(facts.size):
        if not claim.chores:
            facts.assume(facts.inequality_for(facts.compared([unknown], [])))
        if not claim.goods:
            facts.assume(facts.inequality_for(facts.compared([], [unknown])))
    for i, h in permutations(range(n), 2) if claim.equal_totals else ():
        facts.assume(facts.at_least(facts.u(i, range(m)), facts.u(h, range(m))))

    symmetries = []
    for both in rows(line["symmetries"], 0, MAX_SIZE, n + m):
        facts.spend(n * m + m * m)
        require(renamed(case, both[:n], both[n:]) == case, "a symmetry changes the case")
        symmetries.append((both[:n], both[n:]))

    if claim.given:
        require(line["allocations"] == [], "allocations are listed, though all are meant")
        assume_a_breach(facts, symmetries)
    else:
        require(type(line["allocations"]) is list, "a list is missing")
        assume_all_fail(facts, symmetries, [rows(one, 0, m - 1) for one in line["allocations"]])
    return facts


def assume_all_fail(facts: Definitions, symmetries: list[Symmetry], some: list[Allocation]) -> None:
    """If no allocation has the properties, then the listed ones do not.

    Symmetries take counterexamples to counterexamples. Of those that can be reached from one,
    take the lexicographically least. No symmetry lowers the first utility that it moves.
    """
    for students, courses in symmetries:
        pairs = product(range(facts.n), range(facts.m))
        moves = [(facts.u(i, [j]), facts.u(students[i], [courses[j]])) for i, j in pairs]
        if moved := [(unknown, image) for unknown, image in moves if unknown != image]:
            unknown, image = min(moved)
            facts.assume(facts.at_least(image, unknown))
    for allocation in some:
        require(len(allocation) == facts.n, "an allocation has the wrong number of bundles")
        for i, bundle in enumerate(allocation):
            require(list(bundle) == sorted(bundle), "a bundle is out of order")
            require(facts.fits(i, bundle), "an allocation is not feasible")
        require(min(facts.seats_left(allocation), default=0) >= 0, "an allocation is not feasible")
        facts.assume(-facts.has(facts.claim.properties, allocation))


def assume_a_breach(facts: Definitions, symmetries: list[Symmetry]) -> None:
    """Some allocation has what is given, but not the properties.

    Symmetries take such allocations to others, with their utilities. The least is enough.
    """

    def image(allocation: Allocation, students: Row, courses: Row) -> Allocation:
        facts.spend(1)
        bundles = [allocation[i] for i in students]
        return tuple(tuple(j for j, k in enumerate(courses) if k in one) for one in bundles)

    breaches = []
    for allocation in facts.allocations(range(facts.n)):
        if all(allocation <= image(allocation, *one) for one in symmetries):
            given = facts.has(facts.claim.given, allocation)
            if given != FALSE:
                breaches.append(facts.all([given, -facts.has(facts.claim.properties, allocation)]))
    facts.assume(facts.any(breaches))


# 6. The steps, and the file


def check_step(facts: Formulas, line: Any) -> bool:
    """Adds a clause that follows from those so far. True if it is the empty one."""
    require(type(line) is list and len(line) == 3, "a case ends before its proof does")
    rule, clause = line[0], numbers(line[1], -facts.count, facts.count)
    require(0 not in clause and rule in ("sum", "chain"), "this is not a step")
    if rule == "sum":
        check_sum(facts, clause, numbers(line[2], 1, MAX_MULTIPLIER, len(clause)))
    else:
        check_chain(facts, clause, numbers(line[2], 0, len(facts.clauses) - 1))
    facts.assume(*clause)
    return not clause


def check_sum(facts: Formulas, clause: Row, multipliers: Row) -> None:
    """Were the clause false, a sum of its inequalities' negations would read 0 > 0."""
    total = [0] * facts.size
    for formula, multiplier in zip(clause, multipliers, strict=True):
        require(abs(formula) in facts.inequality, "a sum has a term that is not an inequality")
        weight = -multiplier if formula > 0 else multiplier  # not (x >= 0) is -x > 0
        total = [a + weight * b for a, b in zip(total, facts.inequality[abs(formula)], strict=True)]
    require(not any(total), "a sum does not cancel")
    require(any(formula > 0 for formula in clause), "a sum has no strict inequality")


def check_chain(facts: Formulas, clause: Row, chain: Row) -> None:
    """Were the clause false, each clause of the chain would force a formula, and the last fail."""
    false, left = set(clause), [TRUE]
    for number in chain:
        cited = facts.clauses[number]
        left = [one for one in cited if one not in false and -one not in facts.units]
        require(len(left) <= 1, "a clause of a chain forces nothing")
        false.update([-one for one in left])
    require(not left, "a chain ends without a contradiction")


def parsed(text: bytes) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key is repeated", ValueError)
        return dict(pairs)

    require(len(text) <= MAX_LINE, f"a line is longer than {MAX_LINE:,} bytes", Unreadable)
    return json.loads(text, object_pairs_hook=once_each) if b"{" in text else json.loads(text)


class Checker:
    """A shard is the claim, its cases with their steps, and a last line that counts them."""

    def __init__(self, on_claim: Callable[[Claim], object] = lambda claim: None) -> None:
        self.on_claim, self.place = on_claim, ""
        self.claim: Claim | None = None
        self.proved: set[Case] = set()
        self.shards: set[Row] = set()

    def check(self, paths: Sequence[str]) -> tuple[int, str]:
        """The exit code and the reason for it."""
        try:
            for path in paths:
                lines = self.lines(path)
                for first in lines:
                    self.check_shard(first, lines)
            self.place = ""
            self.check_whole()
        except Unreadable as error:
            return 2, f"{self.place}{error}"
        except Rejected as error:
            return 1, f"{self.place}{error}"
        except (ValueError, RecursionError, EOFError, zlib.error, gzip.BadGzipFile):
            return 1 if self.claim else 2, f"{self.place}this line is not JSON, or is cut short"
        except (OSError, MemoryError) as error:
            return 2, f"{self.place}{getattr(error, 'strerror', None) or 'out of memory'}"
        return 0, f"every case holds ({len(self.proved):,} in all), and they cover the family"

    def lines(self, path: str) -> Iterator[Any]:
        self.place, number = f"{path}: ", 0
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(1)[:1] == b"\x1f" else file
            while text := stream.readline(MAX_LINE + 1):
                number += 1
                self.place = f"{path}, line {number}: "
                yield parsed(text)
        require(number, "the file is empty", Unreadable)

    def check_shard(self, first: Any, lines: Iterator[Any]) -> None:
        if self.claim is None:
            self.claim = Claim(first)
            self.on_claim(self.claim)
        require(first == self.claim.line, "a shard does not start with the same claim")
        done: set[Case] = set()
        while type(line := next(lines, None)) is not dict or set(line) != {"shard", "cases"}:
            require(line is not None, "the file is cut short")
            facts = counterexample(self.claim, line)
            require(facts.case not in done, "a case is repeated")
            require(len(self.proved) < MAX_CASES, "there are too many cases", Unreadable)
            while not check_step(facts, next(lines, None)):
                pass
            done.add(facts.case)
            self.proved.add(facts.case)
        require(line["cases"] == len(done), "the number of cases is wrong")
        number, of = numbers(line["shard"], 1, MAX_CASES, 2)
        require(number <= of and (number, of) not in self.shards, "a shard is repeated or unknown")
        self.shards.add((number, of))

    def check_whole(self) -> None:
        if self.claim is None:
            raise Unreadable("no file was named")
        complete = all(of == len(self.shards) for _, of in self.shards)
        require(complete, f"the shards are only {shown(sorted(self.shards))}; join them all")
        check_cover(self.claim, self.proved)


def check_cover(claim: Claim, proved: Iterable[Case]) -> None:
    known = set(map(standard, proved))
    for case in cases(claim):
        if standard(case) not in known:
            raise Rejected(f"a case of the family is missing: {json.dumps(case._asdict())}")


OUTCOMES = ["Verified", "Not verified", "Cannot be read"]


def say(line: str) -> None:
    with suppress(OSError):  # a reader that has gone must not change the exit code
        os.write(1, line.encode("unicode_escape") + b"\n")


def main(paths: Sequence[str]) -> int:
    if not paths or paths[0] in ("-h", "--help"):
        print(__doc__)
        return 2
    try:
        code, reason = Checker(lambda claim: say(f"Claim: {claim}")).check(paths)
    except (Exception, KeyboardInterrupt) as error:  # Python's own code, 1, would be a verdict
        code, reason = 2, f"the check ended with {type(error).__name__}"
    say(f"{OUTCOMES[code]}: {reason}.")
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
