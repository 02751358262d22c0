"""The commands and their help."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from .._calculator import non_terminating
from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._results import Result
from .._typed.decoding import STANDARD_STREAM
from .._typed.formulas import pointing_into, split_binding
from .._typed.operands import Arguments
from .._typed.problems import quote
from ._messages import emit, reporting, say
from ._options import (
    Command,
    OperandCommand,
    arithmetic_flags,
    common_flags,
    connect,
    connection_flags,
    has_server,
    scale_flag,
)

_DEFAULT_SERVER = "127.0.0.1:50051"


def _examples(*lines: str) -> str:
    # \b keeps click from filling the lines into a paragraph.
    return "\b\nExamples:\n" + "\n".join(f"  fixdec {line}" for line in lines)


def _show_version(ctx: click.Context, param: click.Parameter, wanted: bool) -> None:
    if not wanted or ctx.resilient_parsing:
        return
    from importlib.metadata import version

    from .._local import engine_name

    try:
        emit(f"fixdec {version('fixdec')}, engine {engine_name()}\n")
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    ctx.exit()


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_examples(
        "div 2 3 --scale 4",
        "mul @a.txt @b.txt --server localhost:50051",
        "eval 'net * (1 + vat)' net=19.99 vat=19% --scale 2",
        "csv orders.csv 'total = qty * price' --scale 2",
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

    Type numbers as you would write them: -5, 1,234.56, 1.234,56, $5, (12.50), 19%. An operand
    @FILE is read from that file, and - from standard input.

    Exit status: 0 done, 1 bad input, 2 bad usage, 3 the server could not be reached, refused the
    caller or ran out of time.
    """


def _command(name: str, *examples: str, **settings: Any) -> Callable[[Any], click.Command]:
    return fixdec.command(name, cls=OperandCommand, epilog=_examples(*examples), **settings)


@contextmanager
def _reading(decimal_mark: str | None) -> Iterator[Arguments]:
    with reporting() as warnings:
        yield Arguments(decimal_mark, warnings)


def _answer(call: Callable[[PrecisionArguments], Result], precision: PrecisionArguments) -> Result:
    result, places = non_terminating.answer(call, precision)
    if places:
        say(f"Note: rounded to {places:,} places, as the answer never ends; --scale sets how many")
    return result


def _numbers(decimal_mark: str | None, **operands: str) -> list[str]:
    with _reading(decimal_mark) as arguments:
        return arguments.read([arguments.one(field, text) for field, text in operands.items()])


def _print(as_json: bool, plain: str, **response: object) -> None:
    if as_json:
        import json

        plain = json.dumps(response)
    emit(f"{plain}\n")


def _print_result(as_json: bool, result: Result) -> None:
    _print(as_json, str(result), result=str(result), inexact=result.inexact)


def _add_exact_pair(name: str, help: str, *examples: str) -> None:
    @_command(name, *examples, help=help)
    @click.argument("a")
    @click.argument("b")
    @arithmetic_flags
    def command(
        a: str, b: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments
    ) -> None:
        call = getattr(connect(), name)
        _print_result(as_json, call(*_numbers(decimal_mark, a=a, b=b), **precision))


_add_exact_pair("add", "Print A + B.", "add 0.1 0.2", "add 1.234,56 -5")
_add_exact_pair("sub", "Print A - B.", "sub 100 19.99", "sub -5 -7.5")
_add_exact_pair("mul", "Print A * B.", "mul 19.99 19% --scale 2", "mul @a.txt @b.txt")


@_command("div", "div 1 8", "div 2 3 --scale 4 --rounding down")
@click.argument("a")
@click.argument("b")
@arithmetic_flags
def div(
    a: str, b: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments
) -> None:
    """Print A / B.

    With no --scale it is exact, or has 20 places if it never ends.
    """
    client = connect()
    a, b = _numbers(decimal_mark, a=a, b=b)
    result = _answer(lambda asked: client.div(a, b, **asked), precision)
    _print_result(as_json, result)


@_command("divmod", "divmod 7.5 2", "divmod -7 2 --rounding floor")
@click.argument("a")
@click.argument("b")
@arithmetic_flags
def divmod_(
    a: str, b: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments
) -> None:
    """Print the quotient of A / B and the exact remainder.

    By default the quotient is whole and rounded down (toward zero).
    """
    results = connect().divmod(*_numbers(decimal_mark, a=a, b=b), **precision)
    quotient, remainder = map(str, results)
    _print(as_json, f"{quotient} {remainder}", quotient=quotient, remainder=remainder)


@_command("round", "round 2.675 --scale 2 --rounding half-up", "round 1250 --scale -2")
@click.argument("a")
@arithmetic_flags
def round_(a: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments) -> None:
    """Print A at the scale, which is 0 by default."""
    _print_result(as_json, connect().round(*_numbers(decimal_mark, a=a), **precision))


@_command("compare", "compare 1.50 1.5", "compare -2 1e-3")
@click.argument("a")
@click.argument("b")
@common_flags
def compare(a: str, b: str, decimal_mark: str | None, as_json: bool) -> None:
    """Print -1 if A < B, 0 if they are equal, 1 if A > B."""
    order = connect().compare(*_numbers(decimal_mark, a=a, b=b))
    _print(as_json, str(order), order=order)


@_command("sum", "sum 19.99 5 -0.50", "sum @amounts.txt --scale 2", "sum < amounts.txt")
@click.argument("values", nargs=-1, metavar="[VALUE]...")
@arithmetic_flags
def sum_(
    values: tuple[str, ...], decimal_mark: str | None, as_json: bool, precision: PrecisionArguments
) -> None:
    """Print the sum of the values, rounded once.

    @FILE and - hold one number a line. With no values, standard input is read.
    """
    if not values and sys.stdin and sys.stdin.isatty():
        raise click.UsageError("give the values, or @FILE, or - to type them one a line")
    client = connect()
    with _reading(decimal_mark) as arguments:
        numbers = arguments.read(arguments.many("value", values or [STANDARD_STREAM]))
    _print_result(as_json, client.sum(numbers, **precision))


@_command("allocate", "allocate 100.00 1 1 1", "allocate 50 70% 20% 10% --scale 2")
@click.argument("amount")
@click.argument("weights", nargs=-1, required=True, metavar="WEIGHT...")
@scale_flag
@common_flags
def allocate(
    amount: str,
    weights: tuple[str, ...],
    scale: int | None,
    decimal_mark: str | None,
    as_json: bool,
) -> None:
    """Split AMOUNT by weights, and print a share a line.

    The shares add up to the amount exactly, and have its scale by default. @FILE and - hold one
    weight a line.
    """
    client = connect()
    with _reading(decimal_mark) as arguments:
        numbers = arguments.read(
            [arguments.one("amount", amount), *arguments.many("weight", weights)]
        )
    shares = list(map(str, client.allocate(numbers[0], numbers[1:], scale=scale)))
    _print(as_json, "\n".join(shares), shares=shares)


@_command("eval", "eval '4 / 2.95 * 0.0295'", "eval 'net * (1 + vat)' net=19.99 vat=19% --scale 2")
@click.argument("formula")
@click.argument("bindings", nargs=-1, metavar="[NAME=VALUE]...")
@arithmetic_flags
def eval_(
    formula: str,
    bindings: tuple[str, ...],
    decimal_mark: str | None,
    as_json: bool,
    precision: PrecisionArguments,
) -> None:
    """Print a formula's value, rounded once.

    A formula has + - * / ^ ! and brackets, and the functions abs, ceil, exp, floor, ln, log10,
    max, min, mod, round, sqrt and trunc. With no --scale the value is exact, or has 20 places if
    it never ends.
    """
    values: dict[str, str] = {}
    for binding in bindings:
        name, value = split_binding(binding, "NAME=VALUE")
        if name in values:
            raise click.UsageError(f"{quote(name)} is bound twice")
        values[name] = value
    client = connect()
    with _reading(decimal_mark) as arguments:
        formula = arguments.text(formula)
        numbers = arguments.read([arguments.one(name, value) for name, value in values.items()])
    variables = dict(zip(values, numbers, strict=True))
    _print_result(as_json, _evaluate(client, formula, variables, precision))


@_command("sqrt", "sqrt 2.25", "sqrt 2 --scale 50")
@click.argument("a")
@arithmetic_flags
def sqrt(a: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments) -> None:
    """Print the square root of A.

    With no --scale it is exact, or has 20 places if it never ends.
    """
    client = connect()
    [a] = _numbers(decimal_mark, a=a)
    _print_result(as_json, _evaluate(client, "sqrt(a)", {"a": a}, precision))


def _evaluate(
    client: Client, formula: str, variables: dict[str, str], precision: PrecisionArguments
) -> Result:
    with pointing_into(formula):
        return _answer(lambda asked: client.evaluate(formula, variables, **asked), precision)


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


@fixdec.command(
    cls=Command,
    epilog=_examples(
        "csv orders.csv 'total = qty * price' --scale 2",
        "csv orders.csv 'net = qty * [unit price]' 'vat = round(net * 0.19, 2)' -o out.csv",
    ),
)
@click.argument("file", type=click.Path(allow_dash=True, readable=False))
@click.argument("assignments", nargs=-1, required=True, metavar="'NAME = FORMULA'...")
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True, dir_okay=False, readable=False),
    help="Write the table here, in its own encoding and line ends. It may be FILE.",
)
@click.option(
    "--encoding",
    metavar="NAME",
    callback=_known_encoding,
    help="The encoding of FILE. By default it is detected.",
)
@click.option(
    "--separator",
    metavar="CHARACTER",
    callback=_one_character,
    help="What separates the cells. A comma, semicolon, tab or | is detected.",
)
@arithmetic_flags
def csv(
    file: str,
    assignments: tuple[str, ...],
    output: str | None,
    encoding: str | None,
    separator: str | None,
    decimal_mark: str | None,
    as_json: bool,
    precision: PrecisionArguments,
) -> None:
    """Compute columns of a table.

    Each assignment adds a column or fills the one of that name, and may use earlier ones. FILE
    may be - for standard input. An empty cell gives an empty result. A bad one does too, and is
    reported.
    """
    from .._tables.assignments import parse_assignment
    from .._tables.table import TableOptions
    from ._tables import print_table

    path = file if os.path.exists(file) else file.removeprefix("@")
    output = None if output == STANDARD_STREAM else output
    parsed = list(map(parse_assignment, assignments))
    options = TableOptions(separator, decimal_mark, has_server(), output is not None)
    print_table(connect(), path, encoding, parsed, precision, options, output, as_json)


@fixdec.command(epilog=_examples("health", "health --server localhost:50051 --timeout 2"))
@connection_flags(f"The server to ask, by default {_DEFAULT_SERVER}.")
def health() -> None:
    """Print SERVING if the server is, or exit with status 3."""
    connect(_DEFAULT_SERVER).check_health()
    emit("SERVING\n")
