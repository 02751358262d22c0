"""The one definition of the language's functions and operators.

The parser, the evaluators, the messages and the command's help all read it. To add a function that
a formula can define, add its record to FUNCTIONS.
"""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from ..engine.interface import Rounding
from .exact.workspace import CEILING, DOWN, FLOOR
from .irrational import functions, pi
from .irrational.bounds import Value
from .primitives import comparisons, logarithms, operations, scales
from .rates import returns


class Primitive(NamedTuple):
    """Describes an action that each evaluator implements itself."""

    # This takes the Workspace and the operands, each an exact Ratio or Bounds.
    value: Callable[..., Value]
    # With no rule, the natural scale is 0.
    scale: scales.Rule | None = None


class Requirement(NamedTuple):
    """States a condition that a function's arguments must meet, or else they are OUT_OF_DOMAIN."""

    condition: str
    problem: str
    hint: str


class Definition(NamedTuple):
    """Defines a function by a formula of its arguments, which the parser puts in place of a call.

    Text in {braces} is left out if it names an argument that the call omits.
    """

    # A function with any number of arguments makes its formula from their names.
    formula: str | Callable[[Sequence[str]], str]
    # These are worked first, in order. A text, "name = formula", names a value that is used twice.
    given: Sequence[Requirement | str] = ()
    # The natural scale is 0, unless this asks for the formula's own.
    keeps_scale: bool = False
    # This is the hint if the formula divides by zero, since the caller sees no divisor.
    zero_divisor: str = ""


class Thousands(Enum):
    """Says when a call refuses the comma of "1,234", which may be a thousands separator."""

    NEVER = auto()
    # It is refused if the three digits start with 0, as in "1,050".
    BEFORE_ZERO = auto()
    # It is refused then too if another comma of the call has a space after it.
    IF_SUSPECT = auto()


class Function(NamedTuple):
    name: str
    # Optional arguments stand in [brackets], and "..." repeats the one before. An argument that is
    # called "mode" is a rounding mode, and one that is called "condition" is a condition.
    arguments: str
    help: str
    # A text is the name of the action that does the work. A Primitive that takes one argument or
    # more is applied to two at a time.
    value: Primitive | Definition | str
    thousands: Thousands = Thousands.IF_SUSPECT

    @property
    def signature(self) -> str:
        return f"{self.name}({self.arguments})"

    @property
    def names(self) -> list[str]:
        return re.findall(r"\w+", self.arguments)

    @property
    def fewest(self) -> int:
        return len(re.findall(r"\w+", self.arguments.partition("[")[0]))

    @property
    def most(self) -> int | None:
        return None if "..." in self.arguments else len(self.names)


_INTEREST = (
    "factor = 1 + rate",
    Requirement("factor > 0", "a rate of -1 or less", "give the rate of one period, as in 5%/12"),
)
_ANNUITY = (*_INTEREST, Requirement("{due = 0 or due = 1}", *returns.BAD_DUE))
# The payments just cover the interest on this balance.
_LEVEL = "pmt{ * (1 + rate * due)} / rate"
# Whatever the rate's sign, this power shrinks as the term grows, so it never passes the limit.
_BOUNDED = (*_ANNUITY, "least = factor^if(rate > 0, -nper, abs(nper))")
_BY_DISCOUNT = "(pv{ + fv * least}) * rate / (least - 1)"
# At a negative rate, these are arranged so that bounds show which way a tiny `least` moves them.
_PAYMENT = (
    f"if(rate > 0, {_BY_DISCOUNT}, rate = 0, -(pv{{ + fv}}) / nper, nper < 0, {_BY_DISCOUNT},"
    " rate * ((pv{ + fv}) * least / (1 - least){ + fv})){ / (1 + rate * due)}"
)
_INTEREST_PAID = (
    "if(per = 1, -rate * pv{ * (1 - due)}, rate = 0, 0, rate * ((pv{ + fv})"
    " * if(rate > 0, factor^(earlier - nper) - least, 1 - factor^earlier) / (1 - least) - pv)"
    "{ / (1 + rate * due)})"
)
# Over 1 - least, this is the share of pv + fv that the payments from first to last repay.
_SHARE = (
    "if(rate > 0, factor^(last - nper) - factor^(earlier - nper), factor^earlier - factor^last)"
)
_REPAID = (
    f"(-(pv{{ + fv}}) * if(last - earlier = nper, 1, rate = 0, (last - earlier) / nper, {_SHARE}"
    " / (1 - least)){ - if(first = 1, pv * rate * due, 0)}){ / (1 + rate * due)}"
)
_ALL_INTEREST = (
    f"if(rate = 0, 0, pv * ({_SHARE} - rate * (last - earlier) * if(rate > 0, 1, -least))"
    " / (1 - least){ + if(first = 1, pv * rate * due, 0)}){ / (1 + rate * due)}"
)


def _instalment(name: str, help: str, formula: str) -> Function:
    """Defines a function of the payments up to `last`, which follow `earlier` others."""
    arguments, aliases = "rate, per, nper, pv[, fv[, due]]", ["first = per", "last = per"]
    rule = "1 <= first and last <= nper and last = floor(last)"
    if name.startswith("cum"):
        arguments, aliases = "rate, nper, pv, first, last[, due]", ["fv = 0"]
        rule += " and first <= last and first = floor(first)"
    problem = "a period that is not whole, or not in order from 1 to nper"
    periods = Requirement(rule, problem, "count the first payment as 1")
    given: list[Requirement | str] = [*aliases, periods, *_BOUNDED, "earlier = first - 1"]
    return Function(name, arguments, help, Definition(formula, given))


def _net_present_value(names: Sequence[str]) -> str:
    """Applies Horner's rule, which needs only one division."""
    _, first, *later = names
    total = "(" * len(later) + first + "".join(f" * factor + {name})" for name in later)
    return f"{total} / factor^{len(later) + 1}"


def _rounding_to_whole(name: str, help: str, rounding: Rounding) -> Function:
    return Function(name, "x", help, Primitive(partial(operations.round_, rounding=rounding)))


def _extreme(name: str, help: str, side: int) -> Function:
    value = Primitive(partial(comparisons.extreme, side=side), scales.chosen)
    return Function(name, "x, ...", help, value, Thousands.BEFORE_ZERO)


_FUNCTIONS = (
    Function(
        "if",
        "condition, a, ..., otherwise",
        "The value after the first condition that holds, or else the last value",
        "if",
    ),
    Function("not", "condition", "The opposite condition", Primitive(comparisons.not_)),
    _extreme("min", "The smallest value", -1),
    _extreme("max", "The largest value", 1),
    Function("abs", "x", "x without its sign", Primitive(operations.absolute, scales.first)),
    Function("sign", "x", "-1, 0 or 1", Definition("if(x > 0, 1, x < 0, -1, 0)", keeps_scale=True)),
    Function(
        "mod",
        "a, b",
        "The remainder of a / b, with the sign of a",
        Primitive(operations.mod, scales.larger),
        Thousands.NEVER,
    ),
    Function(
        "round",
        "x[, n[, mode]]",
        "x to n places, or to a whole number",
        Primitive(operations.round_, scales.places),
        Thousands.NEVER,
    ),
    Function(
        "round_to",
        "x, step[, mode]",
        "x to a multiple of step, such as 0.05",
        Definition(
            "round(x / step{, 0, mode}) * step",
            [Requirement("step > 0", "a step of zero or less", "give a positive step")],
            keeps_scale=True,
        ),
    ),
    Function(
        "round_sig",
        "x, n[, mode]",
        "x to n significant digits",
        Primitive(operations.round_significant, scales.significant),
    ),
    _rounding_to_whole("floor", "The nearest whole number that is not above x", FLOOR),
    _rounding_to_whole("ceil", "The nearest whole number that is not below x", CEILING),
    _rounding_to_whole("trunc", "x without its fraction", DOWN),
    Function("pow", "a, b", "a^b", "power"),
    Function("sqrt", "x", "The square root", Primitive(operations.sqrt)),
    Function("root", "x, n", "The n-th root, negative if x is", Primitive(operations.root)),
    Function("exp", "x", "e to the power x", Primitive(functions.exp)),
    Function("ln", "x", "The logarithm to base e", Primitive(logarithms.ln)),
    Function("log", "x, base", "The logarithm to any base", Primitive(logarithms.log)),
    Function("log2", "x", "The logarithm to base 2", Definition("log(x, 2)", keeps_scale=True)),
    Function("log10", "x", "The logarithm to base 10", Primitive(logarithms.log10)),
    Function("pi", "", "The constant 3.14159..., also written pi or π", Primitive(pi.pi)),
    Function("datevalue", "d", "The day number of a date such as 2026-01-31", "datevalue"),
    Function(
        "pmt",
        "rate, nper, pv[, fv[, due]]",
        "The payment for each period of a loan or an annuity",
        Definition(_PAYMENT, _BOUNDED, zero_divisor="give an nper other than 0"),
    ),
    Function(
        "pv",
        "rate, nper, pmt[, fv[, due]]",
        "The present value of equal payments",
        Definition(
            f"if(rate = 0, -(pmt * nper{{ + fv}}), {_LEVEL} * (discount - 1){{ - fv * discount}})",
            [*_ANNUITY, "discount = factor^-nper"],
        ),
    ),
    Function(
        "fv",
        "rate, nper, pmt[, pv[, due]]",
        "The future value of equal payments",
        Definition(
            "if(rate = 0, -(pmt * nper{ + pv}),"
            f" rate < 0 and nper > 0, {_LEVEL} - ({_LEVEL}{{ + pv}}) * growth,"
            f" {_LEVEL} * (1 - growth){{ - pv * growth}})",
            [*_ANNUITY, "growth = factor^nper"],
        ),
    ),
    Function(
        "nper",
        "rate, pmt, pv[, fv[, due]]",
        "The number of periods that equal payments take",
        Definition(
            "if(rate = 0, -(pv{ + fv}) / pmt, log(last / first, factor))",
            [
                *_ANNUITY,
                # The balance changes by `first` in the first period, and by `last` after the last.
                "paid = pmt{ * (1 + rate * due)}",
                "first = paid + pv * rate",
                "last = paid{ - fv * rate}",
                Requirement(
                    "rate = 0 or first * last > 0",
                    "payments that never reach the final balance",
                    "pay more than the interest, and give pmt and pv opposite signs",
                ),
            ],
            zero_divisor="at a rate of 0, give a pmt other than 0",
        ),
    ),
    Function(
        "npv",
        "rate, v1, ...",
        "The present value of payments at the ends of periods 1, 2 and so on",
        Definition(_net_present_value, _INTEREST),
    ),
    _instalment("ipmt", "The interest in one period's payment", _INTEREST_PAID),
    _instalment("ppmt", "The principal in one period's payment", _REPAID),
    _instalment("cumipmt", "The interest in payments first to last", _ALL_INTEREST),
    _instalment("cumprinc", "The principal in payments first to last", _REPAID),
    Function(
        "rate",
        "nper, pmt, pv[, fv[, due[, guess]]]",
        "The rate for each period of a loan or an annuity",
        Primitive(returns.rate),
    ),
    Function("irr", "v0, v1, ...", "The rate at which flows are worth 0", Primitive(returns.irr)),
)
FUNCTIONS = {function.name: function for function in _FUNCTIONS}
# A constant may be written without parentheses, unless a variable has that name.
CONSTANTS = {"pi": "pi", "π": "pi"}

# A comparison holds if the sign of a - b is one of these.
ORDERS = {
    "less": {-1},
    "less_equal": {-1, 0},
    "greater": {1},
    "greater_equal": {0, 1},
    "equal": {0},
    "not_equal": {-1, 1},
}
# These actions round or compare, so their result is exact whatever their operands.
CONSUMING = {*ORDERS, "round", "round_sig", "floor", "ceil", "trunc"}
# For these, bounds on an operand may settle an exact result.
DECIDING = {*CONSUMING, "min", "max"}
# This action leaves a value as it is, and gives it a natural scale of 0.
DROP_SCALE = "drop_scale"
# The evaluator puts this in place of a division, when it is given the divisor's reciprocal.
BY_RECIPROCAL = "by_reciprocal"
# Only sheets have these two, which `Opcode` describes. In place of BETWEEN's lower end, the
# evaluator is given the value itself, as a `Deferred`.
DENOMINATOR, BETWEEN = "denominator", "between"
PRIMITIVES = {
    "add": Primitive(operations.add, scales.larger),
    "subtract": Primitive(operations.subtract, scales.larger),
    "multiply": Primitive(operations.multiply, scales.product),
    "divide": Primitive(operations.divide, scales.quotient),
    "negate": Primitive(operations.negate, scales.first),
    "power": Primitive(operations.power, scales.power),
    "factorial": Primitive(operations.factorial),
    **{name: Primitive(partial(comparisons.holds, orders=each)) for name, each in ORDERS.items()},
    DROP_SCALE: Primitive(lambda work, a: a),
    BY_RECIPROCAL: Primitive(operations.multiply, scales.quotient),
    DENOMINATOR: Primitive(operations.denominator),
    BETWEEN: Primitive(lambda work, value, high: value, scales.first),
    **{each.name: each.value for each in _FUNCTIONS if isinstance(each.value, Primitive)},
}
