"""The options that commands share. Their names are those of the Python API's arguments."""

from collections.abc import Callable
from typing import Any

import click

from xcheck.properties.catalogue import DEFAULT_PROPERTY, PROPERTY_NAMES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def timeout(text: str, default: float | None = None) -> Decorator:
    return click.option("--timeout", type=float, default=default, metavar="SECONDS", help=text)


def allocator(default: str) -> Decorator:
    return click.option(
        "--allocator",
        metavar="NAME",
        help="greedy, greedy-phase1, general, auto, file.py:fn, module:fn or fairpyx:NAME. "
        f"Default: {default}.",
    )


def _range(name: str, text: str) -> Decorator:
    return click.option(f"--{name}", metavar="A..B", help=text)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
html = click.option("--html", metavar="FILE", help="Write a self-contained page.")
junit = click.option("--junit", metavar="FILE", help="Write a JUnit XML report.")
time = click.option("--time", type=float, metavar="SECONDS", help="Limit for the whole run.")
seed = click.option("--seed", type=int, metavar="N", help="Default: a new one each run.")
properties = click.option(
    "--property",
    "properties",
    multiple=True,
    metavar="NAME",
    help=f"May be repeated. One of {', '.join(PROPERTY_NAMES)}, or your own file.py:fn. "
    f"Default: {DEFAULT_PROPERTY}.",
)
python = click.option("--python", metavar="PATH", help="Run the function in this interpreter.")
command = click.option(
    "--command", metavar="TEXT", help="An allocator in any language: JSON lines in and out."
)
mwis = click.option("--mwis", metavar="FILE.py:FN", help="Your own MWIS^k, to check.")
assume = click.option("--assume", metavar="FILE.py:FN", help="Only instances where it is true.")
worst = click.option("--worst", metavar="NAME", help="Find this property's worst factor.")
certificate = click.option("--certificate", metavar="FILE", help="Write a proof for `verify`.")
call_timeout = timeout("Limit for one call of your code. Default: 5.")
long_timeout = timeout("Limit for one call of your code. Default: 600.", 600)
shard = click.option("--shard", metavar="I/N", help="Do only part I of N, counting from 1.")
workers = together(
    click.option(
        "--workers", type=int, default=1, metavar="N", help="Local processes. Default: 1."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler's workers."),
    click.option(
        "--out",
        default="findings",
        metavar="DIR",
        help="For findings and progress. Default: findings.",
    ),
)
family = together(
    _range("students", "A number or a range, as are the next four."),
    _range("courses", "How many courses."),
    _range("cap", "The most courses that a student takes, or 'none'."),
    _range("seats", "Seats in each course."),
    _range("utility", "Each utility."),
    click.option(
        "--graph", type=click.Choice(["interval", "weekly", "any", "none"]), help="The conflicts."
    ),
    click.option("--identical/--no-identical", default=None, help="One utility for all students."),
    click.option("--uniform-caps/--no-uniform-caps", default=None, help="One cap for all."),
    click.option("--forbidden/--no-forbidden", default=None, help="Forbid some courses to some."),
    _range("credits", "Each course's credits."),
    _range("credit-cap", "The most credits that a student takes."),
    click.option("--categories", type=int, metavar="N", help="Put each course in one of N."),
    _range("category-cap", "The most courses of one category that a student takes."),
    click.option("--sorted/--no-sorted", default=None, help="List courses by end time."),
    click.option("--equal-totals/--no-equal-totals", default=None, help="Utilities have one sum."),
)
# So that one set of run options fits every campaign, though nothing in these is random.
unused_seed = click.option("--seed", type=int, hidden=True, expose_value=False)
