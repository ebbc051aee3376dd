import pytest


@pytest.fixture
def unshrunk(monkeypatch):
    """Findings stay as the proof found them, which is much quicker."""
    monkeypatch.setattr("xcheck.findings.faults.FaultSet.refine", lambda _: None)
