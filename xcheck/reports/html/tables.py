"""The rows of the utility table and of the envy matrix."""

from dataclasses import dataclass

from xcheck.model.allocation import Allocation, course_ids, own_values, value
from xcheck.model.instance import Instance
from xcheck.model.violation import Violation
from xcheck.reports.drawing.facts import amount
from xcheck.reports.html.painting import colour
from xcheck.reports.scene import Scene


@dataclass(frozen=True, slots=True)
class UtilityCell:
    utility: str
    copies: int
    forbidden: bool
    marked: bool


@dataclass(frozen=True, slots=True)
class UtilityRow:
    student: str
    colour: str
    cells: list[UtilityCell]
    own: str
    bundle: list[str]


@dataclass(frozen=True, slots=True)
class EnvyCell:
    best: str
    state: str  # own, content, envies or fails
    counted: str | None = None  # what the rule counts, where it is less than an envied `best`
    witness: bool = False


@dataclass(frozen=True, slots=True)
class EnvyRow:
    student: str
    colour: str
    cells: list[EnvyCell]  # one for each student, then the charity


def utility_rows(
    instance: Instance, allocation: Allocation | None, witness: Violation | None = None
) -> list[UtilityRow]:
    rows = []
    for i, student in enumerate(instance.students):
        bundle = allocation[i] if allocation else ()
        marked = witness.courses if witness and witness.student == student.id else ()
        cells = [
            UtilityCell(
                amount(instance, student.utilities[j]),
                bundle.count(j),
                j in student.forbidden,
                course.id in marked,
            )
            for j, course in enumerate(instance.courses)
        ]
        own, held = amount(instance, value(student, bundle)), course_ids(instance, bundle)
        rows.append(UtilityRow(student.id, colour(i), cells, own, held))
    return rows


def envy_rows(scene: Scene) -> list[EnvyRow]:
    instance, envy, witness = scene.instance, scene.envy, scene.witness
    if envy is None or scene.allocation is None:
        return []

    def cell(own: int, best: int, counted: int, pair: tuple[str, str | None]) -> EnvyCell:
        fails = pair in envy.failing
        state = "fails" if fails else "envies" if best > own else "content"
        less = amount(instance, counted) if counted != best and state != "content" else None
        return EnvyCell(amount(instance, best), state, less, fails and pair == accused)

    rows = []
    accused = (witness.student, witness.envied) if witness else None
    for i, own in enumerate(own_values(instance, scene.allocation)):
        name, spare = instance.students[i].id, envy.charity[i]
        cells = [
            cell(own, best, counted, (name, other.id))
            for other, best, counted in zip(
                instance.students, envy.best[i], envy.counted[i], strict=True
            )
        ]
        cells[i] = EnvyCell(amount(instance, own), "own")
        rows.append(EnvyRow(name, colour(i), [*cells, cell(own, spare, spare, (name, None))]))
    return rows
