"""Names the line of the user's code at which something happened."""

from __future__ import annotations

import linecache
import os
from types import FrameType

from .loading import is_library, is_standard

OWN_FOLDER = os.path.dirname(__file__)


def position_of(frame: FrameType | None) -> tuple[str, int]:
    """The innermost line of the user's own code, or failing that, of a library's."""
    frames = []
    while frame is not None:
        if os.path.dirname(frame.f_code.co_filename) != OWN_FOLDER:
            frames.append((frame.f_code.co_filename, frame.f_lineno))
        frame = frame.f_back
    frames = [one for one in frames if one[0] != "<string>"] or frames
    outside = [one for one in frames if not is_standard(one[0])] or frames
    return next((one for one in frames if not is_library(one[0])), outside[0])


def line_at(path: str, number: int) -> str:
    text = linecache.getline(path, number).strip()
    return f"{os.path.basename(path)}:{number}" + (f": {text[:120]}" if text else "")
