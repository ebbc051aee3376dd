"""Every instance in instances/ carries its answer under `about`."""

import json
from pathlib import Path

import pytest

from xcheck.engines.milp.formulation import ROWS
from xcheck.engines.portfolio import Portfolio
from xcheck.engines.protocol import Query
from xcheck.formats.load import load_instance
from xcheck.properties.catalogue import basic_parts
from xcheck.properties.checker import verifier

FOLDER = Path(__file__).parents[1] / "instances"
CASES = sorted(FOLDER.glob("*.json"))


def test_the_cases_are_there():
    assert len(CASES) >= 6


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_every_engine_that_suits_gives_the_recorded_answer(path):
    about, instance = json.loads(path.read_text())["about"], load_instance(path)
    assert about["source"]
    query = Query(instance, basic_parts(about["properties"]))
    # One portfolio for each engine, so that none is cut short as a mere second opinion.
    for name in ("brute", "cpsat", "milp")[: 2 + set(query.parts).issubset(ROWS)]:
        portfolio = Portfolio((name,))
        found = portfolio.search(query, verifier(instance, query.parts, Portfolio())).agreed()
        assert ("none" if found is None else "exists") == about["verdict"], name
        if name != "milp":
            assert portfolio.count(query).agreed() == about["count"], name
