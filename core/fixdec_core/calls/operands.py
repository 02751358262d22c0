"""Reads a request's operands, singly and as columns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import compress, count
from operator import attrgetter

from ..context import Context
from ..engine.interface import Arithmetic, Column, EngineFault, Fold, Number
from ..errors import CallError, Reason
from .faults import operand_error

# Zeros with no more places than this are not worth a search.
_SHORT_SCALE = 18
# A sum is longer than its values by fewer digits than this, in carries and such places.
CARRY_DIGITS = 12 + _SHORT_SCALE


def read_operand(context: Context, text: str, field: str) -> Number:
    try:
        return context.arithmetic.read(text)
    except EngineFault as fault:
        raise operand_error(fault.code, text, field, context.limits) from None


def count_rows(context: Context, columns: Mapping[str, Sequence[str]], spreads: bool = True) -> int:
    """Counts rows, given the columns by field. If it `spreads`, one value may serve every row."""
    longest = max(columns, key=lambda field: len(columns[field]))
    rows = len(columns[longest])
    for field, values in columns.items():
        if len(values) not in (rows, 1 if spreads else rows):
            single = "a single one for all rows" if spreads else "make a single one a variable"
            cause = f"has {len(values):,} values, but {longest} has {rows:,}"
            cause += f"; give one value a row, or {single}"
            raise CallError(Reason.INVALID_REQUEST, cause, field)
    context.limits.check_rows(rows, longest)
    return rows


def read_column(context: Context, values: Sequence[str], field: str) -> Column:
    """Reads a column, in which values outside the grammar become bad rows."""
    try:
        return context.arithmetic.read_column(values or [])
    except EngineFault as fault:
        raise _value_error(context, fault.code, values, field, fault.index) from None


def read_good_column(context: Context, values: Sequence[str], field: str) -> Column:
    """Reads a column, in which the first value that cannot be read fails the call."""
    try:
        column = read_column(context, values, field)
    except CallError as too_large:
        # A value before it may be at fault too, and the first fault is the one to report.
        if row := too_large.details["row"]:
            read_good_column(context, values[:row], field)
        raise
    for row, code in faults_of(column):
        raise _value_error(context, code, values, field, row)
    return column


def faults_of(column: Column) -> Iterator[tuple[int, int]]:
    """Yields the row and FaultCode of each bad row."""
    codes = column.fault_codes() if column.bad_rows else b""
    return zip(compress(count(), codes), filter(None, codes), strict=True)


def sum_of(scratch: Arithmetic, column: Column) -> Number:
    """Returns the exact sum of the good rows, at some scale that holds it."""
    # A zero may have any scale, which nothing should be aligned to.
    if column.written_scale > _SHORT_SCALE and column.written_scale > column.scale:
        column = scratch.trim_column(column)
    return scratch.number_at(scratch.fold(Fold.SUM, column, None, 1), 0)


def check_operand_total(context: Context, columns: Sequence[Column], rows: int) -> None:
    def passes(digits_of: Callable[[Column], int]) -> bool:
        digits = sum([digits_of(it) * (rows if len(it) == 1 else 1) for it in columns])
        return digits > context.limits.max_total

    # The exact count takes a pass over the rows, which the bound nearly always spares.
    if passes(attrgetter("most_digits")) and passes(attrgetter("digits")):
        raise context.limits.too_many_in_total("the operands of all rows")


def _value_error(
    context: Context, code: int, values: Sequence[str], field: str, row: int
) -> CallError:
    return operand_error(code, values[row], f"{field}[{row}]", context.limits, row=row)
