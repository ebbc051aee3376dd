"""The utility table, in booktabs style."""

from collections.abc import Iterable, Sequence

from xcheck.model.allocation import seats_left, value
from xcheck.reports.drawing.facts import amount
from xcheck.reports.scene import Scene

_UPRIGHT_FROM = 50  # characters in all course ids together


def utility_table(scene: Scene, courses: Sequence[str], students: Sequence[str]) -> list[str]:
    instance, allocation = scene.instance, scene.allocation
    totals = ["cap"] if allocation is None else ["cap", "own"]
    if sum(len(course.id) for course in instance.courses) >= _UPRIGHT_FROM:
        courses = [rf"\rotatebox{{90}}{{{name}}}" for name in courses]
    lines = [
        rf"\begin{{tabular}}{{l{'c' * (len(courses) + len(totals))}}}",
        r"\toprule",
        _row("", [*courses, *totals]),
        r"\midrule",
    ]
    for i, student in enumerate(instance.students):
        bundle = allocation[i] if allocation else ()
        cells = [
            _cell(amount(instance, utility), bundle.count(j), j in student.forbidden)
            for j, utility in enumerate(student.utilities)
        ]
        cap = "--" if student.cap is None else student.cap
        own = amount(instance, value(student, bundle))
        lines.append(_row(students[i], [*cells, *[cap, own][: len(totals)]]))
    lines += [r"\midrule", _row("seats", [course.seats for course in instance.courses])]
    if allocation is not None:
        spare = [left or "--" if left >= 0 else "over" for left in seats_left(instance, allocation)]
        lines.append(_row("charity", spare))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _row(name: str, cells: Iterable[object]) -> str:
    return " & ".join([name, *map(str, cells)]) + r" \\"


def _cell(utility: str, copies: int, forbidden: bool) -> str:
    text = utility + r"$^\dagger$" * forbidden + rf"$\times${copies}" * (copies > 1)
    return rf"{{\fboxsep=2pt\fbox{{{text}}}}}" if copies else text
