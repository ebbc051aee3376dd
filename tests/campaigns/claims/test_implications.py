from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest

import xcheck
from xcheck.campaigns.claims.reading import read_claims

MAP = Path(__file__).parents[3] / "instances" / "implications.toml"


def test_every_claim_comes_out_as_expected(monkeypatch):
    monkeypatch.setattr("xcheck.findings.shrink._MOST_TRIALS", 0)  # tested elsewhere
    assert xcheck.claims(MAP).verdict == "holds"


@pytest.mark.parametrize("students", [2, 3])
def test_every_pair_is_settled_one_way(students):
    arrows = {"holds": [], "fails": []}
    for claim in read_claims(MAP)[1]:
        if claim.family["students"] == students and claim.subject.asked:
            arrows[claim.expected].append((claim.subject.given[0], claim.subject.asked[0]))
    proved = nx.DiGraph(arrows["holds"])
    assert len(proved) == 8
    for a, b in permutations(proved, 2):
        refuted = any(
            nx.has_path(proved, stronger, a) and nx.has_path(proved, b, weaker)
            for stronger, weaker in arrows["fails"]
        )
        assert refuted != nx.has_path(proved, a, b), (a, b)
