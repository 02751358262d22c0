"""The commands on numbers and formulas, and their help."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from .._calculator import non_terminating
from .._calculator.precision import PrecisionArguments
from .._typed.decoding import STANDARD_STREAM
from .._typed.operands import Arguments, split_binding
from .._typed.problems import quote
from . import _table_commands
from ._group import command, fixdec
from ._messages import emit, print_answer, print_response, print_result, reporting
from ._options import Command, arithmetic_flags, common_flags, connect, connection_flags, scale_flag

# Importing the commands on tables adds them to `fixdec`.
__all__ = ["_table_commands", "fixdec"]

_DEFAULT_SERVER = "127.0.0.1:50051"


@contextmanager
def _reading(decimal_mark: str | None) -> Iterator[Arguments]:
    with reporting() as warnings:
        yield Arguments(decimal_mark, warnings)


def _numbers(decimal_mark: str | None, summed: bool = False, **operands: str) -> list[str]:
    with _reading(decimal_mark) as arguments:
        return arguments.read(
            [arguments.one(field, text) for field, text in operands.items()], summed
        )


def _add_exact_pair(name: str, help: str, *examples: str) -> None:
    @command(name, *examples, help=help)
    @click.argument("a")
    @click.argument("b")
    @arithmetic_flags
    def run(
        a: str, b: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments
    ) -> None:
        call = getattr(connect(), name)
        print_result(call(*_numbers(decimal_mark, name != "mul", a=a, b=b), **precision), as_json)


_add_exact_pair("add", "Print A + B.", "add 0.1 0.2", "add 1.234,56 -5")
_add_exact_pair("sub", "Print A - B.", "sub 100 19.99", "sub -5 -7.5")
_add_exact_pair("mul", "Print A * B.", "mul 19.99 19% --scale 2", "mul @a.txt @b.txt")


@command("div", "div 1 8", "div 2 3 --scale 4 --rounding down")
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
    print_answer(non_terminating.divide(client, a, b, precision), as_json)


@command("divmod", "divmod 7.5 2", "divmod -7 2 --rounding floor")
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
    print_response(as_json, f"{quotient} {remainder}", quotient=quotient, remainder=remainder)


@command("round", "round 2.675 --scale 2 --rounding half-up", "round 1250 --scale -2")
@click.argument("a")
@arithmetic_flags
def round_(a: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments) -> None:
    """Print A at the scale, which is 0 by default."""
    print_result(connect().round(*_numbers(decimal_mark, a=a), **precision), as_json)


@command("compare", "compare 1.50 1.5", "compare -2 1e-3")
@click.argument("a")
@click.argument("b")
@common_flags
def compare(a: str, b: str, decimal_mark: str | None, as_json: bool) -> None:
    """Print -1 if A < B, 0 if they are equal, 1 if A > B."""
    order = connect().compare(*_numbers(decimal_mark, a=a, b=b))
    print_response(as_json, str(order), order=order)


@command("sum", "sum 19.99 5 -0.50", "sum @amounts.txt --scale 2", "sum < amounts.txt")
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
        numbers = arguments.read(arguments.many("value", values or [STANDARD_STREAM]), summed=True)
    print_result(client.sum(numbers, **precision), as_json)


@command("allocate", "allocate 100.00 1 1 1", "allocate 50 70% 20% 10% --scale 2")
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
    print_response(as_json, "\n".join(shares), shares=shares)


@command("eval", "eval '4 / 2.95 * 0.0295'", "eval 'net * (1 + vat)' net=19.99 vat=19% --scale 2")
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

    A formula has + - * / ^ ! and parentheses, percentages, and functions such as round, if and pmt;
    `help` in fixdec calc lists them. With no --scale the value is exact, or has 20 places.
    """
    from .._typed.formulas import TypedFormula

    values: dict[str, str] = {}
    for binding in bindings:
        name, value = split_binding(binding, "NAME=VALUE")
        if name in values:
            raise click.UsageError(f"{quote(name)} is bound twice")
        values[name] = value
    client = connect()
    with _reading(decimal_mark) as arguments:
        typed = TypedFormula(arguments.text(formula))
        operands = {name: arguments.one(name, value) for name, value in values.items()}
        expression, variables = arguments.read_formula(typed, operands)
    with typed.pointing_at_faults():
        print_answer(non_terminating.evaluate(client, expression, variables, precision), as_json)


@command("calc", "calc", "calc --scale 2 < formulas.txt", cls=Command)
@arithmetic_flags
def calc(decimal_mark: str | None, as_json: bool, precision: PrecisionArguments) -> None:
    """Answer a formula a line.

    NAME = FORMULA keeps an answer, and ans is the last one. In a terminal, help lists the functions
    and Ctrl-D leaves. With piped input, a bad line gives an empty line, and status 1 at the end.
    """
    from .._calculator.session import Session
    from ._calc import answer_piped_lines, converse

    session = Session(connect(), precision, decimal_mark)
    if sys.stdin and sys.stdin.isatty():
        from ._prompt import line_reader

        converse(session, as_json, line_reader(session.variables))
    elif not answer_piped_lines(session, as_json):
        click.get_current_context().exit(1)


@command("sqrt", "sqrt 2.25", "sqrt 2 --scale 50")
@click.argument("a")
@arithmetic_flags
def sqrt(a: str, decimal_mark: str | None, as_json: bool, precision: PrecisionArguments) -> None:
    """Print the square root of A.

    With no --scale it is exact, or has 20 places if it never ends.
    """
    client = connect()
    [a] = _numbers(decimal_mark, a=a)
    print_answer(non_terminating.evaluate(client, "sqrt(a)", {"a": a}, precision), as_json)


@command("health", "health", "health --server localhost:50051 --timeout 2", cls=Command)
@connection_flags(f"The server to ask, by default {_DEFAULT_SERVER}.")
def health() -> None:
    """Print SERVING if the server is, or exit with status 3."""
    connect(_DEFAULT_SERVER).check_health()
    emit("SERVING\n")
