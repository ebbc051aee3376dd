"""The utility table in text, with each student's bundle marked."""

from collections.abc import Sequence

from xcheck.model.allocation import seats_left, value
from xcheck.reports.drawing.facts import amount
from xcheck.reports.drawing.limits import course_traits, student_limits
from xcheck.reports.scene import Scene
from xcheck.reports.text import WIDTH, clipped, columns, padded, printable, wrapped

Grid = list[list[str]]
_WIDEST = 24


def utility_table(scene: Scene, courses: Sequence[str], students: Sequence[str]) -> list[str]:
    if not courses and not students:
        return ["There are no students and no courses."]
    grid = _grid(scene, courses, students)
    turned = [list(column) for column in zip(*grid, strict=True)]
    blocks = min(_blocks(grid), _blocks(turned), key=len)
    lines = [wrapped(f"Utilities{_legend(scene)}"), *blocks[0]]
    for block in blocks[1:]:
        lines += ["", *block]
    return lines


def _legend(scene: Scene) -> str:
    bundles = scene.allocation or ()
    marks = {
        "[ ] held": any(bundles),
        "*2 held twice": any(len(set(bundle)) < len(bundle) for bundle in bundles),
        "x forbidden": any(student.forbidden for student in scene.instance.students),
    }
    used = ", ".join(mark for mark, present in marks.items() if present)
    return f" ({used})" if used else ""


def _grid(scene: Scene, courses: Sequence[str], students: Sequence[str]) -> Grid:
    """Cells end in a space or a bracket, which keeps their digits in line."""
    instance, allocation = scene.instance, scene.allocation
    limits = student_limits(instance)
    grid = [[_text(label) for label in ("", *courses, *(one for one, _ in limits), "own")]]
    for i, student in enumerate(instance.students):
        bundle = allocation[i] if allocation else ()
        cells = [
            _cell(amount(instance, utility), bundle.count(j), j in student.forbidden)
            for j, utility in enumerate(student.utilities)
        ]
        caps = [_text(column[i]) for _, column in limits]
        own = amount(instance, value(student, bundle))
        grid.append([f"{students[i]} ", *cells, *caps, f"{own} "])
    margin = [""] * (len(limits) + 1)
    grid += [[*map(_text, (heading, *row)), *margin] for heading, row in course_traits(instance)]
    if allocation is None:
        return [row[:-1] for row in grid]
    spare = [
        f"{left or '.'} " if left >= 0 else "over " for left in seats_left(instance, allocation)
    ]
    return [*grid, ["charity ", *spare, *margin]]


def _text(cell: str | None) -> str:
    return "- " if cell is None else f"{clipped(printable(cell), _WIDEST)} "


def _cell(utility: str, copies: int, forbidden: bool) -> str:
    text = utility + "x" * forbidden + (f"*{copies}" if copies > 1 else "")
    if copies:
        return f"[{text}]"
    return text if forbidden else f"{text} "


def _blocks(grid: Grid) -> list[list[str]]:
    """The table in as many parts as it takes to fit, each with the row names."""
    names, *rest = zip(*grid, strict=True)
    margin = [padded(f"  {name}", 2 + max(map(columns, names))) for name in names]
    blocks = [margin]
    for cells in rest:
        width = 1 + max(3, *map(columns, cells))
        if columns(blocks[-1][0]) + width > WIDTH:
            blocks.append(margin)
        blocks[-1] = [
            line + " " * (width - columns(cell)) + cell
            for line, cell in zip(blocks[-1], cells, strict=True)
        ]
    return [[line.rstrip() for line in block if line.strip()] for block in blocks]
