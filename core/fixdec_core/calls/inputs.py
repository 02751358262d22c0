"""Reads the variables and columns that a formula or a sheet names."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from ..context import Context
from ..engine.interface import Column, EngineFault, Number
from ..errors import CallError, Reason, field_of
from ..formula.program import Input, TextUse, name_of
from ..formula.syntax.parser import MAX_VARIABLES
from ..texts import number_texts, read_texts
from .faults import operand_error
from .operands import read_column


def check_count(names: Collection[str], field: str) -> None:
    if len(names) > MAX_VARIABLES:
        cause = (
            f"{len(names):,} are past the fixed limit of {MAX_VARIABLES:,}; send only those in use"
        )
        raise CallError(Reason.LIMIT_EXCEEDED, cause, field)


def by_field(context: Context, columns: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
    """Lists the columns in order of name, since a map has no order of its own."""
    check_count(columns, "columns")
    fields: dict[str, Sequence[str]] = {}
    for index, name in enumerate(sorted(columns)):
        context.meter.check_cancelled()
        field = field_of("columns", name)
        # Long names that are cut alike are told apart by a number.
        fields[f"{field}#{index}" if field in fields else field] = columns[name]
    return fields


def as_number_text(used: Input, variables: Mapping[str, str]) -> str:
    return variables[used] if isinstance(used, str) else used.number_for(variables[used.name])


def read_variable(context: Context, used: Input, variables: Mapping[str, str]) -> Number:
    try:
        return context.arithmetic.read(as_number_text(used, variables))
    except EngineFault as fault:
        field, text = field_of("variables", name_of(used)), variables[name_of(used)]
        is_date = isinstance(used, TextUse)
        raise operand_error(fault.code, text, field, context.limits, is_date) from None


def read_columns(
    context: Context, inputs: Iterable[Input], columns: Mapping[str, Sequence[str]]
) -> dict[Input, Column]:
    """Reads each input from its column. What is no number, or no date, makes a bad row."""
    read: dict[Input, Column] = {}
    numbered = {}
    rows = 0
    for used in inputs:
        if isinstance(used, str):
            context.meter.check_cancelled()
            read[used] = read_column(context, columns[used], field_of("columns", used))
            continue
        # A formula may compare one column with thousands of texts, and each makes a column.
        context.meter.announce(rows := rows + len(columns[used.name]))
        if rows > context.limits.max_total:
            raise context.limits.too_many_in_total("the operands of all rows")
        if used.name not in numbered:
            numbered[used.name] = number_texts(context, columns[used.name])
        read[used] = read_texts(context, numbered[used.name], used.number_for)
    return read
