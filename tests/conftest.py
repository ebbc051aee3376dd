import json
import textwrap

import pytest
from click.testing import CliRunner

from xcheck.cli import main


@pytest.fixture
def workdir(tmp_path, monkeypatch):
    """An empty folder to work in, so that findings and relative paths land there."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def script(workdir):
    def script(name, text):
        (workdir / name).write_text(textwrap.dedent(text))
        return name

    return script


@pytest.fixture
def cli(workdir, monkeypatch):
    """Runs a command in this process. With --json, the result's `data` is what it printed."""
    monkeypatch.setenv("XCHECK_DEBUG", "1")

    def cli(*words):
        result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        if "--json" in words:
            result.data = json.loads(result.stdout)
        return result

    return cli
