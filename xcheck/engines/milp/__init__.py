"""The MILP engine: PuLP with its bundled CBC."""

from xcheck.engines.milp.engine import MilpEngine

ENGINE = MilpEngine()
