"""Evaluate and EvaluateBatch.

The formula package is imported on first use, so that a command which only adds starts quickly.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from ..engine.interface import Column, EngineFault, FaultCode, Number, Precision
from ..errors import CallError, Reason, quote
from .context import UNSET, Context
from .faults import arithmetic_error, operand_error
from .operands import check_operand_total, count_rows, faults_of, read_column
from .responses import Answer, FormulaRows, RowErrors

if TYPE_CHECKING:
    from ..formula import Evaluator


def evaluate(
    context: Context,
    expression: str = "",
    variables: Mapping[str, str] | None = None,
    precision: Precision = UNSET,
) -> Answer:
    from .. import formula

    variables = variables or {}
    precision = context.resolve(precision)
    _check_count(variables, "variables")
    work = formula.Workspace(context.scratch, context.limits, context.meter, precision)
    program = formula.parse(expression, variables, work.meter)
    evaluator = formula.Evaluator(work, program)

    numbers, digits = {}, 0
    for name in program.variables:
        numbers[name] = _read(context, variables[name], "variables", name)
        digits += numbers[name].digits
        if digits > context.limits.max_total:
            raise context.limits.too_many_in_total("the values", "variables")
    try:
        result, inexact = evaluator.evaluate(numbers)
    except EngineFault as fault:
        raise arithmetic_error(fault.code, precision.scale, context.limits) from None
    return Answer(context.arithmetic.write(result, precision.trim), inexact)


def evaluate_batch(
    context: Context,
    expression: str = "",
    columns: Mapping[str, Sequence[str]] | None = None,
    precision: Precision = UNSET,
) -> FormulaRows:
    from .. import formula

    columns = columns or {}
    precision = context.resolve(precision)
    rows = _count_rows(context, columns)
    work = formula.Workspace(context.scratch, context.limits, context.meter, precision)
    program = formula.parse(expression, columns, work.meter)
    evaluator = formula.Evaluator(work, program)

    texts = {name: columns[name] for name in program.variables}
    operands = {}
    for name, values in texts.items():
        work.meter.check_cancelled()
        operands[name] = read_column(context, values, _field("columns", name))
    check_operand_total(context, list(operands.values()), rows)
    batch = _Batch(context, evaluator, texts, operands.values(), rows, precision.trim)
    results = formula.evaluate_columns(work, program, operands) if rows > 1 else None
    return batch.row_by_row() if results is None else batch.from_column(results)


class _Batch:
    """Makes the response to one EvaluateBatch."""

    def __init__(
        self,
        context: Context,
        evaluator: "Evaluator",
        texts: Mapping[str, Sequence[str]],
        operands: Collection[Column],
        rows: int,
        trim: bool,
    ) -> None:
        self._context = context
        self._meter = evaluator.work.meter
        self._evaluator = evaluator
        self._texts = texts
        self._rows = rows
        self._scale = evaluator.work.scale
        self._trim = trim
        # The values that serve every row, once they have been read.
        self._shared: dict[str, Number] = {}
        self._errors = RowErrors()
        self._invalid = self._bad_rows(operands)
        self._check_total((rows - len(self._invalid)) * (1 + max(0, self._scale or 0)))

    def from_column(self, results: Column) -> FormulaRows:
        write_column = self._context.arithmetic.write_column
        texts, inexact = write_column(results, self._trim), results.inexact()
        self._meter.check_cancelled()
        faults = faults_of(results)
        if len(results) < self._rows:
            # No column in use has more than one value, so the rows are all alike.
            self._check_total(self._rows * sum(map(str.isdigit, write_column(results, False)[0])))
            texts, inexact = texts * self._rows, inexact * self._rows
            faults = ((row, code) for _, code in faults_of(results) for row in range(self._rows))
        for row, code in faults:
            if self._errors.wants_message:
                # Only the evaluator knows where in the formula the row fails.
                answer = self._answer(row)
                assert answer is None, "both ways of running a row agree"
            else:
                fault = FaultCode.INVALID_NUMBER if row in self._invalid else FaultCode(code)
                self._add_error(row, fault.name)
        return FormulaRows(texts, inexact, self._errors)

    def row_by_row(self) -> FormulaRows:
        texts, flags = [""] * self._rows, [False] * self._rows
        digits = 0
        for row in range(self._rows):
            if row in self._invalid and not self._errors.wants_message:
                self._add_error(row, Reason.INVALID_NUMBER.value)
            elif answer := self._answer(row):
                result, flags[row] = answer
                digits += max(1, result.magnitude) + result.scale
                self._check_total(digits)
                texts[row] = self._context.arithmetic.write(result, self._trim)
        return FormulaRows(texts, flags, self._errors)

    def _answer(self, row: int) -> tuple[Number, bool] | None:
        """None if the row fails, and then its error is added."""
        limits = self._context.limits
        try:
            return self._evaluator.evaluate({name: self._value(name, row) for name in self._texts})
        except EngineFault as fault:
            if fault.code == FaultCode.RESULT_TOO_LARGE:
                raise limits.too_many_digits(f"the result of row {row}", row=row) from None
            error = arithmetic_error(fault.code, self._scale, limits)
        except CallError as refusal:
            if refusal.reason is Reason.LIMIT_EXCEEDED:
                refusal.details["row"] = row
                raise
            error = refusal
        self._add_error(row, error.reason.value, error.message)
        return None

    def _value(self, name: str, row: int) -> Number:
        values = self._texts[name]
        if len(values) > 1:
            return _read(self._context, values[row], "columns", name)
        if name not in self._shared:
            self._shared[name] = _read(self._context, values[0], "columns", name)
        return self._shared[name]

    def _bad_rows(self, columns: Iterable[Column]) -> Collection[int]:
        rows: set[int] = set()
        for column in columns:
            for row, _ in faults_of(column):
                if len(column) == 1:
                    return range(self._rows)
                self._meter.check_cancelled()
                rows.add(row)
        return rows

    def _add_error(self, row: int, reason: str, message: str = "") -> None:
        self._meter.check_cancelled()
        self._errors.add(row, reason, message)

    def _check_total(self, digits: int) -> None:
        if digits > self._context.limits.max_total:
            raise self._context.limits.too_many_in_total("the results")
        self._meter.announce(digits)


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
