"""Claims and certificates as plain data."""

import gzip
import json
from pathlib import Path

from xcheck import verify
from xcheck.families.family import Family

EXAMPLE = Path(__file__).parents[3] / "instances" / "maximal-ef1-3x5.jsonl.gz"


def family_of(**options):
    return Family().having({"cap": "none", "graph": "none", **options})


def claim_of(properties=("feasible",), given=(), **options):
    line = {"format": 1, "properties": list(properties), "given": list(given)}
    return verify.Claim(line | {"family": family_of(**options).to_json()})


def lines_of(path):
    data = Path(path).read_bytes()
    text = gzip.decompress(data) if str(path).endswith(".gz") else data
    return list(map(json.loads, text.splitlines()))


def text_of(lines):
    return "".join(f"{json.dumps(line)}\n" for line in lines).encode()
