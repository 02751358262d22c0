"""Formulas made ready to run. Short ones are kept, since services send the same few repeatedly.

The formula package is imported on first use, so that a command which only adds starts quickly.
"""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple

from ..engine.interface import Column, EngineFault, Precision
from ..engine.routine import Fallback, Routine
from .context import UNSET, Context

if TYPE_CHECKING:
    from ..formula import Evaluator, Program

# Together these hold the cache to a few megabytes.
_KEPT_FORMULAS = 128
_KEPT_CHARACTERS = 1_000
_KEPT_STEPS = 300

_kept: dict[object, "Prepared"] = {}


class Prepared(NamedTuple):
    """Holds nothing of any one call, so calls and threads may share it."""

    program: "Program"
    routine: Routine
    literals: tuple[Column, ...]

    def run(
        self,
        context: Context,
        variables: Iterable[Column],
        rows: int,
        precision: Precision,
        fallback: Fallback,
    ) -> tuple[Column, tuple[int, ...]]:
        """Runs the routine as `Arithmetic.run_routine` does, on the variables in order."""
        inputs = (*variables, *self.literals)
        return context.arithmetic.run_routine(
            self.routine, inputs, rows, precision.scale, precision.rounding, fallback
        )


def prepare(context: Context, expression: str, names: Collection[str]) -> Prepared:
    """Parses and lowers a formula whose variables must all be among `names`. Raises CallError."""
    from .. import formula

    # A variable takes the place of a constant of its name, so that changes the program.
    hidden = tuple(constant for constant in formula.CONSTANTS if constant in names)
    key = expression, hidden, context.settings
    prepared = _kept.get(key)
    if prepared and all(name in names for name in prepared.program.variables):
        return prepared

    program = formula.parse(expression, names, context.meter)
    routine, literals = formula.lower(program, context.limits, context.meter)
    try:
        columns = tuple(context.arithmetic.read_column([text]) for text in literals)
    except EngineFault:
        # The evaluator refuses the same literal, and knows its position.
        evaluator_of(context, program, context.resolve(UNSET))
        raise context.limits.too_many_digits("a constant", "expression") from None
    prepared = Prepared(program, routine, columns)
    if len(expression) <= _KEPT_CHARACTERS and len(program.steps) <= _KEPT_STEPS:
        if len(_kept) >= _KEPT_FORMULAS:
            _kept.clear()
        _kept[key] = prepared
    return prepared


def evaluator_of(context: Context, program: "Program", precision: Precision) -> "Evaluator":
    from ..formula import Evaluator, Workspace

    return Evaluator(Workspace(context.scratch, context.limits, context.meter, precision), program)
