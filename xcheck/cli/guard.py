"""Turns every way in which a command can stop into a message and the right exit code."""

import json
import os
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NoReturn

import click

from xcheck.cli.streams import emit, remark, safe_streams
from xcheck.model.errors import InputError

_BAD_INPUT, _UNKNOWN = 2, 3
_WORDS = "xcheck.words"


class Unsaved(InputError):
    """A file could not be written, but the result has been printed."""


class GuardedGroup(click.Group):
    """Its commands return their exit code."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_WORDS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> NoReturn:
        # A CI system cancels a job with SIGTERM, which deserves the same report as Ctrl-C.
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with safe_streams():
                sys.exit(self._exit_code(ctx))
        finally:
            signal.signal(signal.SIGTERM, previous)

    def _exit_code(self, ctx: click.Context) -> int:
        code, printed = _UNKNOWN, False
        try:
            return int(super().invoke(ctx))
        except click.exceptions.Exit:  # after --help
            raise
        except click.UsageError as error:
            code = _BAD_INPUT
            message = f"{error.format_message()} See '{(error.ctx or ctx).command_path} --help'."
        except InputError as error:
            code, message, printed = _BAD_INPUT, str(error), isinstance(error, Unsaved)
        except KeyboardInterrupt:
            message = "interrupted"
        except MemoryError:
            message = "out of memory"
        except Exception as error:  # Python's own exit code, 1, would read as `fails`
            if os.environ.get("XCHECK_DEBUG"):
                raise
            message = f"xcheck itself failed with {type(error).__name__}: {error}"
            message += " (XCHECK_DEBUG=1 shows where)"
        remark(f"{'Error' if code == _BAD_INPUT else 'unknown'}: {message}")
        words = ctx.meta[_WORDS]
        if "--json" in words and not printed:
            verdict = {"verdict": "unknown"} if code == _UNKNOWN else {}
            with suppress(InputError):
                emit(json.dumps({**verdict, "error": message, "warnings": []}))
        _replace_junit(words[0], self._legible_options(words), message)
        return code

    def _legible_options(self, words: list[str]) -> Mapping[str, Any]:
        """As much as can be read of a command line that may be wrong."""
        if (command := self.commands.get(words[0])) is None:
            return {}
        return command.make_context(
            words[0], words[1:], resilient_parsing=True, ignore_unknown_options=True
        ).params


def _replace_junit(command: str, options: Mapping[str, Any], message: str) -> None:
    """Or else the last run's file would speak for this one."""
    if options.get("junit"):
        from xcheck.cli.outputs import check_output
        from xcheck.formats.files import write_atomically
        from xcheck.reports.junit import junit_of_error

        with suppress(InputError):
            check_output("junit", options)
            write_atomically(options["junit"], junit_of_error(command, message))
