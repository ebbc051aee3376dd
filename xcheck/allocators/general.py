"""An EFX-CC+ allocator for any utilities, caps, seats, forbidden courses and conflicts.

It hands out minimal envied sets, after Chaudhury, Kavitha, Mehlhorn and Sgouritsa. No one envies
a proper subset of a set when it is handed out, and no one's utility ever falls, so the allocation
is EFX throughout. Welfare rises at each step, and the last step leaves no envy of the charity.
"""

import heapq

from xcheck.allocators.enviers import Enviers
from xcheck.allocators.holdings import Holdings
from xcheck.allocators.mwis import best_subset
from xcheck.allocators.ties import Ties
from xcheck.model.allocation import Allocation, value
from xcheck.model.deadline import Deadline
from xcheck.model.instance import Instance
from xcheck.model.offer import Offer


def general(
    instance: Instance, ties: Ties, deadline: Deadline, trace: list[Offer] | None
) -> Allocation:
    run = _Run(instance, ties, deadline, trace)
    while run.serve_poorest_first():
        pass
    return tuple(run.holdings.bundles)


class _Run:
    def __init__(
        self, instance: Instance, ties: Ties, deadline: Deadline, trace: list[Offer] | None
    ) -> None:
        self.instance, self.ties, self.deadline, self.trace = instance, ties, deadline, trace
        self.holdings = Holdings(instance, range(len(instance.courses)))
        self.enviers = Enviers(instance, self.holdings.own, deadline)
        self.ideal = [0] * len(instance.students)  # best_i(all courses)
        self.wishes: list[tuple[int, list[int]]] = [(0, [])] * len(instance.students)
        for group in instance.alike_students:
            deadline.check()
            wish = self._best_of_charity(group[0])
            for student in group:
                self.ideal[student], self.wishes[student] = wish[0], wish

    def serve_poorest_first(self) -> bool:
        """Serve each student until they do not envy the charity. True if anyone gained."""
        own, count = self.holdings.own, len(self.ideal)
        queue = [(own[i] * count + i, i) for i in range(count) if own[i] < self.ideal[i]]
        heapq.heapify(queue)
        gained = False
        while queue:
            self.deadline.check()
            place, student = queue[0]
            if place != own[student] * count + student:
                heapq.heapreplace(queue, (own[student] * count + student, student))
            elif courses := self._envied_part_of_charity(student):
                self._hand_out(student, courses)
                gained = True
            else:
                heapq.heappop(queue)
        return gained

    def _envied_part_of_charity(self, student: int) -> list[int]:
        """Feasible courses with a seat left that beat the student's bundle, best first."""
        own = self.holdings.own[student]
        if own >= self.ideal[student]:
            return []
        courses = self._enough_of_wish(student)
        if not courses:
            self.wishes[student] = self._best_of_charity(student)
            courses = self._enough_of_wish(student)
        return courses

    def _enough_of_wish(self, student: int) -> list[int]:
        utilities, seats_left = self.instance.students[student].utilities, self.holdings.seats_left
        own, total, courses = self.holdings.own[student], 0, []
        for course in self.wishes[student][1]:
            if not seats_left[course]:
                break
            courses.append(course)
            total += utilities[course]
            if total > own:
                return courses
        return []

    def _best_of_charity(self, student: int) -> tuple[int, list[int]]:
        chooser, charity = self.instance.students[student], self.holdings.charity()
        best, courses = best_subset(self.instance, chooser, charity, self.ties, self.deadline)
        return best, sorted(courses, key=chooser.utilities.__getitem__, reverse=True)

    def _hand_out(self, taker: int, envied: list[int]) -> None:
        """Drop courses while anyone envies the rest, and give the rest to one who does."""
        # One pass is enough: if no one envies a set, no one envies a subset of it.
        bundle = tuple(sorted(envied))
        for course in reversed(envied):
            at = bundle.index(course)
            rest = bundle[:at] + bundle[at + 1 :]
            envious = self.enviers.poorest_to_envy(rest)
            if envious is not None:
                taker, bundle = envious, rest
        own, gain = self.holdings.own[taker], value(self.instance.students[taker], bundle)
        returned = self.holdings.replace(taker, bundle, gain)
        self.enviers.raised(taker, satisfied=gain >= self.ideal[taker])
        if self.trace is not None:
            self.trace.append(Offer(0, taker, bundle, True, own, gain, bundle, returned))
