"""Machines on which the CBC that PuLP bundles cannot run."""

import sys

import pytest

import xcheck
from tests.samples import untimed
from xcheck.engines.milp.executable import cbc_path
from xcheck.engines.milp.library import pulp

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="writes POSIX executables")
INSTANCE = untimed([(1, 2)] * 2)
BROKEN = {"Exec format error": b"\xcf\xfa\xed\xfe", "code 127": b"#!/bin/sh\nexit 127\n"}


@pytest.fixture(params=BROKEN)
def broken(request, tmp_path, monkeypatch):
    """The cause, and a CBC that works. PATH is a folder with nothing in it."""
    working, program = cbc_path(), tmp_path / "bundled"
    program.write_bytes(BROKEN[request.param])
    program.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(program))
    monkeypatch.setenv("PATH", str(tmp_path))
    return request.param, working


def test_a_warning_gives_the_cause_and_the_cure(broken):
    for result in (xcheck.fuzz(seed=1, examples=4), xcheck.search(INSTANCE)):
        [warning] = result.warnings
        assert result.verdict in ("holds", "exists")
        assert broken[0] in warning and "`cbc` on PATH" in warning
    assert broken[0] in xcheck.search(INSTANCE, engine="milp").abstained["milp"]


def test_another_cbc_is_used(broken, tmp_path):
    (tmp_path / "cbc").symlink_to(broken[1])
    result = xcheck.search(INSTANCE)
    assert "milp" in result.engines and not result.warnings
