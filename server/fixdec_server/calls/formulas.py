"""Evaluate and EvaluateBatch.

The engine answers each row that it can prove quickly. The exact evaluator answers the rest, and
explains the errors.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from ..engine.interface import EngineFault, FaultCode, Number, Precision
from ..errors import CallError, Reason, quote
from .context import UNSET, Context
from .faults import arithmetic_error, operand_error
from .operands import check_operand_total, count_rows, read_column
from .prepared import Prepared, evaluator_of, prepare
from .responses import Answer, FormulaRows
from .rows import ROW_MESSAGES, InexactFlags, ResultColumn, RowErrors

if TYPE_CHECKING:
    from ..formula import Evaluator, Program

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
    prepared = prepare(context, expression, variables)
    texts = {name: variables[name] for name in prepared.program.variables}
    return _by_engine(context, prepared, texts.values(), precision) or _by_evaluator(
        context, prepared.program, texts, precision
    )


def _by_engine(
    context: Context, prepared: Prepared, texts: Collection[str], precision: Precision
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
    result, _ = prepared.run(context, columns, 1, precision, lambda row: FaultCode.UNDECIDABLE)
    if result.bad_rows:
        return None
    (text,) = ResultColumn(context.arithmetic, result, precision.trim).texts()
    return Answer(text, any(result.inexact()))


def _by_evaluator(
    context: Context, program: "Program", texts: Mapping[str, str], precision: Precision
) -> Answer:
    numbers, digits = {}, 0
    for name, text in texts.items():
        numbers[name] = _read(context, text, "variables", name)
        digits += numbers[name].digits
        if digits > context.limits.max_total:
            raise context.limits.too_many_in_total("the values", "variables")
    try:
        result, inexact = evaluator_of(context, program, precision).evaluate(numbers)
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
    prepared = prepare(context, expression, columns)

    texts = {name: columns[name] for name in prepared.program.variables}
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

    exact = _ExactRows(context, prepared.program, texts, precision)
    try:
        results, _ = prepared.run(context, operands, rows, precision, exact.answer)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, precision.scale, context.limits) from None
    return FormulaRows(
        ResultColumn(context.arithmetic, results, precision.trim),
        InexactFlags(results),
        RowErrors(results, exact.explain),
    )


class _ExactRows:
    """Runs the exact evaluator on single rows of a batch."""

    def __init__(
        self,
        context: Context,
        program: "Program",
        texts: Mapping[str, Sequence[str]],
        precision: Precision,
    ) -> None:
        self._context = context
        self._program = program
        self._texts = texts
        self._precision = precision
        # These values serve every row, so each is read once.
        self._shared: dict[str, Number] = {}
        self._messages: dict[int, str] = {}
        self._rows_are_alike = all(len(values) == 1 for values in texts.values())

    def answer(self, row: int) -> tuple[Number, bool] | FaultCode:
        """Raises CallError if the row passes a limit, which fails the whole call."""
        self._context.meter.check_cancelled()
        outcome = self._first_outcome if self._rows_are_alike else self._outcome(row)
        if not isinstance(outcome, CallError):
            return outcome
        if len(self._messages) < ROW_MESSAGES:
            self._messages[row] = outcome.message
        return FaultCode[outcome.reason.name]

    def explain(self, row: int, code: int) -> str:
        """Returns a bad row's message. Only the evaluator knows where in the formula it fails."""
        if row in self._messages:
            return self._messages[row]
        outcome = self._outcome(row)
        assert isinstance(outcome, CallError), "the engine fails only the rows that this does"
        return outcome.message

    @cached_property
    def _evaluator(self) -> "Evaluator":
        return evaluator_of(self._context, self._program, self._precision)

    @cached_property
    def _first_outcome(self) -> tuple[Number, bool] | CallError:
        return self._outcome(0)

    def _outcome(self, row: int) -> tuple[Number, bool] | CallError:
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
            return CallError(refusal.reason, refusal.cause, refusal.field)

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
    from ..formula import MAX_VARIABLES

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
