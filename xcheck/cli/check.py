from typing import Any

import click

from xcheck.cli import options


@click.command("check")
@click.argument("instance")
@click.argument("allocation")
@options.properties
@options.together(options.time, options.long_timeout, options.html, options.as_json)
def command(**arguments: Any) -> int:
    """Check ALLOCATION, with a witness for each failure.

    ALLOCATION is JSON or CSV, the output of allocate --json, or a finding.
    """
    from xcheck.api.single import check
    from xcheck.cli.reporting import report

    return report(check, **arguments)
