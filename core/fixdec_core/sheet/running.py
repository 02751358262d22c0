"""Works a planned sheet's nodes, in order."""

from collections.abc import Mapping, Sequence

from ..engine.interface import Column, EngineFault, FaultCode, Number, Precision, Rounding
from ..errors import CallError, Reason
from ..formula.faults import error_at
from ..formula.program import VARIABLE, Action, Input
from .allocation import allocate
from .grouping import group_rows
from .levels import Level
from .plan import LOW, OVER, variable
from .reading import ALLOCATE, FIELD, FORMULA, PREV, SEQUENCE, Node
from .store import ROW, SINGLE, Store, Stored
from .totals import DENOMINATOR_OF_X, work_total

_NUMERATOR_OF_X = (variable("x"), *DENOMINATOR_OF_X, Action("multiply", 2, 0))
_FRACTION_PARTS = (LOW, _NUMERATOR_OF_X), (OVER, DENOMINATOR_OF_X)
_BAD_COUNT = (
    "a count of rows that is negative or not whole",
    "use 0, 1, 2 and so on",
    Reason.OUT_OF_DOMAIN,
)


class Run:
    """Raises CallError or EngineFault, and leaves the place of that in the store."""

    def __init__(self, store: Store, texts: Mapping[str, Sequence[str]], rows: int | None) -> None:
        """Takes the request's columns, and their length if there are any."""
        self._store, self._plan, self._texts = store, store.plan, texts
        self._has_rows = False
        # These are the returned steps at the request's scale, and each key's value in each group.
        self.results: dict[str, Column] = {}
        self.keys: dict[str, Column | list[str]] = {}
        if rows is not None:
            self._set_rows(rows)

    def work(self) -> None:
        store = self._store
        for turn in self._plan.turns:
            store.position = turn[0].position
            if turn[0].kind == PREV:
                self._carry(turn)
            for node in turn:
                store.position = node.position
                store.meter.check_cancelled()
                if node.kind == FORMULA:
                    self._work_formula(node)
                elif node.kind != PREV:
                    self._work_function(node)
        for name in filter(self._is_returned, self._plan.sheet.steps):
            store.position = self._plan.nodes[name].position
            if name not in self.results:
                self._give(name)

    def _work_formula(self, node: Node) -> None:
        store, name, level = self._store, node.name, self._shape(node.name)
        scale, rounding, _ = store.precision
        if self._plan.traits[name].is_decimal:
            formula, inputs = store.prepare(node)
            first, *more = formula.program.actions
            # A request's column is copied, since it may lie in an array that its owner changes.
            if first.operation == VARIABLE and not more and first.input not in self._texts:
                store.stored[name] = store.stored[first.input]
                if self._is_returned(name):
                    store.hold(store.stored[name].column)
            else:
                column = store.hold(store.run((formula, inputs), level, store.exactly))
                store.stored[name] = Stored(column, level)
        elif self._is_returned(name) and scale is not None and rounding != Rounding.UNNECESSARY:
            self._give(name)
        else:
            # Every step is worked before any is refused for not ending. A product with zero does
            # that, and needs none of the digits.
            store.run(store.prepare("x * 0", x=name), level, Precision(0, rounding))
        if name in self._plan.sheet.row_counts:
            self._count_rows(name)

    def _give(self, name: str) -> None:
        store = self._store
        if name in store.stored and store.precision.scale is None:
            self.results[name] = store.stored[name].column
        else:
            itself = store.prepare("x", x=name)
            self.results[name] = store.hold(store.run(itself, self._shape(name), store.precision))

    def _shape(self, name: str) -> Level:
        return ROW if (level := self._plan.level(name)) is Level.KEY else level

    def _work_function(self, node: Node) -> None:
        store, plan = self._store, self._plan
        if node.kind == SEQUENCE:
            numbers = store.context.arithmetic.sequence(store.rows)
            store.stored[node.name] = Stored(store.hold(numbers), ROW)
            return
        if not self.keys and plan.needs_groups(node):
            self.keys = group_rows(store, {name: self._key(name) for name in plan.sheet.keys})
        if node.kind == ALLOCATE:
            store.stored[node.name] = shares = allocate(store, node)
            store.hold(shares.column)
        else:
            work_total(store, node)

    def _key(self, name: str) -> Column | Sequence[str]:
        if name in self._store.stored:
            return self._store.stored[name].column
        if name in self._texts:
            return self._texts[name]
        store = self._store
        position, store.position = store.position, self._plan.sheet.steps[name]
        # This refuses an irrational key.
        store.apply(DENOMINATOR_OF_X, ROW, x=name)
        try:
            column = store.apply("x", ROW, x=name).column
        except EngineFault as fault:
            if fault.code != FaultCode.ROUNDING_NECESSARY:
                raise
            cause = "a key is returned exactly, and this one never ends; round it"
            raise CallError(Reason.ROUNDING_NECESSARY, cause, FIELD) from None
        store.position = position
        return column

    def _count_rows(self, name: str) -> None:
        store, arithmetic = self._store, self._store.working.arithmetic
        store.require("n >= 0 and n = floor(n)", SINGLE, _BAD_COUNT, n=name)
        (count,) = arithmetic.write_column(
            store.apply("min(floor(n), 1e18)", SINGLE, n=name).column
        )
        if self._has_rows and int(count) != store.rows:
            problem = f"a count of {int(count):,} where there are {store.rows:,} rows"
            raise error_at(store.position, problem, "write sequence()", Reason.OUT_OF_DOMAIN)
        if not self._has_rows:
            store.context.limits.check_rows(int(count), FIELD)
            self._set_rows(int(count))

    def _set_rows(self, rows: int) -> None:
        """Refuses at once what is plainly too much: each value has a digit, and its places."""
        store, steps = self._store, self._plan.sheet.steps
        store.rows, self._has_rows = rows, True
        by_row = [name for name in self._plan.nodes if self._shape(name) is ROW]
        returned = sum(map(self._is_returned, by_row))
        worked = sum(name in steps or not self._plan.nodes[name].program for name in by_row)
        store.check_room(rows * (worked + returned * max(0, store.precision.scale or 0)))

    def _is_returned(self, name: str) -> bool:
        return name in self._plan.sheet.steps and not name.startswith("_")

    def _carry(self, cycle: list[Node]) -> None:
        """Stores, for each `prev`, what it names in the row before. An open value is a fraction.

        The other nodes of the cycle are then worked on whole columns, like any.
        """
        store, context = self._store, self._store.context
        unstored = frozenset(node.name for node in cycle if node.kind != PREV)
        formulas = {}
        for node in (node for node in cycle if node.kind == PREV):
            is_decimal, names = self._plan.traits[node.name].is_decimal, {"x": node.operands[0]}
            for part, template in [("", "x")] if is_decimal else _FRACTION_PARTS:
                formulas[node.name + part] = self._plan.formula(
                    template, node.position, names, store.meter, unstored
                )
        carried: dict[Input, int] = {name: index for index, name in enumerate(formulas)}
        used = dict.fromkeys(it for formula in formulas.values() for it in formula.program.inputs)
        stored = {it: store.stored[it] for it in used if it not in carried}
        sources: dict[Input, Column | int] = {**store.columns_at(stored, ROW), **carried}
        routines = []
        for formula in formulas.values():
            lowered, literals = formula.lower(context)
            routines.append(
                (lowered.routine, (*map(sources.__getitem__, formula.program.inputs), *literals))
            )
        evaluators = [formula.evaluator(context, store.exactly) for formula in formulas.values()]

        def fallback(row: int, before: tuple[Number, ...]) -> tuple[Number, ...]:
            store.failed_row = row
            values = dict(store.values_at(stored, ROW, row))
            values.update(zip(carried, before, strict=True))
            results = tuple(evaluator.evaluate(values)[0] for evaluator in evaluators)
            store.failed_row = None
            return results

        columns = context.arithmetic.run_recurrence(
            tuple(routines), store.rows, store.exactly.rounding, fallback
        )
        for name, column in zip(formulas, columns, strict=True):
            store.stored[name] = Stored(store.hold(column), ROW)
