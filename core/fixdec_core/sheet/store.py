"""The columns of one call's sheet, and running formulas on them."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from ..context import Context
from ..engine.interface import Column, EngineFault, FaultCode, Indices, Meter, Number, Precision
from ..errors import CallError, Reason
from ..formula.exact.workspace import LEAST_ROOM, Workspace
from ..formula.faults import error_at
from ..formula.irrational.bounds import Value
from ..formula.machine import Inputs
from ..formula.prepared import Formula
from ..formula.program import Input
from .levels import Level
from .plan import Plan, Template
from .reading import Node

SINGLE, GROUP, ROW = Level.SINGLE, Level.GROUP, Level.ROW


class Stored(NamedTuple):
    column: Column
    # A key is stored by row.
    level: Level
    # If the column only bounds some values, this gives the one at an index to the evaluator.
    deferred: Callable[[int, Workspace], tuple[Value, int]] | None = None


# This is a formula, with what is stored for each of its inputs.
Prepared = tuple[Formula, dict[Input, Stored]]


class _Holding(Meter):
    """Adds the digits that a sheet holds to those that each piece of work announces."""

    def __init__(self, meter: Meter) -> None:
        self.digits = 0
        self._meter = meter

    def announce(self, digits: int) -> None:
        self._meter.announce(self.digits + digits)

    def check_cancelled(self) -> None:
        self._meter.check_cancelled()


class Store:
    def __init__(self, context: Context, plan: Plan, precision: Precision) -> None:
        self.plan, self.precision = plan, precision
        self.exactly = Precision(None, precision.rounding)
        self.meter = _Holding(context.meter)
        self.context = Context(context.settings, self.meter)
        self.stored: dict[Input, Stored] = {}
        self.rows = 0
        # These are each row's group, and each group's first row.
        self.groups = self.first_rows = b""
        # An error is put down to the node at this position, and to this row.
        self.position = 1
        self.failed_row: int | None = None
        self._uncounted: list[Column] = []
        self._counted = 0

    @cached_property
    def working(self) -> Context:
        """Returns the context for our own formulas, whose values may pass the caller's limits."""
        limits = self.context.limits
        limits = limits._replace(max_digits=max(limits.max_digits, LEAST_ROOM))
        return Context(self.context.settings._replace(limits=limits), self.meter)

    def size(self, level: Level) -> int:
        if level is GROUP:
            return len(memoryview(self.first_rows).cast("i"))
        return 1 if level is SINGLE else self.rows

    def groups_for(self, level: Level) -> Indices | None:
        return self.groups if level is GROUP else None

    def hold(self, column: Column) -> Column:
        """Counts a column against the limit on all that is held and returned."""
        self._uncounted.append(column)
        self.meter.digits += column.most_digits + len(column) * column.written_scale
        # The exact count takes a pass over the rows, which that bound nearly always spares.
        if self.meter.digits > self.context.limits.max_total:
            self._counted += sum(it.written_digits for it in self._uncounted)
            self.meter.digits, self._uncounted = self._counted, []
            self.check_room(0)
        self.meter.announce(0)
        return column

    def check_room(self, digits: int) -> None:
        """Refuses so many more digits, or announces them. Those held count at their least."""
        held = self._counted + sum(map(len, self._uncounted))
        if held + digits > self.context.limits.max_total:
            raise self.context.limits.too_many_in_total("the values of all steps")
        self.meter.announce(digits)

    def apply(
        self, template: Template, level: Level, scale: int | None = None, **given: str | Stored
    ) -> Stored:
        """Works one of our own formulas, on nodes that are given by name and on other columns."""
        prepared, precision = self.prepare(template, **given), self.exactly._replace(scale=scale)
        return Stored(self.run(prepared, level, precision, self.working), level)

    def require(
        self, condition: str, level: Level, error: tuple[str, str, Reason], **given: str | Stored
    ) -> None:
        """Raises the error, a problem with its hint and reason, if the condition ever fails."""
        failed = self.apply(f"if({condition}, 0, -1)", level, 0, **given).column.first_negative
        if failed is not None:
            self._blame(level, failed)
            raise error_at(self.position, *error)

    def prepare(self, template: Template | Node, **given: str | Stored) -> Prepared:
        names = {key: it for key, it in given.items() if isinstance(it, str)}
        extra = {f"]{key}": it for key, it in given.items() if isinstance(it, Stored)}
        formula = self.plan.formula(template, self.position, names, self.meter)
        return formula, {it: self.stored.get(it) or extra[str(it)] for it in formula.program.inputs}

    def run(
        self, prepared: Prepared, level: Level, precision: Precision, context: Context | None = None
    ) -> Column:
        """Works a formula for each row or group, or once. The first that fails raises."""
        (formula, stored), context = prepared, context or self.context
        evaluator = None
        errors: dict[int, CallError | EngineFault] = {}

        def evaluate(index: int) -> tuple[Number, bool] | FaultCode:
            nonlocal evaluator
            evaluator = evaluator or formula.evaluator(context, precision)
            try:
                return evaluator.evaluate(self.values_at(stored, level, index))
            except (CallError, EngineFault) as error:
                errors[index] = error
                return FaultCode.UNDECIDABLE

        def fallback(index: int) -> tuple[Number, bool] | FaultCode:
            # The engine may have failed an earlier row, so it goes on, but with no more help.
            return FaultCode.UNDECIDABLE if errors else evaluate(index)

        columns = list(self.columns_at(stored, level).values())
        results, _ = formula.run(context, columns, self.size(level), precision, fallback)
        if results.bad_rows:
            first = len(results) - len(results.fault_codes().lstrip(b"\0"))
            if first not in errors:
                evaluate(first)
            self._blame(level, first)
            raise errors.pop(first)
        return results

    def columns_at(self, stored: Mapping[Input, Stored], level: Level) -> dict[Input, Column]:
        """Spreads groups' values over their rows, or takes keys from each group's first row."""
        columns, digits = {}, 0
        for used, (column, own, _) in stored.items():
            if own not in (SINGLE, level):
                column = self.context.arithmetic.take(column, self._indices_into(own))
                self.check_room(digits := digits + len(column) * max(1, column.written_scale))
            columns[used] = column
        return columns

    def values_at(self, stored: Mapping[Input, Stored], level: Level, index: int) -> Inputs:
        """Returns the evaluator's inputs for one row or group."""
        self.meter.check_cancelled()
        number_at = self.context.arithmetic.number_at
        values = {}
        for used, (column, own, deferred) in stored.items():
            at = 0 if own is SINGLE else index
            if own not in (SINGLE, level):
                at = memoryview(self._indices_into(own)).cast("i")[index]
            values[used] = partial(deferred, at) if deferred else number_at(column, at)
        return values

    def _indices_into(self, level: Level) -> Indices:
        return self.groups if level is GROUP else self.first_rows

    def _blame(self, level: Level, index: int) -> None:
        if level is GROUP:
            index = memoryview(self.first_rows).cast("i")[index]
        self.failed_row = None if level is SINGLE else index
