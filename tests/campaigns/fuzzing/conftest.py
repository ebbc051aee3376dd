from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def round_robin():
    return f"{ROOT}/docs/examples/round_robin.py:allocate"


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    """Thorough shrinking is tested elsewhere, and these faults are not rare."""
    monkeypatch.setattr("xcheck.findings.shrink._FRESH_STYLES", 0)
    monkeypatch.setattr("xcheck.campaigns.fuzzing.baseline.FEWEST", 0)
