"""Puts the parts of a terminal drawing together."""

from xcheck.reports.drawing.facts import facts
from xcheck.reports.drawing.labels import key_to, short_names
from xcheck.reports.drawing.table import utility_table
from xcheck.reports.drawing.timeline import conflict_list, date_list, timeline
from xcheck.reports.scene import Scene
from xcheck.reports.text import wrapped


def draw(scene: Scene) -> str:
    """Lines of at most 80 columns, without colour and without a final newline."""
    blocks = _in_full(scene) if scene.is_small else [_in_brief(scene)]
    blocks.append([wrapped(sentence) for sentence in (scene.message, *scene.caveats) if sentence])
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _in_full(scene: Scene) -> list[list[str]]:
    instance = scene.instance
    courses, students = short_names(instance.courses), short_names(instance.students)
    key = key_to(instance.courses, courses) + key_to(instance.students, students)
    return [
        timeline(scene, courses, students),
        date_list(instance, courses),
        conflict_list(instance, courses),
        utility_table(scene, courses, students),
        ["Names", *(wrapped(name, f"  {label} = ") for label, name in key)] if key else [],
    ]


def _in_brief(scene: Scene) -> list[str]:
    return [wrapped(fact, f"{label + ':':<14}") for label, fact in facts(scene)]
