"""The commands on tables, and their flags."""

import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click
from click import option

from .._typed.decoding import STANDARD_STREAM
from .._typed.operands import split_bindings
from ._group import command
from ._options import Flags, OperandCommand, arithmetic_flags, stack

if TYPE_CHECKING:
    from .._tables.reading.layout import TableOptions


class _FormulasCommand(OperandCommand):
    """Takes -amount as a formula, since only the table can tell that it is a name."""

    def is_flag(self, argument: str, bound: set[str]) -> bool:
        # The -o of `csv` is refused as a flag here, rather than read as a column.
        may_be_one = argument in ("-h", "-o") or argument.startswith("--")
        return may_be_one and super().is_flag(argument, bound)


def _known_encoding(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    try:
        "".encode(name or "utf-8")
    except (LookupError, ValueError):
        raise click.BadParameter(f"{name!r} is unknown; try utf-8, cp1250 or gbk") from None
    return name


def _one_character(ctx: click.Context, param: click.Parameter, text: str | None) -> str | None:
    text = "\t" if text in ("tab", r"\t") else text
    if text is None:
        return None
    # A byte that the terminal's encoding lacks arrives as half a surrogate pair.
    if len(text) != 1 or text.isalnum() or text in ' "-.\r\n' or "\ud800" <= text <= "\udfff":
        raise click.BadParameter("give tab, or one character such as ; or |")
    return text


def _with_options(run: Callable[..., None]) -> Callable[..., None]:
    """Passes the flags on how to read a table to the command as one `options`."""

    @wraps(run)
    def gather(*, file: str, na: tuple[str, ...], missing: str, **others: Any) -> None:
        from .._tables.reading.layout import TableOptions

        given = {name: others.pop(name, None) for name in TableOptions._fields}
        options = TableOptions(
            file if os.path.exists(file) else file.removeprefix("@"),
            empty_texts=frozenset(text.strip() for text in na),
            empty_is_zero=missing == "zero",
            **{name: value for name, value in given.items() if value is not None},
        )
        if options.no_header and options.header_line:
            raise click.UsageError("give --header-line or --no-header, not both")
        if not file and options != TableOptions(""):
            raise click.UsageError("the flags on how to read a table need --table")
        mark, on_server = others["flags"].decimal_mark, others["flags"].on_server
        run(options=options._replace(decimal_mark=mark, on_server=on_server), **others)

    return gather


_file = click.argument("file", type=click.Path(allow_dash=True, readable=False))
_table_flags = stack(
    option(
        "--where",
        metavar="CONDITION",
        multiple=True,
        help="""Count only the rows that meet this, such as 'kind = "sale"'. Repeatable.""",
    ),
    option(
        "--missing",
        type=click.Choice(["empty", "zero"]),
        default="empty",
        help="An empty cell leaves its row without a value (the default), or counts as 0.",
    ),
    option(
        "--na", metavar="TEXT", multiple=True, help="A cell with this text is empty. Repeatable."
    ),
    option(
        "--header-line",
        type=click.IntRange(1),
        metavar="N",
        help="The header's line. By default it is detected.",
    ),
    option(
        "--last-line",
        type=click.IntRange(1),
        callback=lambda _, __, line: line and min(line, sys.maxsize),
        metavar="N",
        help="The table's last line. Later ones are not read.",
    ),
    option("--worksheet", metavar="NAME", help="A workbook's worksheet. By default the first."),
    option("--no-header", is_flag=True, help="There is no header. [#3] is the third column."),
    option(
        "--encoding",
        metavar="NAME",
        callback=_known_encoding,
        help="The encoding of FILE. By default it is detected.",
    ),
    option(
        "--separator",
        metavar="CHARACTER",
        callback=_one_character,
        help="What separates the cells. A comma, semicolon, tab or | is detected.",
    ),
    arithmetic_flags,
    _with_options,
)


@command(
    "csv",
    "csv orders.csv 'total = qty * price' --scale 2",
    "csv orders.csv 'net = qty * [unit price]' 'vat = round(net * 19%, 2)' -o out.csv",
    "csv bank.csv 'balance += credit - debit' --missing zero",
    cls=click.Command,
)
@_file
@click.argument("assignments", nargs=-1, required=True, metavar="'NAME = FORMULA'...")
@option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True, dir_okay=False, readable=False),
    help="Write the table here, in its own encoding and line ends. It may be FILE.",
)
@_table_flags
def csv(
    assignments: tuple[str, ...], output: str | None, options: "TableOptions", flags: Flags
) -> None:
    """Compute columns of a table.

    Each assignment adds a column or fills the one of that name, and may use earlier ones. With +=
    it is a running total. FILE may be - for standard input. An empty cell gives an empty result. A
    bad one does too, and is reported.
    """
    from .._tables.plan import parse_assignment
    from ._tables import print_table

    parsed = list(map(parse_assignment, assignments))
    output = None if output == STANDARD_STREAM else output
    print_table(flags, options, parsed, output)


@command(
    "total",
    "total orders.csv 'qty * price' --scale 2",
    "total bank.csv debit credit --by category",
    "total bank.xlsx amount --where 'side = \"D\"' --last-line 40",
    "total export.csv '[#3]' --no-header",
    cls=_FormulasCommand,
)
@_file
@click.argument("formulas", nargs=-1, required=True, metavar="FORMULA...")
@option(
    "--by",
    metavar="NAME",
    multiple=True,
    help="Give totals for each value of this column. Repeatable.",
)
@_table_flags
def total(formulas: tuple[str, ...], options: "TableOptions", flags: Flags) -> None:
    """Add up columns or formulas over a table.

    Each total is exact, and rounded once. FILE may be - for standard input. Empty values are
    skipped. If a row is bad, no total is printed.
    """
    from ._tables import print_totals

    print_totals(flags, options, formulas)


@command(
    "sheet",
    "sheet @loan.sheet amount=200000 yearly=6% --scale 2",
    "sheet 'share = amount / sum(amount)' --table costs.csv --scale 4",
)
@click.argument("sheet")
@click.argument("bindings", nargs=-1, metavar="[NAME=VALUE]...")
@option("--table", "file", default="", metavar="FILE", help="The table with the sheet's columns.")
@option("--only", type=click.Choice(["rows", "groups", "values"]), help="Print only that part.")
@_table_flags
def sheet_(sheet: str, bindings: tuple[str, ...], **settings: Any) -> None:
    """Work out named steps, which stay exact.

    SHEET has a line NAME = FORMULA for each step, and may be @FILE or -. It prints the steps that
    have a value for each row, then those for each group, and then the single values.
    """
    from ._sheet import print_sheet

    print_sheet(sheet, split_bindings(bindings), **settings)
