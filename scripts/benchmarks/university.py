"""A whole university, generated: weekly sections, and students who rate a few dozen of them."""

from itertools import accumulate
from random import Random

from xcheck.model.course import clock

_PATTERNS = (  # days, minutes long, and the starts
    ("MWF", 50, range(8 * 60, 18 * 60, 65)),
    ("TR", 75, range(8 * 60 + 30, 19 * 60, 90)),
    ("MW", 75, range(13 * 60, 19 * 60, 90)),
    *((day, 165, (9 * 60, 13 * 60, 16 * 60, 19 * 60)) for day in "MTWRF"),
)
_DEPARTMENTS = 60


def generated_university(sections: int = 5_240, students: int = 10_000) -> dict:
    """Popularity falls off by rank, so the best-liked courses are short of seats."""
    rng = Random(1)
    courses, groups = [], []
    while len(courses) < sections:
        name = f"D{len(groups) % _DEPARTMENTS}-{100 + len(groups) // _DEPARTMENTS}"
        count = min(rng.choice((1, 1, 1, 2, 2, 3, 6)), sections - len(courses))
        groups.append([f"{name}-{number + 1:02}" for number in range(count)])
        for section in groups[-1]:
            days, length, starts = rng.choices(_PATTERNS, (8, 10, 4, 1, 1, 1, 1, 1))[0]
            start = rng.choice(starts)
            meeting = {"days": days, "start": clock(start), "end": clock(start + length)}
            seats = rng.choice((5, 10, 15, 20, 30, 60))
            courses.append(
                {"id": section, "section_of": name, "seats": seats, "meetings": [meeting]}
            )
    popularity = list(accumulate(1 / (rank + 20) for rank in range(len(groups))))

    def student(number: int) -> dict:
        major = groups[number % _DEPARTMENTS :: _DEPARTMENTS]
        liked = rng.choices(major, k=6) + rng.choices(groups, cum_weights=popularity, k=8)
        ratings = {}
        for group in liked:
            rating = rng.randint(2, 10)
            ratings |= {section: rating - rng.randint(0, 1) for section in group}
        return {"id": f"s{number}", "cap": rng.randint(3, 6), "utilities": ratings}

    return {"courses": courses, "students": list(map(student, range(students)))}
