"""Answers xcheck's requests, one line of JSON at a time."""

from __future__ import annotations

import json
import os
import traceback
from collections.abc import Callable, KeysView, Mapping
from typing import Any

from .loading import is_library, load, source_stamps

_DEEPEST = 4  # an allocation has two levels; the limit stops a value that contains itself


def main() -> None:
    # The code under test gets an empty stdin, and its stdout becomes stderr.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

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
    frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    frames = [frame for frame in frames if os.path.dirname(frame[0]) != os.path.dirname(__file__)]
    theirs = [frame for frame in frames if not is_library(frame[0])]
    if isinstance(error, RecursionError) and theirs:
        theirs = [max(sorted(set(theirs)), key=theirs.count)]  # the last frame is a matter of luck
    elif not isinstance(error, (ImportError, SyntaxError)):
        theirs = theirs or frames
    try:
        text = str(error)[:500]
    except Exception:
        text = ""
    where = f"{os.path.basename(theirs[-1][0])}:{theirs[-1][1]}" if theirs else ""
    return {"raised": type(error).__name__, "text": text, "where": where}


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
