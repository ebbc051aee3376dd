from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def round_robin():
    return f"{ROOT}/docs/examples/round_robin.py:allocate"
