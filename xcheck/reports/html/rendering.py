"""Jinja, set up so that no value can reach a page as anything but visible text."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from xcheck.model.wording import counted
from xcheck.reports.coverage import comparisons_made, families_tried, tested_for
from xcheck.reports.drawing.facts import dates
from xcheck.reports.drawing.limits import course_traits, student_limits
from xcheck.reports.terminal.findings import title_of, worst_sentence
from xcheck.reports.text import printable

_PACKAGE = "xcheck.reports.html"


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(_PACKAGE),
        autoescape=True,
        finalize=_finished,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(counted=counted, spelt=_spelt, tested_for=tested_for)
    environment.filters.update(comparisons_made=comparisons_made, families_tried=families_tried)
    environment.filters.update(
        student_limits=student_limits, course_traits=course_traits, dates=dates
    )
    environment.filters.update(worst_sentence=worst_sentence, title_of=title_of)
    environment.globals["asset"] = _asset
    return environment


def _finished(value: object) -> object:
    if isinstance(value, Markup):
        return value
    return f"{round(value, 1):g}" if isinstance(value, float) else printable(str(value))


def _asset(name: str) -> Markup:
    return Markup((files(_PACKAGE) / "assets" / name).read_text(encoding="utf-8"))


def _spelt(value: object) -> str:
    """JSON-like data, such as a scope or an engine's answer, without Python's quotes."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_spelt(entry)}" for key, entry in value.items()) or "{}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_spelt, value)) + "]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)
