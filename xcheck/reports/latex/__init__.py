"""A scene as a table and a TikZ picture, to paste into a paper."""

from xcheck.reports.latex.figure import latex

__all__ = ["latex"]
