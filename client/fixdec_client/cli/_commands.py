"""The commands on numbers and formulas, and their help."""

import sys
from typing import Any

import click

from .._calculator import non_terminating
from .._typed.decoding import STANDARD_STREAM
from .._typed.operands import Arguments, split_bindings
from . import _options, _table_commands
from ._group import command, fixdec
from ._messages import emit, print_answer, print_response, print_result, warn
from ._options import Flags, arithmetic_flags, common_flags

# Importing the commands on tables adds them to `fixdec`.
__all__ = ["_table_commands", "fixdec"]

_DEFAULT_SERVER = "127.0.0.1:50051"
_two_operands = _options.stack(click.argument("a"), click.argument("b"))


def _numbers(flags: Flags, summed: bool = False, **operands: str) -> list[str]:
    arguments = Arguments(flags.decimal_mark, warn)
    return arguments.read([arguments.one(*operand) for operand in operands.items()], summed)


def _add_exact_pair(name: str, help: str, *examples: str) -> None:
    @command(name, *examples, help=help)
    @_two_operands
    @arithmetic_flags
    def run(a: str, b: str, flags: Flags) -> None:
        operands = _numbers(flags, name != "mul", a=a, b=b)
        print_result(getattr(flags.client, name)(*operands, **flags.precision), flags.as_json)


_add_exact_pair("add", "Print A + B.", "add 0.1 0.2", "add 1.234,56 -5")
_add_exact_pair("sub", "Print A - B.", "sub 100 19.99", "sub -5 -7.5")
_add_exact_pair("mul", "Print A * B.", "mul 19.99 19% --scale 2", "mul @a.txt @b.txt")


@command("div", "div 1 8", "div 2 3 --scale 4 --rounding down")
@_two_operands
@arithmetic_flags
def div(a: str, b: str, flags: Flags) -> None:
    """Print A / B.

    With no --scale it is exact, or has 20 places if it never ends.
    """
    a, b = _numbers(flags, a=a, b=b)
    print_answer(non_terminating.divide(flags.client, a, b, flags.precision), flags.as_json)


@command("divmod", "divmod 7.5 2", "divmod -7 2 --rounding floor")
@_two_operands
@arithmetic_flags
def divmod_(a: str, b: str, flags: Flags) -> None:
    """Print the quotient of A / B and the exact remainder.

    By default the quotient is whole and rounded down (toward zero).
    """
    results = flags.client.divmod(*_numbers(flags, a=a, b=b), **flags.precision)
    quotient, remainder = map(str, results)
    print_response(flags.as_json, f"{quotient} {remainder}", quotient=quotient, remainder=remainder)


@command("round", "round 2.675 --scale 2 --rounding half-up", "round 1250 --scale -2")
@click.argument("a")
@arithmetic_flags
def round_(a: str, flags: Flags) -> None:
    """Print A at the scale, which is 0 by default."""
    print_result(flags.client.round(*_numbers(flags, a=a), **flags.precision), flags.as_json)


@command("compare", "compare 1.50 1.5", "compare -2 1e-3")
@_two_operands
@common_flags
def compare(a: str, b: str, flags: Flags) -> None:
    """Print -1 if A < B, 0 if they are equal, 1 if A > B."""
    order = flags.client.compare(*_numbers(flags, a=a, b=b))
    print_response(flags.as_json, str(order), order=order)


@command("sum", "sum 19.99 5 -0.50", "sum @amounts.txt --scale 2", "sum < amounts.txt")
@click.argument("values", nargs=-1, metavar="[VALUE]...")
@arithmetic_flags
def sum_(values: tuple[str, ...], flags: Flags) -> None:
    """Print the sum of the values, rounded once.

    @FILE and - hold one number a line. With no values, standard input is read.
    """
    if not values and sys.stdin and sys.stdin.isatty():
        raise click.UsageError("give the values, or @FILE, or - to type them one a line")
    arguments = Arguments(flags.decimal_mark, warn)
    numbers = arguments.read(arguments.many("value", values or [STANDARD_STREAM]), summed=True)
    print_result(flags.client.sum(numbers, **flags.precision), flags.as_json)


@command("allocate", "allocate 100.00 1 1 1", "allocate 50 70% 20% 10% --scale 2")
@click.argument("amount")
@click.argument("weights", nargs=-1, required=True, metavar="WEIGHT...")
@_options.scale_flag
@common_flags
def allocate(amount: str, weights: tuple[str, ...], flags: Flags) -> None:
    """Split AMOUNT by weights, and print a share a line.

    The shares add up to the amount exactly, and have its scale by default. @FILE and - hold one
    weight a line.
    """
    arguments = Arguments(flags.decimal_mark, warn)
    typed = [arguments.one("amount", amount), *arguments.many("weight", weights)]
    whole, *parts = arguments.read(typed)
    shares = list(map(str, flags.client.allocate(whole, parts, scale=flags.precision["scale"])))
    print_response(flags.as_json, "\n".join(shares), shares=shares)


@command("eval", "eval '4 / 2.95 * 0.0295'", "eval 'net * (1 + vat)' net=19.99 vat=19% --scale 2")
@click.argument("formula")
@click.argument("bindings", nargs=-1, metavar="[NAME=VALUE]...")
@arithmetic_flags
def eval_(formula: str, bindings: tuple[str, ...], flags: Flags) -> None:
    """Print a formula's value, rounded once.

    A formula has + - * / ^ ! and parentheses, percentages, and functions such as round, if and pmt;
    `help` in fixdec calc lists them. With no --scale the value is exact, or has 20 places.
    """
    from .._typed.formulas import TypedFormula

    values = split_bindings(bindings)
    arguments = Arguments(flags.decimal_mark, warn)
    typed = TypedFormula(arguments.text(formula))
    expression, variables = arguments.read_formula(typed, values)
    with typed.pointing_at_faults():
        answer = non_terminating.evaluate(flags.client, expression, variables, flags.precision)
    print_answer(answer, flags.as_json)


@command("calc", "calc", "calc --scale 2 < formulas.txt", cls=click.Command)
@arithmetic_flags
def calc(flags: Flags) -> None:
    """Answer a formula a line.

    NAME = FORMULA keeps an answer, and ans is the last one. In a terminal, help lists the functions
    and Ctrl-D leaves. With piped input, a bad line gives an empty line, and status 1 at the end.
    """
    from .._calculator.session import Session
    from ._calc import answer_piped_lines, converse

    session = Session(flags.client, flags.precision, flags.decimal_mark)
    if sys.stdin and sys.stdin.isatty():
        from ._prompt import line_reader

        converse(session, flags.as_json, line_reader(session.variables))
    elif not answer_piped_lines(session, flags.as_json):
        click.get_current_context().exit(1)


@command("sqrt", "sqrt 2.25", "sqrt 2 --scale 50")
@click.argument("a")
@arithmetic_flags
def sqrt(a: str, flags: Flags) -> None:
    """Print the square root of A.

    With no --scale it is exact, or has 20 places if it never ends.
    """
    [a] = _numbers(flags, a=a)
    answer = non_terminating.evaluate(flags.client, "sqrt(a)", {"a": a}, flags.precision)
    print_answer(answer, flags.as_json)


@command("health", "health", "health --server localhost:50051 --timeout 2", cls=click.Command)
@_options.connection_flags(f"The server to ask, by default {_DEFAULT_SERVER}.")
def health(**settings: Any) -> None:
    """Print SERVING if the server is, or exit with status 3."""
    _options.connect(settings, _DEFAULT_SERVER).check_health()
    emit("SERVING\n")
