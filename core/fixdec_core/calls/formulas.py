"""Evaluate and EvaluateBatch.

The engine answers each row that it can prove quickly. The exact evaluator answers the rest, and
explains the errors.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial

from ..context import UNSET, Context
from ..engine.interface import Column, EngineFault, FaultCode, Number, Precision
from ..errors import CallError, Reason, field_of
from ..formula.evaluator import Evaluator
from ..formula.prepared import Formula, prepare
from ..formula.program import Input, TextUse, name_of
from . import inputs
from .faults import arithmetic_error
from .operands import check_operand_total, count_rows
from .responses import Answer, FormulaRows
from .rows import ROW_MESSAGES, InexactFlags, Place, ResultColumn, RowErrors

# A longer value would most likely be read twice, since the engine would leave it to the evaluator.
_SHORT_CHARACTERS = 100


def evaluate(
    context: Context,
    expression: str = "",
    variables: Mapping[str, str] | None = None,
    precision: Precision = UNSET,
) -> Answer:
    variables = variables or {}
    precision = context.resolve(precision)
    inputs.check_count(variables, "variables")
    formula = prepare(expression, variables, context.meter)
    formula.lower(context)
    texts = [inputs.as_number_text(used, variables) for used in formula.program.inputs]
    return _by_engine(context, formula, texts, precision) or _by_evaluator(
        context, formula, variables, precision
    )


def _by_engine(
    context: Context, formula: Formula, texts: Collection[str], precision: Precision
) -> Answer | None:
    """Returns None if the engine cannot prove the answer, or if there is an error to explain."""
    if texts and max(map(len, texts)) > _SHORT_CHARACTERS:
        return None
    try:
        columns = [context.arithmetic.read_column([text]) for text in texts]
    except EngineFault:
        return None
    if sum([column.most_digits for column in columns]) > context.limits.max_total:
        return None
    result, _ = formula.run(context, columns, 1, precision, lambda row: FaultCode.UNDECIDABLE)
    if result.bad_rows:
        return None
    text = context.arithmetic.write(context.arithmetic.number_at(result, 0), precision.trim)
    return Answer(text, any(result.inexact()))


def _by_evaluator(
    context: Context, formula: Formula, variables: Mapping[str, str], precision: Precision
) -> Answer:
    numbers, digits = {}, 0
    for used in formula.program.inputs:
        numbers[used] = inputs.read_variable(context, used, variables)
        digits += numbers[used].digits
        if digits > context.limits.max_total:
            raise context.limits.too_many_in_total("the values", "variables")
    try:
        result, inexact = formula.evaluator(context, precision).evaluate(numbers)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, precision.scale, context.limits) from None
    return Answer(context.arithmetic.write(result, precision.trim), inexact)


def evaluate_batch(
    context: Context,
    expression: str = "",
    columns: Mapping[str, Sequence[str]] | None = None,
    precision: Precision = UNSET,
) -> FormulaRows:
    precision = context.resolve(precision)
    if not columns:
        raise CallError(Reason.INVALID_REQUEST, "there is none; give at least one", "columns")
    rows = count_rows(context, inputs.by_field(context, columns))
    formula = prepare(expression, columns, context.meter)
    formula.lower(context)

    read = inputs.read_columns(context, formula.program.inputs, columns)
    operands = list(read.values())
    check_operand_total(context, operands, rows)
    # Results that are plainly too long together are refused before any is worked.
    bad_rows = sum(column.bad_rows * (rows if len(column) == 1 else 1) for column in operands)
    least_digits = max(0, rows - bad_rows) * (1 + max(0, precision.scale or 0))
    if least_digits > context.limits.max_total:
        raise context.limits.too_many_in_total("the results")
    context.meter.announce(least_digits)

    exact = _ExactRows(context, formula, read, precision)
    try:
        results, _ = formula.run(context, operands, rows, precision, exact.answer)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, precision.scale, context.limits) from None
    bad_operands = (
        (field_of("columns", name_of(used)), columns[name_of(used)], isinstance(used, TextUse), it)
        for used, it in read.items()
        if it.bad_rows
    )
    return FormulaRows(
        ResultColumn(context, results, precision.trim),
        InexactFlags(results),
        RowErrors(context, results, bad_operands, exact.explain, partial(exact.locate, results)),
    )


class _ExactRows:
    """Runs the exact evaluator on single rows of a batch, and accounts for the bad ones."""

    def __init__(
        self, context: Context, formula: Formula, read: Mapping[Input, Column], precision: Precision
    ) -> None:
        self._context = context
        self._formula = formula
        self._operands = read
        self._precision = precision
        self._positions = formula.lower(context)[0].positions
        self._rows_are_alike = all(len(column) == 1 for column in read.values())
        # Of the rows that the evaluator has failed, these hold the first errors and all positions.
        self._errors: dict[int, CallError] = {}
        self._failed_at: dict[int, int] = {}

    def answer(self, row: int) -> tuple[Number, bool] | FaultCode:
        """Raises CallError if the row passes a limit, which fails the whole call."""
        self._context.meter.check_cancelled()
        found = self._first_row if self._rows_are_alike else self._evaluate(row)
        if not isinstance(found, CallError):
            return found
        if len(self._errors) < ROW_MESSAGES:
            self._errors[row] = found
        self._failed_at[row] = found.details.get("position", 0)
        return FaultCode[found.reason.name]

    def explain(self, row: int, code: int) -> CallError:
        error = self._errors.get(row) or self._evaluate(row)
        assert isinstance(error, CallError), "the engine fails only the rows that this does"
        return error

    def locate(self, results: Column, row: int, code: int) -> Place:
        instruction = results.failed_instruction(row)
        if instruction >= 0:
            return "expression", self._positions[instruction]
        position = self._failed_at.get(row, 0)
        return "expression" if position else "", position

    @cached_property
    def _evaluator(self) -> Evaluator:
        return self._formula.evaluator(self._context, self._precision)

    @cached_property
    def _first_row(self) -> tuple[Number, bool] | CallError:
        return self._evaluate(0)

    def _evaluate(self, row: int) -> tuple[Number, bool] | CallError:
        limits, number_at = self._context.limits, self._context.arithmetic.number_at
        numbers = {used: number_at(it, row % len(it)) for used, it in self._operands.items()}
        try:
            return self._evaluator.evaluate(numbers)
        except EngineFault as fault:
            if fault.code == FaultCode.RESULT_TOO_LARGE:
                raise limits.too_many_digits("the result", row=row) from None
            return arithmetic_error(fault.code, self._precision.scale, limits)
        except CallError as refusal:
            if refusal.reason is Reason.LIMIT_EXCEEDED:
                refusal.details["row"] = row
                raise
            # Its traceback would keep the call's values alive until the next collection.
            return CallError(refusal.reason, refusal.cause, refusal.field, **refusal.details)
