"""Totals: sum, avg, min, max, irr and xirr.

A total of decimals is one fold. Open terms are put over a common denominator if there is a short
one, which makes decimals of them. If not, the total is held between bounds, which nearly always
settle whatever uses it. Only where they do not is it worked out term by term: the exact sum of
100,000 quotients can have a denominator of 200,000 digits.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from ..engine.interface import Column, EngineFault, FaultCode, Fold, Number
from ..errors import Reason
from ..formula.exact.chains import Chain
from ..formula.exact.ratios import Ratio
from ..formula.exact.workspace import Workspace
from ..formula.faults import ActionFault, error_at
from ..formula.irrational.bounds import Bounds, Value
from ..formula.irrational.precision import first_precision
from ..formula.language import DENOMINATOR
from ..formula.machine import Machine
from ..formula.primitives import comparisons, operations
from ..formula.program import Action
from ..formula.rates.returns import dated_rate
from .levels import Level
from .plan import HIGH, LOW, OVER, variable
from .reading import Node
from .store import GROUP, ROW, SINGLE, Store, Stored

DENOMINATOR_OF_X = (variable("x"), Action(DENOMINATOR, 1, 0))
_FOLDS = {"sum": Fold.SUM, "avg": Fold.SUM, "min": Fold.MIN, "max": Fold.MAX}
_SHORT_DENOMINATOR_DIGITS = 36
# Bounds have so many places more than the answer, within the range that follows.
_GUARD_PLACES = 12
_LEAST_PLACES, _MOST_PLACES = 20, 100

Worked = tuple[Value, int]


def fold(store: Store, kind: Fold, terms: Stored, level: Level) -> Stored:
    """Makes one value of all the terms, or one for each group."""
    groups, count = store.groups_for(level), store.size(level)
    return Stored(store.working.arithmetic.fold(kind, terms.column, groups, count), level)


def work_total(store: Store, node: Node) -> None:
    plan, x = store.plan, node.operands[0]
    level = plan.level(node.name)
    terms = GROUP if plan.level(x) is GROUP else ROW
    if node.kind != "sum" and level is SINGLE and not store.size(terms):
        reason = Reason.DIVISION_BY_ZERO if node.kind == "avg" else Reason.OUT_OF_DOMAIN
        raise error_at(node.position, f"{node.kind} of no rows", "give at least one", reason)

    denominator = high = None
    if node.kind in _FOLDS and plan.traits[x].is_decimal:
        own = store.stored[x] if store.stored[x].level is terms else store.apply("x", terms, x=x)
        low = fold(store, _FOLDS[node.kind], own, level)
    elif node.kind in _FOLDS and (denominator := _short_denominator(store, x, terms, level)):
        low = fold(store, _FOLDS[node.kind], store.apply("x * d", terms, x=x, d=denominator), level)
    else:
        low, high = _LongTotal(store, node, terms).enclose()
    store.hold(low.column)
    if plan.traits[node.name].is_decimal:
        store.stored[node.name] = low
        return
    denominator = denominator or store.apply("1", SINGLE)
    if node.kind == "avg":
        denominator = store.apply("d * n", level, d=denominator, n=_counts(store, terms, level))
    for part, stored in ((LOW, low), (HIGH, high or low), (OVER, denominator)):
        store.stored[node.name + part] = stored


def _counts(store: Store, terms: Level, level: Level) -> Stored:
    return fold(store, Fold.SUM, store.apply("1", terms), level)


def _short_denominator(store: Store, x: str, terms: Level, level: Level) -> Stored | None:
    """Returns a common denominator of each total's terms, if the engine finds short ones."""

    def decline(row: int) -> FaultCode:
        raise EngineFault(FaultCode.UNDECIDABLE)

    formula, stored = store.prepare(DENOMINATOR_OF_X, x=x)
    inputs = store.columns_at(stored, terms).values()
    short = store.context.scratch(_SHORT_DENOMINATOR_DIGITS, store.working.limits.max_total)
    try:
        each, _ = formula.run(store.working, inputs, store.size(terms), store.exactly, decline)
        common = short.fold(Fold.LCM, each, store.groups_for(level), store.size(level))
    except EngineFault:
        return None
    return Stored(common, level)


class _LongTotal:
    """A total that is held between bounds, and is worked out only if the evaluator needs that."""

    def __init__(self, store: Store, node: Node, terms: Level) -> None:
        self._store, self._node, self._terms = store, node, terms
        self._level = store.plan.level(node.name)
        self._ends: tuple[Column, Column] | None = None
        # For min and max, these are the terms and each total's choice among them, both rounded.
        self._rounded: tuple[Column, Column] | None = None
        self._known: dict[object, tuple[Value, int, float]] = {}

    def enclose(self) -> tuple[Stored, Stored]:
        store, node, level = self._store, self._node, self._level
        wanted = (store.precision.scale or 0) + _GUARD_PLACES
        places = wanted if _LEAST_PLACES < wanted <= _MOST_PLACES else _LEAST_PLACES
        unit = Stored(store.working.arithmetic.read_column([f"1e-{places}"]), SINGLE)
        count = Stored(store.working.arithmetic.read_column([str(places)]), SINGLE)
        rounding = "round(x, n, half_even)"
        if node.kind in _FOLDS:
            terms = store.apply(rounding, self._terms, places, x=node.operands[0], n=count)
            near = fold(store, _FOLDS[node.kind], terms, level)
            if node.kind in ("min", "max"):
                self._rounded = store.hold(terms.column), near.column
            else:
                unit = store.apply("u * n", level, u=unit, n=_counts(store, self._terms, level))
        else:
            # The engine makes nothing of bounds that hold zero, so it leaves this to the evaluator.
            store.stored[node.name + LOW] = store.apply("-1", level)._replace(deferred=self.value)
            store.stored[node.name + HIGH] = store.stored[node.name + OVER] = store.apply(
                "1", SINGLE
            )
            near = store.apply(rounding, level, places, x=node.name, n=count)
        # Each term is rounded by half a unit at most, so the total is at neither end.
        low, high = (store.apply(end, level, x=near, u=unit) for end in ("x - u", "x + u"))
        self._ends = low.column, high.column
        return low._replace(deferred=self.value), high

    def value(self, index: int, work: Workspace) -> Worked:
        is_first_try = work.precision == first_precision(work.scale)
        # Bounds have no natural scale, so they serve only where a scale is asked for.
        if (
            self._ends
            and is_first_try
            and work.scale is not None
            and work.exact_power_digits not in (None, math.inf)
        ):
            work.bounded_digits = work.bounded_digits or 1
            low, high = (work.working.number_at(end, index) for end in self._ends)
            return Bounds(low, high, True), 0
        exact = index, work.scale is None
        bounded = *exact, work.precision, work.exact_power_digits, work.follows_root
        if exact not in self._known and bounded not in self._known:
            value, scale = self._work_out(index, work)
            key = exact if isinstance(value, Ratio) else bounded
            self._known[key] = value, scale, work.bounded_digits
        value, scale, bounded_digits = self._known.get(exact) or self._known[bounded]
        if isinstance(value, Bounds):
            work.bounded_digits = work.bounded_digits or bounded_digits
        return value, scale

    @cached_property
    def _members(self) -> Sequence[Sequence[int]]:
        store = self._store
        if self._level is SINGLE:
            return [range(store.size(self._terms))]
        members: list[list[int]] = [[] for _ in range(store.size(GROUP))]
        for row, group in enumerate(memoryview(store.groups).cast("i")):
            store.meter.announce(5 * row)
            members[group].append(row)
        return members

    def _work_out(self, index: int, work: Workspace) -> Worked:
        node, rows = self._node, self._members[index]
        if self._rounded:
            # Rounding keeps order, so the choice is among the terms that round as it does.
            at, (terms, chosen) = work.working.number_at, self._rounded
            best: Number = at(chosen, index)
            rows = [row for row in rows if not work.compare(at(terms, row), best)]
        x, *others = (self._values(work, name, rows) for name in node.operands)
        if self._rounded:
            return _extreme(work, x, 1 if node.kind == "max" else -1)
        if node.kind in _FOLDS:
            return _sum(work, x)
        days = [day for day, _ in others[0]] if others else None
        guess = next(others[1])[0] if len(others) > 1 else None
        try:
            return dated_rate(work, [flow for flow, _ in x], days, guess), 0
        except ActionFault as fault:
            raise error_at(node.position, fault.problem, fault.hint, fault.reason) from None

    def _values(self, work: Workspace, name: str, rows: Iterable[int]) -> Iterator[Worked]:
        store = self._store
        formula = store.plan.formula("x", self._node.position, {"x": name}, store.meter)
        machine = Machine(work, formula.program)
        stored = {used: store.stored[used] for used in formula.program.inputs}
        return (machine.run(store.values_at(stored, self._terms, row)) for row in rows)


def _sum(work: Workspace, terms: Iterable[Worked]) -> Worked:
    exact, largest_scale = Chain(work, Ratio(work.zero), "add"), 0
    rest: Value = Ratio(work.zero)
    for term, scale in terms:
        largest_scale = max(largest_scale, scale)
        if isinstance(term, Ratio):
            exact.extend("add", term)
        else:
            rest = operations.add(work, rest, term)
    return operations.add(work, exact.total(), rest), largest_scale


def _extreme(work: Workspace, terms: Iterator[Worked], side: int) -> Worked:
    best, best_scale = next(terms)
    for term, scale in terms:
        chosen = comparisons.extreme(work, best, term, side=side)
        best, best_scale = chosen, scale if chosen is term else best_scale
    return best, best_scale
