"""Runs a Program on whole columns, with one engine call a step and no Python work for each row.

It takes the formulas and sizes for which that is simple, and gives each row the Evaluator's answer.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from ..engine.interface import Column, EngineFault, Operation, Rounding
from .program import LITERAL, VARIABLE, Program, Step
from .workspace import ADD, CEILING, DIV, DIV_MOD, DOWN, FLOOR, MUL, ROUND, SUB, UP, Workspace

# With longer rows, cancelling fractions matters more than Python's cost for each row.
_MEAN_DIGITS = 1_000
# What a row takes in memory beside its digits, counted in digits.
_ROW_DIGITS = 3


class _Unsuited(Exception):
    pass


class _Rows(NamedTuple):
    """top / bottom in each row, never cancelled. A division by zero leaves a zero in `bottom`.

    If the request has no scale, a row's natural scale is its top's less its bottom's.
    """

    top: Column
    bottom: Column | None = None

    @property
    def size(self) -> int:
        return sum(part.digits + _ROW_DIGITS * len(part) for part in self if part is not None)


def evaluate_columns(
    work: Workspace, program: Program, columns: Mapping[str, Column]
) -> Column | None:
    """The results, or None if the rows must be run one by one.

    There is a single row if no column in use has more. A row with an invalid number is bad, though
    its fault may be another; every other bad row has the fault that the Evaluator reports.
    """
    try:
        return _ColumnEvaluator(work).run(program, columns)
    except (_Unsuited, EngineFault):
        return None


class _ColumnEvaluator:
    def __init__(self, work: Workspace) -> None:
        self._work = work
        # A quotient of two halves of the limit is within it. Near it, the Evaluator decides.
        self._arithmetic = work.scratch(max(1, work.max_digits // 2), work.limits.max_total)
        self._zero, self._one = self._constant("0"), self._constant("1")
        self._operations: dict[str, Callable[..., _Rows]] = {
            "add": partial(self._sum, ADD),
            "subtract": partial(self._sum, SUB),
            "multiply": self._multiply,
            "divide": self._divide,
            "negate": self._negate,
            "power": self._power,
            "abs": self._absolute,
            "ceil": partial(self._round, rounding=CEILING),
            "floor": partial(self._round, rounding=FLOOR),
            "max": partial(self._extreme, CEILING),
            "min": partial(self._extreme, FLOOR),
            "mod": self._mod,
            "round": self._round,
            "trunc": partial(self._round, rounding=DOWN),
        }

    def run(self, program: Program, columns: Mapping[str, Column]) -> Column:
        work = self._work
        if (work.scale or 0) > _MEAN_DIGITS or not all(map(self._suits, program.steps)):
            raise _Unsuited
        stack: list[_Rows] = []
        live = 0
        for step in program.steps:
            work.meter.announce(live)
            if step.operands:
                live -= sum(operand.size for operand in stack[-step.operands :])
                named = {"rounding": step.rounding} if step.rounding else {}
                rows = self._operations[step.operation](*stack[-step.operands :], **named)
                del stack[-step.operands :]
            elif step.operation == LITERAL:
                rows = _Rows(self._constant(step.text))
            else:
                rows = _Rows(_short(columns[step.text]))
            stack.append(rows)
            live += rows.size
            if live > work.limits.max_total:
                raise _Unsuited

        top, bottom = stack[0]
        if bottom is None and work.scale is not None:
            return self._step(ROUND, top, top, work.scale, work.rounding)
        if bottom is None:
            # Adding nothing clears the flags of a `round`, and holds the results to the limits.
            return self._step(ADD, top, self._zero)
        return self._step(DIV, top, bottom, work.scale, work.rounding)

    def _suits(self, step: Step) -> bool:
        if step.operation in ("min", "max"):
            # Arithmetic can pick a row's value, but not its scale.
            return self._work.scale is not None
        # A fault of `round` could hide an earlier division by zero.
        known = step.operation in (LITERAL, VARIABLE) or step.operation in self._operations
        return known and step.rounding is not Rounding.UNNECESSARY

    def _constant(self, text: str) -> Column:
        return _short(self._arithmetic.read_column([text]))

    def _step(
        self,
        operation: Operation,
        a: Column,
        b: Column,
        scale: int | None = None,
        rounding: int = DOWN,
    ) -> Column:
        results, remainders = self._arithmetic.apply_columns(operation, a, b, scale, rounding)
        return _short(results if remainders is None else remainders)

    def _times(self, a: Column, b: Column | None) -> Column:
        return a if b is None else self._step(MUL, a, b)

    def _common_bottom(self, a: _Rows, b: _Rows) -> Column | None:
        return b.bottom if a.bottom is None else self._times(a.bottom, b.bottom)

    def _sum(self, operation: Operation, a: _Rows, b: _Rows) -> _Rows:
        top = self._step(operation, self._times(a.top, b.bottom), self._times(b.top, a.bottom))
        return _Rows(top, self._common_bottom(a, b))

    def _mod(self, a: _Rows, b: _Rows) -> _Rows:
        return self._sum(DIV_MOD, a, b)

    def _multiply(self, a: _Rows, b: _Rows) -> _Rows:
        return _Rows(self._times(a.top, b.top), self._common_bottom(a, b))

    def _divide(self, a: _Rows, b: _Rows) -> _Rows:
        top, bottom = self._times(a.top, b.bottom), self._times(b.top, a.bottom)
        if b.bottom is not None:
            # A zero that moves to the top would no longer fail its row.
            top = self._times(top, self._step(DIV, b.bottom, b.bottom, 0))
        if self._work.scale is None:
            # A natural scale is never negative, so the top gets at least the bottom's.
            top = self._step(ADD, top, self._times(bottom, self._zero))
        return _Rows(top, bottom)

    def _negate(self, a: _Rows) -> _Rows:
        return _Rows(self._step(SUB, self._zero, a.top), a.bottom)

    def _absolute(self, a: _Rows) -> _Rows:
        return _Rows(self._times(a.top, self._signs(a, UP)), a.bottom)

    def _extreme(self, rounding: Rounding, a: _Rows, b: _Rows) -> _Rows:
        """a + (b - a) in the rows where b is beyond a, and a + 0 in the others."""
        gap = self._sum(SUB, b, a)
        beyond = self._signs(gap, rounding)
        gain = _Rows(self._times(gap.top, beyond), gap.bottom)
        return self._sum(ADD if rounding is CEILING else SUB, a, gain)

    def _signs(self, a: _Rows, rounding: Rounding) -> Column:
        """Each row is scaled to under 1, then rounded to -1, 0 or 1."""
        signed = self._times(a.top, a.bottom)
        return self._step(DIV, signed, self._constant(f"1e{signed.magnitude}"), 0, rounding)

    def _power(self, a: _Rows, b: _Rows) -> _Rows:
        exponent = self._count(b)
        if not exponent:
            raise _Unsuited
        result = base = a if exponent > 0 else self._divide(_Rows(self._one), a)
        for bit in bin(abs(exponent))[3:]:
            result = self._multiply(result, result)
            if bit == "1":
                result = self._multiply(result, base)
        return result

    def _round(
        self, a: _Rows, places: _Rows | None = None, rounding: Rounding | None = None
    ) -> _Rows:
        scale = 0 if places is None else self._count(places)
        rounding = rounding or self._work.plain_rounding
        if a.bottom is None:
            return _Rows(self._step(ROUND, a.top, a.top, scale, rounding))
        return _Rows(self._step(DIV, a.top, a.bottom, scale, rounding))

    def _count(self, a: _Rows) -> int:
        """A small whole number that is the same for every row."""
        if a.bottom is None and len(a.top) == 1:
            (text,) = self._arithmetic.write_column(a.top, True)
            size = text.lstrip("-")
            if size.isdigit() and int(size) <= min(_MEAN_DIGITS, self._work.max_digits):
                return int(text)
        raise _Unsuited


def _short(column: Column) -> Column:
    if column.digits > _MEAN_DIGITS * len(column):
        raise _Unsuited
    return column
