"""Turns every way in which a command can stop into a message and the right exit code."""

import io
import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import click

from xcheck.model.errors import InputError
from xcheck.reports.text import printable

_BAD_INPUT, _UNKNOWN = 2, 3


class GuardedGroup(click.Group):
    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        assert cmd.callback is not None
        cmd.callback = _guarded(str(cmd.name), cmd.callback)
        super().add_command(cmd, name)


def _guarded(name: str, callback: Callable[..., int]) -> Callable[..., None]:
    @wraps(callback)
    def run(**options: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        # A CI system cancels a job with SIGTERM, which deserves the same report as Ctrl-C.
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            code = callback(**options)
        except InputError as error:
            code = _stop(name, options, _BAD_INPUT, str(error))
        except KeyboardInterrupt:
            code = _stop(name, options, _UNKNOWN, "interrupted")
        except MemoryError:
            code = _stop(name, options, _UNKNOWN, "out of memory")
        except Exception as error:  # Python's own exit code, 1, would read as `fails`
            if os.environ.get("XCHECK_DEBUG"):
                raise
            cause = f"xcheck itself failed with {type(error).__name__}: {error}"
            code = _stop(name, options, _UNKNOWN, f"{cause} (XCHECK_DEBUG=1 shows where)")
        finally:
            signal.signal(signal.SIGTERM, previous)
        sys.exit(code)

    return run


def emit(text: str, *, err: bool = False) -> None:
    """A reader that has gone, such as `head`, must not change the exit code."""
    try:
        click.echo(text, err=err)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2 if err else 1)


def inputs_of(options: dict[str, Any]) -> list[str]:
    named = [options.get(key) for key in ("instance", "allocation", "file")]
    return [*filter(None, named), *options.get("paths", ())]


def _stop(name: str, options: dict[str, Any], code: int, message: str) -> int:
    emit(f"{'Error' if code == _BAD_INPUT else 'unknown'}: {printable(message)}", err=True)
    if options.get("as_json"):
        verdict = {"verdict": "unknown"} if code == _UNKNOWN else {}
        emit(json.dumps({**verdict, "error": message}))
    if options.get("junit"):  # or else the last run's file would speak for this one
        from xcheck.formats.destinations import check_writable
        from xcheck.formats.files import write_atomically
        from xcheck.reports.junit import junit_of_error

        with suppress(InputError):
            check_writable(options["junit"], sparing=inputs_of(options))
            write_atomically(options["junit"], junit_of_error(name, message))
    return code
