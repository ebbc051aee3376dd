"""Answers xcheck's requests, one line of JSON at a time."""

from __future__ import annotations

import json
import os
import sys
import traceback
from collections.abc import Callable, KeysView, Mapping
from itertools import takewhile
from typing import Any

from .greeting import GREETING
from .loading import is_installed, is_library, load, source_stamps

_DEEPEST = 4  # an allocation has two levels; the limit stops a value that contains itself


def main() -> None:
    # The code under test gets an empty stdin, and its stdout becomes stderr.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which can print any text, whatever the locale
    replies.write(b"\n" + GREETING + b"\n")
    replies.flush()

    def send(reply: object) -> None:
        replies.write(json.dumps(reply).encode() + b"\n")
        replies.flush()

    try:
        function = load(json.loads(requests.readline()))
    except BaseException as error:
        send(_raised(error))
        return
    send({"value": "ready"})
    for line in requests:
        request = json.loads(line)
        if "calls" in request:
            for arguments in request["calls"]:
                send(attempt(function, arguments))
        elif "symbolic" in request:
            from .twin_run import twin_run

            send({"value": twin_run(lambda given: attempt(function, given), **request["symbolic"])})
        else:
            send({"value": source_stamps()})


def attempt(function: Callable[..., object], arguments: list[Any]) -> dict[str, Any]:
    try:
        return {"value": _jsonable(function(*arguments), _DEEPEST)}
    except BaseException as error:
        return _raised(error)


def _raised(error: BaseException) -> dict[str, Any]:
    try:
        text = str(error)[:500]
    except Exception:
        text = ""
    where = ", in ".join(f"{os.path.basename(path)}:{line}" for path, line in _places(error))
    return {"raised": type(error).__name__, "text": text, "where": where}


def _places(error: BaseException) -> list[tuple[str, int]]:
    """The user's last line, and the last in an installed package, which a wrapper may only call."""
    trace = traceback.walk_tb(error.__traceback__)
    frames = [(frame.f_code.co_filename, line) for frame, line in trace]
    frames = [frame for frame in frames if os.path.dirname(frame[0]) != os.path.dirname(__file__)]
    # Generated code, such as the methods of a dataclass, has no file to look at.
    frames = [frame for frame in frames if frame[0] != "<string>"] or frames
    theirs = [frame for frame in frames if not is_library(frame[0])]
    if isinstance(error, RecursionError) and frames:  # the last frame is a matter of luck
        return [max(sorted(set(frames)), key=frames.count)]
    if isinstance(error, (ImportError, SyntaxError)):
        return theirs[-1:]
    deeper = takewhile(lambda frame: is_library(frame[0]), reversed(frames))
    installed = [frame for frame in deeper if is_installed(frame[0])]
    return theirs[-1:] + installed[:1] or frames[-1:]


def _jsonable(value: Any, depth: int) -> object:
    """What JSON has no form for becomes text in angle brackets, which is no id and no list."""
    if value is None or type(value) in (str, bool, float):
        return value
    if type(value) is int and abs(value) < 10**100:
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if depth:
        if isinstance(value, (list, tuple)):
            return [item if type(item) is str else _jsonable(item, depth - 1) for item in value]
        if isinstance(value, Mapping):
            return {_key(key): _jsonable(item, depth - 1) for key, item in value.items()}
        if isinstance(value, (set, frozenset, KeysView)):
            return sorted((_jsonable(item, depth - 1) for item in value), key=str)
        if type(value).__module__ == "numpy":
            return _jsonable(value.tolist(), depth - 1)
    return f"<{type(value).__name__}>"


def _key(key: object) -> str:
    return key if isinstance(key, str) else f"<{type(key).__name__}>"
