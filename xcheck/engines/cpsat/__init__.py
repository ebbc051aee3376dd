"""The CP-SAT engine."""

from xcheck.engines.cpsat.engine import CpSatEngine

ENGINE = CpSatEngine()
