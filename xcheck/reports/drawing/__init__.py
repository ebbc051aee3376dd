"""A scene in plain text, and the geometry and wording that the other pictures share with it."""

from xcheck.reports.drawing.picture import draw

__all__ = ["draw"]
