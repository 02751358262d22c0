"""The `fixdec` command itself, which chooses among the others."""

from collections.abc import Callable
from typing import Any

import click

from ._messages import emit
from ._options import OperandCommand


class _Group(click.Group):
    """Takes `fixdec FORMULA` for `fixdec eval FORMULA`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else ""
        # A mistyped command or flag must stay bad usage.
        is_word_or_flag = first.isidentifier() or first.startswith("--") or first in ("", "-h")
        return super().parse_args(ctx, args if is_word_or_flag else ["eval", *args])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        try:
            return super().resolve_command(ctx, args)
        except click.UsageError as error:
            message = f"{error.format_message()} A formula of one word needs fixdec eval."
            raise click.UsageError(message, ctx) from None


def _examples(*lines: str) -> str:
    # \b keeps click from filling the lines into a paragraph.
    return "\b\nExamples:\n" + "\n".join(f"  fixdec {line}" for line in lines)


def _show_version(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if not wanted or ctx.resilient_parsing:
        return
    from importlib.metadata import version

    from fixdec_core.engine import load_engine

    try:
        emit(f"fixdec {version('fixdec')}, engine {load_engine()}\n")
    except ValueError as error:  # FIXDEC_ENGINE is bad.
        raise click.UsageError(str(error)) from None
    ctx.exit()


@click.group(
    cls=_Group,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_examples(
        "'80 * (1 + 19%)'",
        "div 2 3 --scale 4",
        "mul @a.txt @b.txt --server localhost:50051",
        "eval 'net * (1 + vat)' net=19.99 vat=19% --scale 2",
        "csv orders.csv 'total = qty * price' --scale 2",
        "total bank.csv amount --by category",
        "sheet @invoice.sheet --table lines.csv",
    ),
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the engine in use.",
)
def fixdec() -> None:
    """Exact decimal arithmetic, in this process or on a server.

    `fixdec FORMULA` is short for `fixdec eval FORMULA`.

    Type numbers as you would write them: -5, 1,234.56, 1.234,56, $5, (12.50), 19%. An operand
    @FILE is read from that file, and - from standard input.

    Exit status: 0 done, 1 bad input, 2 bad usage, 3 the server could not be reached, refused the
    caller or ran out of time.
    """


def command(
    name: str, *examples: str, cls: type[click.Command] = OperandCommand, **settings: Any
) -> Callable[[Any], click.Command]:
    """Adds a command to `fixdec`, with examples under its help."""
    return fixdec.command(name, cls=cls, epilog=_examples(*examples), **settings)
