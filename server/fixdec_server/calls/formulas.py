"""Evaluate and EvaluateBatch.

The formula package is imported on first use, so that a command which only adds starts quickly.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from ..engine.interface import EngineFault, Number
from ..errors import CallError, Reason, quote
from .context import Context
from .faults import arithmetic_error
from .operands import ROW_MESSAGES, count_rows, read_operand
from .responses import Answer, FormulaRows, RowError

if TYPE_CHECKING:
    from ..formula import Evaluator


def evaluate(
    context: Context,
    expression: str = "",
    variables: Mapping[str, str] | None = None,
    scale: int | None = None,
    rounding: int = 0,
    trim: bool = False,
) -> Answer:
    from .. import formula

    variables = variables or {}
    scale, mode = context.precision(scale, rounding)
    _check_count(variables, "variables", formula.MAX_VARIABLES)
    work = formula.Workspace(context.scratch, context.limits, context.meter, scale, mode)
    program = formula.parse(expression, variables, work.meter)
    evaluator = formula.Evaluator(work, program)
    numbers = {
        name: read_operand(context, variables[name], _field("variables", name))
        for name in program.variables
    }
    result, inexact = _result(context, evaluator, numbers, scale)
    return Answer(context.arithmetic.write(result, trim), inexact)


def evaluate_batch(
    context: Context,
    expression: str = "",
    columns: Mapping[str, Sequence[str]] | None = None,
    scale: int | None = None,
    rounding: int = 0,
    trim: bool = False,
) -> FormulaRows:
    from .. import formula

    scale, mode = context.precision(scale, rounding)
    if not columns:
        raise CallError(Reason.INVALID_REQUEST, "there is none; give at least one", "columns")
    _check_count(columns, "columns", formula.MAX_VARIABLES)
    rows = count_rows(context, {_field("columns", name): columns[name] for name in sorted(columns)})
    work = formula.Workspace(context.scratch, context.limits, context.meter, scale, mode)
    program = formula.parse(expression, columns, work.meter)
    evaluator = formula.Evaluator(work, program)
    answer = FormulaRows([], [], [])
    for row in range(rows):
        try:
            numbers = {
                name: read_operand(
                    context, columns[name][row % len(columns[name])], _field("columns", name)
                )
                for name in program.variables
            }
            result, inexact = _result(context, evaluator, numbers, scale)
            text = context.arithmetic.write(result, trim)
        except CallError as error:
            if error.reason is Reason.LIMIT_EXCEEDED:
                raise
            text, inexact = "", False
            message = error.message if len(answer.errors) < ROW_MESSAGES else ""
            answer.errors.append(RowError(row, error.reason.value, message))
        answer.results.append(text)
        answer.inexact.append(inexact)
    return answer


def _result(
    context: Context, evaluator: "Evaluator", numbers: Mapping[str, Number], scale: int | None
) -> tuple[Number, bool]:
    try:
        return evaluator.evaluate(numbers)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, scale, context.limits) from None


def _check_count(names: Collection[str], field: str, limit: int) -> None:
    if len(names) > limit:
        cause = f"{len(names):,} are past the fixed limit of {limit:,}; send only those in use"
        raise CallError(Reason.LIMIT_EXCEEDED, cause, field)


def _field(field: str, name: str) -> str:
    return f"{field}[{quote(name)}]"
