from typing import Any

import click

from xcheck.cli import options
from xcheck.cli.help import Command


@click.command("mwis", cls=Command, epilog="xcheck mwis instance.json --student s1")
@options.path("instance")
@click.option("--student", required=True, metavar="ID", help="Whose best bundle.")
@click.option(
    "--engine", type=click.Choice(["dp", "cpsat", "milp", "brute"]), help="Use only this."
)
@options.together(options.time, options.as_json)
def command(**arguments: Any) -> int:
    """Find one student's best bundle, on every engine."""
    from xcheck.api.single import mwis
    from xcheck.cli.reporting import report

    return report(mwis, **arguments)
