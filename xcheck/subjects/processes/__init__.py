"""Child processes that trade lines with us, on POSIX systems and on any other."""

import os
from collections.abc import Sequence

from xcheck.subjects.hook import Hook
from xcheck.subjects.processes.child import Child
from xcheck.subjects.processes.portable import PortableChild


def spawn(words: Sequence[str], hook: Hook) -> Child:
    """Raises OSError if the program cannot be started."""
    if not os.environ.get("XCHECK_PORTABLE"):
        try:
            from xcheck.subjects.processes.posix import PosixChild
        except ImportError:
            pass
        else:
            return PosixChild(words, hook)
    return PortableChild(words, hook)
