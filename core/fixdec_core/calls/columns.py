"""Sum and Batch."""

from collections.abc import Sequence

from ..context import UNSET, Context
from ..engine.interface import EngineFault, FaultCode, Operation, Precision
from ..errors import CallError, Reason
from .faults import arithmetic_error
from .operands import (
    CARRY_DIGITS,
    check_operand_total,
    count_rows,
    read_column,
    read_good_column,
    sum_of,
)
from .responses import Answer, BatchRows
from .rows import InexactFlags, ResultColumn, RowErrors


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

    errors = RowErrors(
        context,
        results,
        ((field, texts[field], False, read) for field, read in zip(texts, operands, strict=True)),
        lambda row, code: arithmetic_error(code, scale, context.limits),
        lambda row, code: ("b" if code == FaultCode.DIVISION_BY_ZERO else "", 0),
    )
    return BatchRows(
        ResultColumn(context, results, trim),
        () if remainders is None else ResultColumn(context, remainders, trim),
        InexactFlags(results),
        errors,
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
