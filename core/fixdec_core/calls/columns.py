"""Sum and Batch."""

from collections.abc import Sequence

from ..context import UNSET, Context
from ..engine.interface import Column, EngineFault, FaultCode, Operation, Precision
from ..errors import CallError, Reason
from .faults import arithmetic_error, operand_error, position_of_fault
from .operands import (
    CARRY_DIGITS,
    BadOperands,
    check_operand_total,
    count_rows,
    read_column,
    read_good_column,
    sum_of,
)
from .pairs import with_implied_scale
from .responses import Answer, BatchRows
from .rows import InexactFlags, Place, ResultColumn, RowErrors


def sum_(context: Context, values: Sequence[str] = (), precision: Precision = UNSET) -> Answer:
    scale, rounding, trim = context.resolve(precision)
    context.limits.check_rows(len(values), "values")
    column = read_good_column(context, values, "values")
    check_operand_total(context, [column], len(column))
    arithmetic, room = context.arithmetic, 3 * context.limits.max_digits + CARRY_DIGITS
    exact = sum_of(context.scratch(room, room), column)
    places = column.written_scale if scale is None else scale
    try:
        total, _, inexact = arithmetic.apply(Operation.ROUND, exact, exact, places, rounding)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, scale, context.limits) from None
    return Answer(arithmetic.write(total, trim), inexact)


def batch(
    context: Context,
    operation: int = 0,
    a: Sequence[str] = (),
    b: Sequence[str] = (),
    precision: Precision = UNSET,
) -> BatchRows:
    texts = _operand_fields(operation, a, b)
    scale, rounding, trim = context.resolve(precision, operation)
    rows = count_rows(context, texts)
    operands = [read_column(context, values, field) for field, values in texts.items()]
    check_operand_total(context, operands, rows)

    try:
        results, remainders = context.arithmetic.apply_columns(
            operation, operands[0], operands[-1], scale, rounding
        )
    except EngineFault as fault:
        if fault.code == FaultCode.RESULT_TOO_LARGE:
            raise context.limits.too_many_digits("the result", row=fault.index) from None
        raise arithmetic_error(fault.code, scale, context.limits) from None

    scale = with_implied_scale(operation, scale)
    bad_operands = BadOperands(zip(texts, texts.values(), operands, strict=True))
    return BatchRows(
        ResultColumn(context, results, trim),
        () if remainders is None else ResultColumn(context, remainders, trim),
        InexactFlags(results),
        _row_errors(context, results, bad_operands, scale),
    )


def _operand_fields(operation: int, a: Sequence[str], b: Sequence[str]) -> dict[str, Sequence[str]]:
    if not min(Operation) <= operation <= max(Operation):
        problem = f"{operation} is unknown" if operation else "is not set"
        cause = f"{problem}; choose one of {', '.join(known.name for known in Operation)}"
        raise CallError(Reason.INVALID_REQUEST, cause, "operation")
    if operation != Operation.ROUND:
        return {"a": a, "b": b}
    if b:
        raise CallError(Reason.INVALID_REQUEST, "ROUND takes one column; leave b empty", "b")
    return {"a": a}


def _row_errors(
    context: Context, results: Column, bad_operands: BadOperands[str], scale: int | None
) -> RowErrors:
    def explain(row: int, code: int) -> CallError:
        if code == FaultCode.INVALID_NUMBER:
            field, text = bad_operands.find(row)
            return operand_error(code, text, field, context.limits)
        return arithmetic_error(code, scale, context.limits)

    def locate(row: int, code: int) -> Place:
        if code == FaultCode.INVALID_NUMBER:
            field, text = bad_operands.find(row)
            return field, position_of_fault(text)
        return "b" if code == FaultCode.DIVISION_BY_ZERO else "", 0

    return RowErrors(results, explain, locate)
