"""Formulas made ready to run. Short ones are kept, since services send the same few repeatedly."""

from collections.abc import Collection, Iterable

from ..context import UNSET, Context, Settings
from ..engine.interface import Column, EngineFault, Fallback, Meter, Precision
from .evaluator import Evaluator
from .exact.workspace import Workspace
from .faults import FIELD
from .language import CONSTANTS
from .lowering import Lowered, lower
from .program import Program
from .syntax.parser import check_names, parse_unbound

# Together these hold the cache to a few megabytes.
_KEPT_FORMULAS = 128
_KEPT_CHARACTERS = 10_000
_KEPT_ACTIONS = 30_000

_kept: dict[object, "Formula"] = {}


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
        work = Workspace(context.scratch, context.limits, context.meter, precision)
        return Evaluator(work, self.program)


def prepare(expression: str, names: Collection[str], meter: Meter) -> Formula:
    """Parses a formula whose variables must all be among `names`. Raises CallError."""
    formula = prepare_unbound(expression, names, meter)
    check_names(formula.program, names, meter)
    return formula


def prepare_unbound(
    expression: str, names: Collection[str] = (), meter: Meter | None = None
) -> Formula:
    """Parses a formula that may use any variable. Raises CallError."""
    # A variable takes the place of a constant of its name, so that changes the program.
    key = expression, *[constant for constant in CONSTANTS if constant in names]
    if (formula := _kept.get(key)) is None:
        formula = Formula(parse_unbound(expression, names, meter))
        actions = len(formula.program.actions)
        # No one formula may take more than a tenth of the room.
        if len(expression) <= _KEPT_CHARACTERS and 10 * actions <= _KEPT_ACTIONS:
            actions += sum(len(kept.program.actions) for kept in _kept.copy().values())
            if len(_kept) >= _KEPT_FORMULAS or actions > _KEPT_ACTIONS:
                _kept.clear()
            _kept[key] = formula
    return formula
