"""Puts the table, the picture and the sentence into one float."""

from collections.abc import Sequence

from xcheck.model.course import Course
from xcheck.model.instance import Student
from xcheck.reports.drawing.facts import dates, facts, hidden_conflicts, holders
from xcheck.reports.latex.escaping import CHARACTER_MACRO, escaped
from xcheck.reports.latex.table import utility_table
from xcheck.reports.latex.tikz import picture
from xcheck.reports.scene import Scene

_LONGEST_NAME = 40
_LONGEST_SENTENCE = 500
_MOST_PAIRS = 20
_PACKAGES = r"% Needs \usepackage{booktabs} and \usepackage{tikz}."
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def latex(scene: Scene) -> str:
    """A `figure`. A scene too large for a page gets a table of totals instead."""
    courses, students = _names(scene.instance.courses), _names(scene.instance.students)
    if scene.fits_page:
        parts = [picture(scene, courses, students), utility_table(scene, courses, students)]
    else:
        rows = [rf"{label} & {fact} \\" for label, fact in facts(scene)]
        parts = [[r"\begin{tabular}{lr}", r"\toprule", *rows, r"\bottomrule", r"\end{tabular}"]]
    lines = [r"\begin{figure}", r"\centering"]
    for part in filter(None, parts):
        lines += [_SHRINK_TO_FIT, *(f"  {line}" for line in part[:-1]), f"  {part[-1]}}}"]
        lines.append(r"\par\medskip")
    # The empty short form keeps the names out of the list of figures, where macros can break.
    lines += [rf"\caption[]{{{_caption(scene, courses)}}}", r"\end{figure}", ""]
    text = "\n".join(lines)
    return "\n".join([_PACKAGES, *([CHARACTER_MACRO] if r"\xcheckchar" in text else []), text])


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def _names(items: Sequence[Course | Student]) -> list[str]:
    return [escaped(_cut(item.id, _LONGEST_NAME)) for item in items]


def _caption(scene: Scene, courses: Sequence[str]) -> str:
    instance = scene.instance
    said = filter(None, (scene.message, *scene.caveats))
    sentences = [escaped(_cut(sentence, _LONGEST_SENTENCE)) for sentence in said]
    if not scene.fits_page:
        return "\n  ".join(sentences or ["The instance in figures."])
    held = ", with each student's bundle boxed" if any(scene.allocation or ()) else ""
    sentences.append(f"The table gives utilities{held}.")
    if scene.allocation is not None and not all(holders(instance, scene.allocation)):
        sentences.append("No one holds the dashed courses.")
    if scene.witness is not None and scene.witness.courses:
        sentences.append("Heavy outlines mark the courses that show the failure.")
    if any(student.forbidden for student in instance.students):
        sentences.append(r"$\dagger$ marks a forbidden course.")
    for name, course in zip(courses, instance.courses, strict=True):
        sentences += [f"Course {name} runs {dates(course)}."] * course.is_dated
    if not any(course.spans() for course in instance.courses):
        sentences += ["Lines join conflicting courses."] * any(instance.conflicts)
    elif pairs := hidden_conflicts(instance):
        listed = "; ".join(f"{courses[a]} with {courses[b]}" for a, b in pairs[:_MOST_PAIRS])
        more = f"; and {len(pairs) - _MOST_PAIRS} more" * (len(pairs) > _MOST_PAIRS)
        sentences.append(f"Conflicts besides overlaps: {listed}{more}.")
    return "\n  ".join(sentences)
