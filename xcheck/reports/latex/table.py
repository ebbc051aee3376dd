"""The utility table, in booktabs style."""

from collections.abc import Iterable, Sequence

from xcheck.model.allocation import seats_left, value
from xcheck.reports.drawing.facts import amount
from xcheck.reports.drawing.limits import course_traits, student_limits
from xcheck.reports.latex.escaping import escaped
from xcheck.reports.scene import Scene

_LONGEST = 40
_UPRIGHT_FROM = 50  # characters in all course ids together


def utility_table(scene: Scene, courses: Sequence[str], students: Sequence[str]) -> list[str]:
    instance, allocation = scene.instance, scene.allocation
    limits = student_limits(instance)
    totals = [_text(heading) for heading, _ in limits] + ["own"] * (allocation is not None)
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
        caps = [_text(column[i]) for _, column in limits]
        own = amount(instance, value(student, bundle))
        lines.append(_row(students[i], [*cells, *[*caps, own][: len(totals)]]))
    lines += [r"\midrule", *(_row(name, map(_text, row)) for name, row in course_traits(instance))]
    if allocation is not None:
        spare = [left or "--" if left >= 0 else "over" for left in seats_left(instance, allocation)]
        lines.append(_row("charity", spare))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _text(cell: str | None) -> str:
    return "--" if cell is None else escaped(cell[:_LONGEST])


def _row(name: str, cells: Iterable[object]) -> str:
    return " & ".join([name, *map(str, cells)]) + r" \\"


def _cell(utility: str, copies: int, forbidden: bool) -> str:
    text = (
        utility.replace("-", "$-$")
        + r"$^\dagger$" * forbidden
        + rf"$\times${copies}" * (copies > 1)
    )
    return rf"{{\fboxsep=2pt\fbox{{{text}}}}}" if copies else text
