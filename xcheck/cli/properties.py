import click

from xcheck.cli import options
from xcheck.cli.help import Command
from xcheck.cli.streams import emit


@click.command("properties", cls=Command, epilog="xcheck properties")
@options.as_json
def command(as_json: bool) -> int:
    """List the properties, each with its meaning."""
    from xcheck.formats.json_text import dump_json
    from xcheck.properties.catalogue import allows_chores, meanings, takes_factor
    from xcheck.reports.text import wrapped

    if as_json:
        rows = [
            {
                "name": name,
                "meaning": text,
                "factor": takes_factor(name),
                "chores": allows_chores(name),
            }
            for name, text in meanings().items()
        ]
        emit(dump_json({"properties": rows, "warnings": []}))
        return 0
    for name, text in meanings().items():
        emit(wrapped(text, f"{name:<13}{'.F'[takes_factor(name)]}{'.C'[allows_chores(name)]}  "))
    emit("\nF: a factor may stand before it, as in 3/4-mms, and it may follow --worst.")
    emit("C: it has a meaning with chores, which are courses of negative utility.")
    return 0
