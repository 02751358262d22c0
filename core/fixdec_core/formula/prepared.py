"""Formulas made ready to run. Short formulas and sheets are kept, since the same few recur."""

from collections.abc import Collection, Iterable
from typing import Any

from ..context import UNSET, Context, Settings
from ..engine.interface import Column, EngineFault, Fallback, Meter, Precision
from .evaluator import Evaluator
from .exact.workspace import Workspace
from .faults import FIELD
from .language import CONSTANTS
from .lowering import Lowered, lower
from .program import Program
from .syntax import hints, parser
from .syntax.tokens import tokenize

# Together these hold the cache to a few megabytes.
_KEPT_ENTRIES = 128
_KEPT_CHARACTERS = 10_000
_KEPT_ACTIONS = 60_000

_kept: dict[tuple[str, ...], tuple[Any, int]] = {}


class Formula:
    """Holds nothing of any one call, so calls and threads may share it."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._ready: tuple[Settings, Lowered, list[Column]] | None = None

    def lower(self, context: Context) -> tuple[Lowered, list[Column]]:
        """Returns the routine and its literals under the context's settings. Raises CallError."""
        ready = self._ready
        if ready is None or ready[0] != context.settings:
            lowered = lower(self.program, context.limits, context.meter)
            try:
                literals = [context.arithmetic.read_column([text]) for text in lowered.literals]
            except EngineFault:
                # The evaluator refuses the same literal, and knows its position.
                self.evaluator(context, context.resolve(UNSET))
                raise context.limits.too_many_digits("a constant", FIELD) from None
            ready = self._ready = context.settings, lowered, literals
        return ready[1:]

    def run(
        self,
        context: Context,
        inputs: Iterable[Column],
        rows: int,
        precision: Precision,
        fallback: Fallback,
    ) -> tuple[Column, tuple[int, ...]]:
        """Runs the routine as `Arithmetic.run_routine` does, on the program's inputs in order."""
        lowered, literals = self.lower(context)
        return context.arithmetic.run_routine(
            lowered.routine, (*inputs, *literals), rows, *precision[:2], fallback
        )

    def evaluator(self, context: Context, precision: Precision) -> Evaluator:
        return Evaluator(Workspace(context, precision), self.program)


def prepare(expression: str, names: Collection[str], meter: Meter) -> Formula:
    """Parses a formula whose variables must all be among `names`. Raises CallError."""
    formula = prepare_unbound(expression, names, meter)
    for name, position in formula.program.variables.items():
        if name not in names:
            raise hints.unknown_name(name, position, names, meter)
    return formula


def prepare_unbound(
    expression: str, names: Collection[str] = (), meter: Meter | None = None
) -> Formula:
    """Parses a formula that may use any variable. Raises CallError."""
    key = key_for(FIELD, expression, names)
    formula: Formula | None = kept(key)
    if formula is None:
        parser.check_length(expression, FIELD)
        meter = meter or Meter()
        formula = Formula(parser.parse(expression, tokenize(expression, meter), names, meter))
        keep(key, formula, len(formula.program.actions))
    return formula


def key_for(field: str, text: str, names: Collection[str]) -> tuple[str, ...]:
    # A variable takes the place of a constant of its name, so that changes the program.
    return field, text, *[constant for constant in CONSTANTS if constant in names]


def kept(key: tuple[str, ...]) -> Any:
    return _kept.get(key, (None,))[0]


def keep(key: tuple[str, ...], ready: object, actions: int) -> None:
    """Keeps a formula, a sheet or a plan, or forgets it if it takes over a tenth of the room."""
    _kept.pop(key, None)
    if sum(map(len, key)) <= _KEPT_CHARACTERS and 10 * actions <= _KEPT_ACTIONS:
        others = sum(size for _, size in _kept.copy().values())
        if len(_kept) >= _KEPT_ENTRIES or actions + others > _KEPT_ACTIONS:
            _kept.clear()
        _kept[key] = ready, actions
