"""A scene, laid out for the templates."""

from dataclasses import dataclass

from xcheck.model.finding import Kind
from xcheck.model.verdict import Verdict
from xcheck.reports.drawing.facts import facts, hidden_conflicts
from xcheck.reports.html.campus import Campus, campus_of
from xcheck.reports.html.layouts import Layout, conflict_graph, main_layout
from xcheck.reports.html.painting import Painting, paint
from xcheck.reports.html.steps import Step, steps_of
from xcheck.reports.html.tables import EnvyRow, UtilityRow, envy_rows, utility_rows
from xcheck.reports.scene import Evidence, Scene

_HEADLINES = {
    Kind.DISAGREEMENT: "The engines disagree",
    Kind.CRASH: "The code under test crashed",
    Kind.TIMEOUT: "The code under test timed out",
    Kind.MALFORMED: "The code under test gave a malformed answer",
}


@dataclass(frozen=True, slots=True)
class Side:
    """One allocation, drawn and tabulated."""

    painting: Painting
    rows: list[UtilityRow]


@dataclass(frozen=True, slots=True)
class Detail:
    layout: Layout
    graph: Layout | None  # for conflicts that `layout` does not show
    actual: Side
    fair: Side | None
    envy: list[EnvyRow]
    steps: list[Step]


@dataclass(frozen=True, slots=True)
class View:
    scene: Scene
    headline: str
    facts: list[tuple[str, str]]
    detail: Detail | None
    campus: Campus | None


def view_of(scene: Scene) -> View:
    if scene.fits_page:
        return View(scene, _headline(scene), facts(scene), _detail(scene), None)
    return View(scene, _headline(scene), facts(scene), None, campus_of(scene))


def _detail(scene: Scene) -> Detail:
    instance, witness = scene.instance, scene.witness
    timed = any(course.spans() for course in instance.courses)
    actual = Side(
        paint(instance, scene.allocation, witness.courses if witness else ()),
        utility_rows(instance, scene.allocation, witness),
    )
    fair = None
    if (other := scene.fair_allocation) is not None:
        fair = Side(paint(instance, other), utility_rows(instance, other))
    graph = conflict_graph(instance) if timed and hidden_conflicts(instance) else None
    return Detail(main_layout(instance), graph, actual, fair, envy_rows(scene), steps_of(scene))


def _short(name: str) -> str:
    """A user's property by its function alone; the page gives the whole name below."""
    return name.rpartition(":")[2]


def _headline(scene: Scene) -> str:
    finding, asked = scene.finding, " and ".join(scene.properties)
    if scene.evidence is Evidence.CONTRADICTED:
        return "A finding that does not check out"
    if scene.witness is not None:
        return f"{_short(scene.witness.property)} fails"
    if finding is not None and finding.kind is Kind.NONEXISTENCE:
        return f"No allocation satisfies {asked or 'the properties'}"
    if finding is not None:
        return _HEADLINES.get(finding.kind, f"{_short(finding.property or asked)} fails")
    if scene.verdict is None:
        return "Instance"
    if scene.verdict is Verdict.HOLDS:
        return f"{asked or 'feasible'} {'hold' if len(scene.properties) > 1 else 'holds'}"
    return f"The verdict on {asked or 'feasible'}: {scene.verdict}"
