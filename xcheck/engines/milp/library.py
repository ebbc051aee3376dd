"""PuLP, imported without highspy.

PuLP imports highspy if it is installed, and once highspy 1.15 is loaded OR-Tools cannot be.
"""

import sys

_hidden = "highspy" not in sys.modules
if _hidden:
    sys.modules["highspy"] = None  # type: ignore[assignment]  # makes its import fail
try:
    import pulp
finally:
    if _hidden:
        del sys.modules["highspy"]

__all__ = ["pulp"]
