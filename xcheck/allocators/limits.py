"""Which bundles are feasible for a student, as the allocators see it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from xcheck.model.instance import Instance, Student


@dataclass(slots=True)
class Limits:
    """The room that a student has left. Every subset of a feasible bundle is feasible."""

    instance: Instance
    forbidden: frozenset[int]
    courses: int
    credits: int | None
    categories: Mapping[str | None, int]
    blocked: int = 0  # a mask of the courses held, and of those that conflict with them

    @classmethod
    def of(cls, instance: Instance, student: Student) -> "Limits":
        credits = instance.whole_credit_cap(student)
        return cls(instance, student.forbidden, student.limit, credits, dict(student.category_caps))

    def admits(self, course: int) -> bool:
        """Whether the course could be taken next."""
        return (
            self.courses > 0
            and not self.blocked >> course & 1
            and course not in self.forbidden
            and (self.credits is None or self.instance.whole_credits[course] <= self.credits)
            and (
                not self.categories
                or self.categories.get(self.instance.courses[course].category, 1) > 0
            )
        )

    def addable(self, courses: Iterable[int]) -> list[int]:
        return list(filter(self.admits, courses)) if self.courses > 0 else []

    def after(self, courses: Iterable[int]) -> "Limits":
        """What is left once `courses` are taken."""
        instance, count, blocked = self.instance, self.courses, self.blocked
        credits, categories = self.credits, self.categories
        for course in courses:
            count -= 1
            blocked |= instance.conflicts[course] | 1 << course
            if credits is not None:
                credits -= instance.whole_credits[course]
            if categories and (category := instance.courses[course].category) in categories:
                categories = {**categories, category: categories[category] - 1}
        return Limits(instance, self.forbidden, count, credits, categories, blocked)

    def fill(self, courses: Iterable[int]) -> list[int]:
        """Take each of `courses` in turn, if it still fits."""
        left, taken = self, []
        for course in courses:
            if left.admits(course):
                left = left.after((course,))
                taken.append(course)
                if not left.courses:
                    break
        return taken

    def allows(self, courses: Sequence[int]) -> bool:
        return len(self.fill(courses)) == len(courses)

    def most_of(self, courses: Iterable[int]) -> int:
        """No feasible subset of `courses` has more members than this."""
        if self.credits is None:
            return self.courses
        count, left = 0, self.credits
        for credits in sorted(map(self.instance.whole_credits.__getitem__, courses)):
            left -= credits
            if left < 0 or count == self.courses:
                break
            count += 1
        return count
