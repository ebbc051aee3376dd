from typing import Any

import click

from xcheck.cli import options


@click.command("allocate")
@click.argument("instance")
@options.together(options.allocator("auto"), options.python, options.command, options.properties)
@click.option("--trace", is_flag=True, help="Show every offer and its answer.")
@click.option("--out", "save", metavar="FILE", help="Save the allocation, as .json or .csv.")
@options.together(options.time, options.long_timeout, options.html, options.as_json)
def command(**arguments: Any) -> int:
    """Allocate INSTANCE, then check the result.

    INSTANCE is a JSON file, a folder with courses.csv and students.csv, or a finding.
    """
    from xcheck.api.single import allocate
    from xcheck.cli.reporting import report

    return report(allocate, **arguments)
