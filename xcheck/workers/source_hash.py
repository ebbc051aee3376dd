"""Tells copies of xcheck apart, even under one version number."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def source_hash() -> str:
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
