"""The calls on one or two operands."""

from functools import partial

from ..context import UNSET, Context
from ..engine.interface import EngineFault, FaultCode, Operation, Precision
from .faults import arithmetic_error, operand_error
from .operands import read_operand
from .responses import Answer, Division, Order


def _calculate(
    operation: Operation, context: Context, a: str, b: str, requested: Precision
) -> tuple[str, str | None, bool]:
    precision = context.resolve(requested, operation)
    try:
        return context.arithmetic.calculate(operation, a, b, *precision)
    except EngineFault as fault:
        if fault.code in (FaultCode.INVALID_NUMBER, FaultCode.OPERAND_TOO_LARGE):
            field, text = ("b", b) if fault.index else ("a", a)
            raise operand_error(fault.code, text, field, context.limits) from None
        raise arithmetic_error(fault.code, precision.scale, context.limits) from None


def _answer(
    operation: Operation, context: Context, a: str = "", b: str = "", precision: Precision = UNSET
) -> Answer:
    result, _, inexact = _calculate(operation, context, a, b, precision)
    return Answer(result, inexact)


add = partial(_answer, Operation.ADD)
sub = partial(_answer, Operation.SUB)
mul = partial(_answer, Operation.MUL)
div = partial(_answer, Operation.DIV)
round_ = partial(_answer, Operation.ROUND)


def div_mod(context: Context, a: str = "", b: str = "", precision: Precision = UNSET) -> Division:
    quotient, remainder, _ = _calculate(Operation.DIV_MOD, context, a, b, precision)
    assert remainder is not None
    return Division(quotient, remainder)


def compare(context: Context, a: str = "", b: str = "") -> Order:
    x, y = read_operand(context, a, "a"), read_operand(context, b, "b")
    return Order(context.arithmetic.compare(x, y))
