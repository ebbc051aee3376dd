"""Finds a CBC that runs on this machine."""

import shutil
import subprocess
from functools import cache

from xcheck.engines.milp.library import pulp
from xcheck.model.errors import Undecided

_CURE = (
    "Put a working `cbc` on PATH: `brew install cbc`, `apt install coinor-cbc` "
    "or `conda install -c conda-forge coin-or-cbc`"
)
_START_SECONDS = 20


def cbc_path() -> str:
    """The one that PuLP bundles, or else the one on PATH. Abstains with the cause and the cure."""
    bundled = str(pulp.PULP_CBC_CMD.pulp_cbc_path)
    if (cause := _why_not(bundled)) is None:
        return bundled
    installed = shutil.which("cbc")
    if installed and _why_not(installed) is None:
        return installed
    other = f"nor can {installed} ({_why_not(installed)})" if installed else "and there is no other"
    raise Undecided(f"the CBC that comes with PuLP cannot run here ({cause}), {other}. {_CURE}")


@cache
def _why_not(path: str) -> str | None:
    try:
        run = subprocess.run(
            [path, "-quit"], stdin=subprocess.DEVNULL, capture_output=True, timeout=_START_SECONDS
        )
    except OSError as error:
        return error.strerror or type(error).__name__
    except subprocess.TimeoutExpired:
        return f"it did not start in {_START_SECONDS} s"
    return f"it exits with code {run.returncode}" if run.returncode else None
