"""Shell completion: the command that prints the script, and the words that it offers."""

import click
from click.shell_completion import CompletionItem, get_completion_class

from xcheck.cli.help import Command
from xcheck.cli.streams import emit


@click.command("completion", cls=Command, epilog='eval "$(xcheck completion bash)"')
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> int:
    """Print a script that completes commands in your shell."""
    script = get_completion_class(shell)
    assert script is not None
    emit(script(context.find_root().command, {}, "xcheck", "_XCHECK_COMPLETE").source())
    return 0


def file_names(_: click.Context, __: click.Parameter, start: str) -> list[CompletionItem]:
    return [CompletionItem(start, type="file")]


def property_names(_: click.Context, __: click.Parameter, start: str) -> list[CompletionItem]:
    from xcheck.model.part import parse_part
    from xcheck.properties.catalogue import is_property, meanings

    names = {parse_part(start).prefix + name: meaning for name, meaning in meanings().items()}
    return [
        CompletionItem(name, help=meaning)
        for name, meaning in names.items()
        if name.startswith(start) and is_property(name)
    ]


def allocator_names(_: click.Context, __: click.Parameter, start: str) -> list[CompletionItem]:
    from xcheck.allocators.registry import BUILT_IN_NAMES

    names = [CompletionItem(name) for name in BUILT_IN_NAMES if name.startswith(start)]
    return names or [CompletionItem(start, type="file")]
