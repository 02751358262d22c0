"""The reference engine's Arithmetic. The interface documents each method."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, reduce
from typing import Any, cast

from ..interface import EngineFault, FaultCode, Fold, Indices, Meter, Operation, Rounding
from ..routine import Routine
from . import operations
from .column import Column, Row, paired_rows
from .number import ONE, ZERO, Number, read, write
from .plan import Plan, make_plan

_ROW_FAULTS = (FaultCode.INVALID_NUMBER, FaultCode.DIVISION_BY_ZERO, FaultCode.ROUNDING_NECESSARY)
_SHORT_DIGITS = 18


class ReferenceArithmetic:
    def __init__(self, max_digits: int, max_total: int, meter: Meter | None, /) -> None:
        self._max_digits = max_digits
        self._max_total = max_total
        self._meter = meter or Meter()

    def calculate(
        self, operation: int, a: str, b: str, scale: int | None, rounding: int, trim: bool, /
    ) -> tuple[str, str | None, bool]:
        x = self.read(a)
        try:
            y = ZERO if operation == Operation.ROUND else self.read(b)
        except EngineFault as fault:
            raise EngineFault(fault.code, 1) from None
        result, remainder, inexact = self.apply(operation, x, y, scale, rounding)
        self._meter.announce(result.written_digits + (remainder or ZERO).written_digits)
        return write(result, trim), None if remainder is None else write(remainder, trim), inexact

    def read(self, text: str, /) -> Number:
        self._meter.announce(len(text))
        return read(text, self._max_digits)

    def write(self, number: Number, trim: bool, /) -> str:
        self._meter.announce(self._checked(number).written_digits)
        return write(number, trim)

    def apply(
        self, operation: int, x: Number, y: Number, scale: int | None, rounding: int, /
    ) -> tuple[Number, Number | None, bool]:
        plan = make_plan(operation, x, y, scale, self._max_digits)
        self._meter.announce(x.digits + y.digits + plan.digits)

        if operation == Operation.DIV and scale is None:
            result, inexact = operations.exact_div(x, y, plan.scale, self._meter), False
        elif operation in (Operation.DIV, Operation.DIV_MOD):
            result, inexact = operations.div(x, y, plan.scale, rounding, self._meter)
        else:
            result, inexact = operations.rescale(self._exact(operation, x, y), plan.scale, rounding)
        self._checked(result)
        if operation != Operation.DIV_MOD:
            return result, None, inexact
        return result, self._remainder(x, y, result, plan), inexact

    def compare(self, a: Number, b: Number, /) -> int:
        return operations.compare(a, b)

    def shift(self, number: Number, places: int, /) -> Number:
        moved = number.places - places if number.sign else max(0, number.scale - places)
        return self._checked(number._replace(places=moved))

    def read_column(self, texts: Sequence[str], /) -> Column:
        rows: list[Row] = []
        for index, text in enumerate(texts):
            try:
                rows.append(self.read(text))
            except EngineFault as fault:
                rows.append(_bad_row(fault, index))
        return Column(rows)

    def write_column(self, column: Column, /) -> list[str]:
        self._meter.announce(column.written_digits)
        return [self.write(row, False) if isinstance(row, Number) else "" for row in column.rows]

    def trim_column(self, column: Column, /) -> Column:
        rows = [self._trimmed(row) for row in column.rows]
        return Column(rows, list(map(bool, column.inexact())))

    def apply_columns(
        self, operation: int, a: Column, b: Column, scale: int | None, rounding: int, /
    ) -> tuple[Column, Column | None]:
        pairs = paired_rows(a, a if operation == Operation.ROUND else b)
        self._meter.announce(a.digits + b.digits + self._planned_digits(operation, pairs, scale))

        rows: list[tuple[Row, Row | None, bool]] = []
        digits = 0
        for index, (x, y) in enumerate(pairs):
            try:
                rows.append(found := self.apply(operation, _good(x), _good(y), scale, rounding))
            except EngineFault as fault:
                rows.append((_bad_row(fault, index), fault.code, False))
                continue
            digits += sum(it.written_digits for it in found[:2] if it is not None)
            self._admit_total(digits)
        results = Column([row[0] for row in rows], [row[2] for row in rows])
        if operation != Operation.DIV_MOD:
            return results, None
        return results, Column([cast(Row, row[1]) for row in rows])

    def number_at(self, column: Column, row: int, /) -> Number:
        return _good(column.rows[row])

    def sequence(self, rows: int, /) -> Column:
        self._meter.announce(rows * len(str(rows)))
        return Column([Number(False, [row + 1], 0) for row in range(rows)])

    def take(self, column: Column, rows: Indices, /) -> Column:
        taken = [column.rows[row] for row in memoryview(rows).cast("i")]
        self._admit_total(sum(map(_taken_digits, taken)))
        return Column(taken)

    def fold(self, kind: int, column: Column, groups: Indices | None, count: int, /) -> Column:
        results: list[Row] = []
        digits, is_choice = 0, kind in (Fold.MIN, Fold.MAX)
        for rows in _members(len(column), groups, count):
            values = [it for row in rows if isinstance(it := column.rows[row], Number)]
            if kind == Fold.SUM:
                results.append(self._sum(values))
            elif kind == Fold.LCM:
                results.append(reduce(self._common_multiple, values, ONE))
            else:
                results.append((min if kind == Fold.MIN else max)(values, key=self._by_value()))
            digits += _taken_digits(results[-1]) if is_choice else _good(results[-1]).written_digits
            self._admit_total(digits)
        return Column(results)

    def mark_largest(self, column: Column, groups: Indices | None, counts: Column, /) -> Column:
        numbers = (row if isinstance(row, Number) else ZERO for row in column.rows)
        by_value = list(map(self._by_value(), numbers))
        marks: list[Row] = [ZERO] * len(column)
        for group, rows in enumerate(_members(len(column), groups, len(counts))):
            count = int(write(self.number_at(counts, group), False))
            for row in sorted(rows, key=by_value.__getitem__, reverse=True)[:count]:
                marks[row] = ONE
        return Column(marks)

    def run_routine(
        self,
        routine: Routine,
        inputs: tuple[Column, ...],
        rows: int,
        scale: int | None,
        rounding: int,
        fallback: Callable[[int], tuple[Number, bool] | FaultCode],
        /,
    ) -> tuple[Column, tuple[int, ...]]:
        """Leaves every row to the fallback, since this engine has no quicker way."""
        faults = [column.fault_codes() for column in inputs if column.bad_rows]
        results: list[Row] = []
        flags, digits = [], 0
        for row in range(rows):
            self._meter.check_cancelled()
            is_bad = any(codes[row % len(codes)] for codes in faults)
            outcome = FaultCode.INVALID_NUMBER if is_bad else fallback(row)
            if isinstance(outcome, FaultCode):
                results.append(outcome)
                flags.append(False)
                continue
            results.append(outcome[0])
            flags.append(outcome[1])
            self._admit_total(digits := digits + outcome[0].written_digits)
        return Column(results, flags), (0, 0, 0, rows)

    def run_recurrence(
        self,
        routines: tuple[tuple[Routine, tuple[Column | int, ...]], ...],
        rows: int,
        rounding: int,
        fallback: Callable[[int, tuple[Number, ...]], tuple[Number, ...]],
        /,
    ) -> tuple[Column, ...]:
        results, digits = [(ONE,) * len(routines)], 0
        for row in range(rows):
            results.append(fallback(row, results[-1]))
            digits += sum(number.written_digits for number in results[-1])
            self._admit_total(digits)
        return tuple(Column(list(column[:-1])) for column in zip(*results, strict=True))

    def _admit_total(self, digits: int) -> None:
        if digits > self._max_total:
            raise EngineFault(FaultCode.TOTAL_TOO_LARGE)
        self._meter.announce(digits)

    def _by_value(self) -> Callable[[Number], Any]:
        def compare(a: Number, b: Number) -> int:
            self._meter.check_cancelled()
            return operations.compare(a, b)

        return cmp_to_key(compare)

    def _sum(self, numbers: list[Number]) -> Number:
        total = ZERO
        # Short ones first, so that one long value does not lengthen every addition.
        for number in sorted(numbers, key=lambda number: number.digits):
            self._meter.announce(total.digits + number.digits)
            total = operations.add(total, number)
        scale = max((number.scale for number in numbers), default=0)
        return self.apply(Operation.ROUND, total, total, scale, Rounding.DOWN)[0]

    def _common_multiple(self, a: Number, b: Number) -> Number:
        divisor, rest = a, b
        while rest.sign:
            remainder = self.apply(Operation.DIV_MOD, divisor, rest, 0, Rounding.DOWN)[1]
            divisor, rest = rest, cast(Number, remainder)
        factor = self.apply(Operation.DIV, b, divisor, 0, Rounding.DOWN)[0]
        return self.apply(Operation.MUL, a, factor, 0, Rounding.DOWN)[0]

    def _trimmed(self, row: Row) -> Row:
        if not isinstance(row, Number):
            return row
        return self.read(self.write(row, True)) if row.sign else ZERO

    def _exact(self, operation: int, a: Number, b: Number) -> Number:
        if operation == Operation.MUL:
            return operations.mul(a, b, self._meter)
        if operation == Operation.ROUND:
            return a
        return operations.add(a, b.negated() if operation == Operation.SUB else b)

    def _remainder(self, a: Number, b: Number, quotient: Number, plan: Plan) -> Number:
        exact = operations.add(a, operations.mul(quotient, b, self._meter).negated())
        return self._checked(operations.rescale(exact, plan.remainder_scale, Rounding.DOWN)[0])

    def _planned_digits(
        self, operation: int, pairs: list[tuple[Row, Row]], scale: int | None
    ) -> int:
        digits = 0
        for index, (a, b) in enumerate(pairs):
            self._meter.check_cancelled()
            try:
                digits += make_plan(operation, _good(a), _good(b), scale, self._max_digits).digits
            except EngineFault as fault:
                _bad_row(fault, index)
            if digits > self._max_total:
                raise EngineFault(FaultCode.TOTAL_TOO_LARGE)
        return digits

    def _checked(self, result: Number) -> Number:
        if result.written_digits > self._max_digits:
            raise EngineFault(FaultCode.RESULT_TOO_LARGE)
        return result


def _members(rows: int, groups: Indices | None, count: int) -> list[list[int]]:
    members: list[list[int]] = [[] for _ in range(count)]
    for row, group in enumerate(bytes(rows) if groups is None else memoryview(groups).cast("i")):
        members[group].append(row)
    return members


def _taken_digits(row: Row) -> int:
    is_long = isinstance(row, Number) and max(0, row.magnitude) + row.scale > _SHORT_DIGITS
    return _good(row).written_digits if is_long else 1


def _good(row: Row) -> Number:
    if isinstance(row, FaultCode):
        raise EngineFault(FaultCode.INVALID_NUMBER)
    return row


def _bad_row(fault: EngineFault, index: int) -> FaultCode:
    """Returns the fault's code for its row, or raises it if it is a passed limit."""
    if fault.code not in _ROW_FAULTS:
        raise EngineFault(fault.code, index)
    return fault.code
