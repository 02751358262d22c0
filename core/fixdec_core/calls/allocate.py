"""Allocate: splits an amount by weights, with the largest remainder method."""

from collections.abc import Sequence

from ..context import Context
from ..engine.interface import (
    Arithmetic,
    Column,
    EngineFault,
    FaultCode,
    Number,
    Operation,
    Precision,
    Rounding,
)
from ..errors import CallError, Reason, quote
from .faults import arithmetic_error
from .operands import CARRY_DIGITS, read_good_column, read_operand, sum_of
from .responses import Shares
from .rows import ResultColumn

_EXACT = Rounding.UNNECESSARY


def allocate(
    context: Context, amount: str = "", weights: Sequence[str] = (), scale: int | None = None
) -> Shares:
    limits = context.limits
    scale = context.resolve(Precision(scale)).scale
    if not weights:
        raise CallError(Reason.INVALID_REQUEST, "is empty; give at least one weight", "weights")
    limits.check_rows(len(weights), "weights")

    whole = read_operand(context, amount, "amount")
    column = read_good_column(context, weights, "weights")
    if (row := column.first_negative) is not None:
        cause = f"{quote(weights[row])} is negative; give weights of zero or more"
        raise CallError(Reason.INVALID_REQUEST, cause, f"weights[{row}]", row=row)
    width = max(1, column.magnitude) + column.scale
    if whole.digits + width * len(column) > limits.max_total:
        raise limits.too_many_in_total("the amount and the weights, aligned,", "weights")

    # A working value is longer than its share by at most twice the weights' width, so scratch
    # space this large serves every call whose shares are within the limits.
    scratch = context.scratch(
        3 * limits.max_digits + CARRY_DIGITS,
        limits.max_total + len(column) * 2 * (width + CARRY_DIGITS),
    )
    total = sum_of(scratch, column)
    if not total.sign:
        raise CallError(Reason.INVALID_REQUEST, "all are zero; make one positive", "weights")
    total, _, _ = scratch.apply(Operation.ROUND, total, total, column.scale, _EXACT)

    scale = whole.scale if scale is None else scale
    if len(column) * (1 + scale) > limits.max_total:
        raise limits.too_many_in_total("the shares")
    try:
        counts = _split_units(scratch, _count_units(scratch, whole, scale), column, total)
        # The sign comes last, so that a refund mirrors its charge.
        unit = scratch.read_column([f"{whole.sign}e{-scale}"])
        shares, _ = context.arithmetic.apply_columns(Operation.MUL, counts, unit, scale, _EXACT)
    except EngineFault as fault:
        if fault.code != FaultCode.ROUNDING_NECESSARY:
            raise arithmetic_error(fault.code, scale, limits) from None
        cause = f"{quote(amount)} does not fit scale {scale}; round it first or raise the scale"
        raise CallError(Reason.ROUNDING_NECESSARY, cause, "amount") from None
    return Shares(ResultColumn(context, shares))


def _count_units(scratch: Arithmetic, amount: Number, scale: int) -> Number:
    """Counts the units of the scale that make up the amount's magnitude."""
    if not amount.sign:
        return scratch.read("0")
    units = scratch.shift(scratch.read(_compact(scratch, amount).lstrip("-")), scale)
    return scratch.apply(Operation.ROUND, units, units, 0, _EXACT)[0] if units.scale else units


def _split_units(scratch: Arithmetic, units: Number, weights: Column, total: Number) -> Column:
    """Returns whole numbers, in proportion to the weights, that add up to `units`."""
    products, _ = scratch.apply_columns(
        Operation.MUL, _column_of(scratch, units), weights, weights.scale, _EXACT
    )
    counts, remainders = scratch.apply_columns(
        Operation.DIV_MOD, products, _column_of(scratch, total), 0, Rounding.DOWN
    )
    del products
    assert remainders is not None
    leftover, _, _ = scratch.apply(Operation.SUB, units, sum_of(scratch, counts), 0, _EXACT)
    extra = scratch.mark_largest(remainders, None, _column_of(scratch, leftover))
    del remainders
    return scratch.apply_columns(Operation.ADD, counts, extra, 0, _EXACT)[0]


def _column_of(scratch: Arithmetic, number: Number) -> Column:
    return scratch.read_column([_compact(scratch, number)])


def _compact(scratch: Arithmetic, number: Number) -> str:
    """Writes with an exponent, so that 1e19000000 is not written out before it can be refused."""
    return f"{scratch.write(scratch.shift(number, -number.magnitude), False)}e{number.magnitude}"
