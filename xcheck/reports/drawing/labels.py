"""Ids cut to fit a table, and still told apart."""

from collections.abc import Sequence

from xcheck.model.course import Course
from xcheck.model.instance import Student
from xcheck.reports.text import clipped, columns, printable

_WIDEST = 16


def short_names(items: Sequence[Course | Student]) -> list[str]:
    names = [printable(item.id) for item in items]
    taken, labels = set(names), []
    number = 0
    for name in names:
        label = name
        if columns(name) > _WIDEST or name in labels:
            while label in taken:
                number += 1
                label = f"{clipped(name, _WIDEST - 3)}~{number}"
            taken.add(label)
        labels.append(label)
    return labels


def key_to(items: Sequence[Course | Student], labels: Sequence[str]) -> list[tuple[str, str]]:
    """Each label that is not simply the id, with that id."""
    pairs = zip(labels, (printable(item.id) for item in items), strict=True)
    return [(label, name) for label, name in pairs if label != name]
