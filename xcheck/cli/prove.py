from typing import Any

import click

from xcheck.cli import options


@click.command("prove")
@options.together(options.allocator("greedy"), options.python, options.properties, options.family)
@click.option(
    "--given", multiple=True, metavar="NAME", help="In place of an allocator: all that have it."
)
@options.together(options.assume, options.worst, options.certificate)
@options.together(options.time, options.call_timeout, options.shard, options.workers)
@options.together(options.unused_seed, options.junit, options.html, options.as_json)
def command(**arguments: Any) -> int:
    """Prove an allocator for all utilities in a family.

    A run that is cut short resumes from --out.
    """
    from xcheck.api.proving import prove
    from xcheck.cli.reporting import report

    return report(prove, **arguments)
