"""Enumeration in NumPy, for small instances."""

from xcheck.engines.brute.engine import BruteEngine

ENGINE = BruteEngine()
