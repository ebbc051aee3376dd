"""The definitions, word for word and with no thought for speed. The tests' reference.

It reads only the raw fields of an instance, and calls nothing in xcheck.
"""

from dataclasses import replace
from functools import cache, cached_property
from itertools import combinations, permutations, product


def conflict(instance, a, b):
    first, second = instance.courses[a], instance.courses[b]
    return a != b and (
        not _moments(first).isdisjoint(_moments(second))
        or (first.section_of is not None and first.section_of == second.section_of)
        or (a, b) in instance.listed_conflicts
        or (b, a) in instance.listed_conflicts
    )


@cache
def _moments(course):
    if course.interval is not None:
        return set(range(*course.interval))
    return {(d, t) for one in course.meetings for d in one.days for t in range(one.start, one.end)}


def subsets(courses):
    courses = sorted(courses)
    return [one for size in range(len(courses) + 1) for one in combinations(courses, size)]


class Definitions:
    def __init__(self, instance):
        self.instance = instance
        self.students, self.courses = range(len(instance.students)), range(len(instance.courses))
        self.fits, self.share = cache(self._fits), cache(self._share)
        self._best = cache(self._best_of)

    def u(self, i, courses):
        return sum(self.instance.students[i].utilities[j] for j in courses)

    def own(self, allocation):
        return [self.u(i, allocation[i]) for i in self.students]

    def welfare(self, allocation):
        return sum(self.own(allocation))

    def _fits(self, i, bundle):
        student = self.instance.students[i]
        return (
            len(set(bundle)) == len(bundle)
            and not any(conflict(self.instance, a, b) for a, b in combinations(bundle, 2))
            and not any(j in student.forbidden for j in bundle)
            and (student.cap is None or len(bundle) <= student.cap)
        )

    def best_subset(self, i, courses):
        return self._best(i, frozenset(courses))

    def _best_of(self, i, courses):
        return max((s for s in subsets(courses) if self.fits(i, s)), key=lambda s: self.u(i, s))

    def best(self, i, courses):
        return self.u(i, self.best_subset(i, courses))

    def _left(self, allocation, j):
        return self.instance.courses[j].seats - sum(bundle.count(j) for bundle in allocation)

    def charity(self, allocation):
        return {j for j in self.courses if self._left(allocation, j) > 0}

    def feasible(self, allocation):
        return all(self.fits(i, allocation[i]) for i in self.students) and all(
            self._left(allocation, j) >= 0 for j in self.courses
        )

    @cached_property
    def allocations(self):
        options = [[s for s in subsets(self.courses) if self.fits(i, s)] for i in self.students]
        return [one for one in product(*options) if self.feasible(one)]

    @cached_property
    def _outcomes(self):
        return {tuple(self.own(one)) for one in self.allocations}

    def _share(self, i):
        copies = (self.instance.students[i],) * len(self.students)
        return max(map(min, Definitions(replace(self.instance, students=copies))._outcomes))

    def envies(self, part, i, own, other):
        """Whether student i, with the utility `own`, has a complaint about the bundle `other`."""
        student = self.instance.students[i]
        without = {g: self.best(i, set(other) - {g}) for g in other}
        match part:
            case "ef":
                return own < self.best(i, other)
            case "ef1" | "ef1-classic":
                chosen = self.best_subset(i, other) if part == "ef1" else other
                return own < self.u(i, chosen) - max((self.u(i, [g]) for g in chosen), default=0)
            case "fef1":
                return bool(other) and not any(own >= without[g] for g in other)
            case "efx":
                return not all(own >= without[g] for g in other)
            case "efx-positive":
                valued = [g for g in other if self.u(i, [g]) > 0 and g not in student.forbidden]
                return not all(own >= without[g] for g in valued)
        raise KeyError(part)

    def envious_pairs(self, part, allocation):
        own, pairs = self.own(allocation), permutations(self.students, 2)
        return [(i, h) for i, h in pairs if self.envies(part, i, own[i], allocation[h])]

    def holds(self, part, allocation):
        """For a feasible allocation."""
        own, spare, everyone = self.own(allocation), self.charity(allocation), self.students
        match part:
            case "charity-ef":
                return all(own[i] >= self.best(i, spare) for i in everyone)
            case "stable":
                return all(own[i] >= self.best(i, spare | set(allocation[i])) for i in everyone)
            case "complete":
                return not spare
            case "maximal":
                return not any(self.fits(i, (*allocation[i], j)) for i in everyone for j in spare)
            case "pareto":
                return not any(
                    all(other[i] >= own[i] for i in everyone)
                    and any(other[i] > own[i] for i in everyone)
                    for other in self._outcomes
                )
            case "max-welfare":
                return not any(sum(other) > sum(own) for other in self._outcomes)
            case "mms":
                return all(own[i] >= self.share(i) for i in everyone)
        return not self.envious_pairs(part, allocation)

    def has(self, parts, allocation):
        return self.feasible(allocation) and all(self.holds(part, allocation) for part in parts)

    def having(self, parts):
        return [one for one in self.allocations if all(self.holds(part, one) for part in parts)]
