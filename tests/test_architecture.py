"""The import contracts of pyproject.toml: imports point down, and the engines stay apart."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
LINT = "from importlinter.cli import lint_imports_command; lint_imports_command()"


def test_every_import_contract_is_kept():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    result = subprocess.run(
        [sys.executable, "-c", LINT, "--no-cache"], cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"{len(settings['tool']['importlinter']['contracts'])} kept, 0 broken" in result.stdout
