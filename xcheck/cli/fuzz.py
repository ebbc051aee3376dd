from typing import Any

import click

from xcheck.cli import options


@click.command("fuzz")
@options.together(options.allocator("greedy and general"), options.python, options.command)
@options.together(options.mwis, options.properties, options.family, options.seed)
@click.option("--examples", type=int, metavar="N", help="How many instances, over all shards.")
@click.option("--corpus", multiple=True, metavar="DIR", help="Try these saved findings first.")
@click.option("--known", multiple=True, metavar="DIR", help="Report these faults, but pass.")
@options.together(options.assume, options.worst)
@click.option("--fail-fast", is_flag=True, help="Stop at the first finding.")
@options.together(options.time, options.call_timeout, options.shard, options.workers)
@options.together(options.junit, options.html, options.as_json)
def command(**arguments: Any) -> int:
    """Test an allocator on generated instances, and shrink what fails.

    With no code named, it cross-checks the built-in allocators against three exact engines.
    With neither --examples nor --time, it runs for 10 seconds.
    """
    from xcheck.api.campaigns import fuzz
    from xcheck.cli.reporting import report

    return report(fuzz, **arguments)
