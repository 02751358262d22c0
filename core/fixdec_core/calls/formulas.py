"""Evaluate and EvaluateBatch.

The engine answers each row that it can prove quickly. The exact evaluator answers the rest, and
explains the errors.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ..context import UNSET, Context
from ..engine.interface import Column, EngineFault, FaultCode, Number, Precision
from ..errors import CallError, Reason, quote
from .faults import arithmetic_error, operand_error
from .operands import BadOperands, check_operand_total, count_rows, read_column
from .responses import Answer, FormulaRows
from .rows import ROW_MESSAGES, InexactFlags, Place, ResultColumn, RowErrors

if TYPE_CHECKING:
    from ..formula.evaluator import Evaluator
    from ..formula.prepared import Formula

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
    _check_count(variables, "variables")
    formula = _prepare(context, expression, variables)
    texts = {name: variables[name] for name in formula.program.variables}
    return _by_engine(context, formula, texts.values(), precision) or _by_evaluator(
        context, formula, texts, precision
    )


def _prepare(context: Context, expression: str, names: Collection[str]) -> "Formula":
    from ..formula.prepared import prepare

    formula = prepare(expression, names, context.meter)
    formula.lower(context)
    return formula


def _by_engine(
    context: Context, formula: "Formula", texts: Collection[str], precision: Precision
) -> Answer | None:
    """Returns None if the engine cannot prove the answer, or if there is an error to explain."""
    if max(map(len, texts), default=0) > _SHORT_CHARACTERS:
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
    (text,) = ResultColumn(context, result, precision.trim).texts()
    return Answer(text, any(result.inexact()))


def _by_evaluator(
    context: Context, formula: "Formula", texts: Mapping[str, str], precision: Precision
) -> Answer:
    numbers, digits = {}, 0
    for name, text in texts.items():
        numbers[name] = _read(context, text, "variables", name)
        digits += numbers[name].digits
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
    columns = columns or {}
    precision = context.resolve(precision)
    rows = _count_rows(context, columns)
    formula = _prepare(context, expression, columns)

    texts = {name: columns[name] for name in formula.program.variables}
    operands = []
    for name, values in texts.items():
        context.meter.check_cancelled()
        operands.append(read_column(context, values, _field("columns", name)))
    check_operand_total(context, operands, rows)
    # Results that are plainly too long together are refused before any is worked.
    bad_rows = sum(column.bad_rows * (rows if len(column) == 1 else 1) for column in operands)
    least_digits = max(0, rows - bad_rows) * (1 + max(0, precision.scale or 0))
    if least_digits > context.limits.max_total:
        raise context.limits.too_many_in_total("the results")
    context.meter.announce(least_digits)

    exact = _ExactRows(context, formula, texts, operands, precision)
    try:
        results, _ = formula.run(context, operands, rows, precision, exact.answer)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, precision.scale, context.limits) from None
    return FormulaRows(
        ResultColumn(context, results, precision.trim),
        InexactFlags(results),
        RowErrors(results, exact.explain, partial(exact.locate, results)),
    )


class _ExactRows:
    """Runs the exact evaluator on single rows of a batch, and accounts for the bad ones."""

    def __init__(
        self,
        context: Context,
        formula: "Formula",
        texts: Mapping[str, Sequence[str]],
        operands: list[Column],
        precision: Precision,
    ) -> None:
        self._context = context
        self._formula = formula
        self._texts = texts
        self._precision = precision
        fields = (_field("columns", name) for name in texts)
        columns = zip(fields, texts.values(), operands, strict=True)
        self._bad_operands = BadOperands(context.limits, columns)
        self._positions = formula.lower(context)[0].positions
        # These values serve every row, so each is read once.
        self._shared: dict[str, Number] = {}
        self._rows_are_alike = all(len(values) == 1 for values in texts.values())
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
        if code == FaultCode.INVALID_NUMBER:
            return self._bad_operands.explain(row)
        error = self._errors.get(row) or self._evaluate(row)
        assert isinstance(error, CallError), "the engine fails only the rows that this does"
        return error

    def locate(self, results: Column, row: int, code: int) -> Place:
        if code == FaultCode.INVALID_NUMBER:
            return self._bad_operands.locate(row)
        instruction = results.failed_instruction(row)
        position = self._failed_at.get(row, 0) if instruction < 0 else self._positions[instruction]
        return "expression" if position else "", position

    @cached_property
    def _evaluator(self) -> "Evaluator":
        return self._formula.evaluator(self._context, self._precision)

    @cached_property
    def _first_row(self) -> tuple[Number, bool] | CallError:
        return self._evaluate(0)

    def _evaluate(self, row: int) -> tuple[Number, bool] | CallError:
        limits = self._context.limits
        try:
            return self._evaluator.evaluate({name: self._value(name, row) for name in self._texts})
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

    def _value(self, name: str, row: int) -> Number:
        values = self._texts[name]
        if len(values) > 1:
            return _read(self._context, values[row], "columns", name)
        if name not in self._shared:
            self._shared[name] = _read(self._context, values[0], "columns", name)
        return self._shared[name]


def _count_rows(context: Context, columns: Mapping[str, Sequence[str]]) -> int:
    if not columns:
        raise CallError(Reason.INVALID_REQUEST, "there is none; give at least one", "columns")
    _check_count(columns, "columns")
    fields: dict[str, Sequence[str]] = {}
    # A map has no order of its own. Long names that are cut alike are told apart by a number.
    for index, name in enumerate(sorted(columns)):
        context.meter.check_cancelled()
        field = _field("columns", name)
        fields[f"{field}#{index}" if field in fields else field] = columns[name]
    return count_rows(context, fields)


def _check_count(names: Collection[str], field: str) -> None:
    from ..formula.syntax.parser import MAX_VARIABLES

    if len(names) > MAX_VARIABLES:
        cause = (
            f"{len(names):,} are past the fixed limit of {MAX_VARIABLES:,}; send only those in use"
        )
        raise CallError(Reason.LIMIT_EXCEEDED, cause, field)


def _read(context: Context, text: str, field: str, name: str) -> Number:
    try:
        return context.arithmetic.read(text)
    except EngineFault as fault:
        raise operand_error(fault.code, text, _field(field, name), context.limits) from None


def _field(field: str, name: str) -> str:
    return f"{field}[{quote(name)}]"
