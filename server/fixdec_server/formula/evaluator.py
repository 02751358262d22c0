"""Runs a Program on one set of variables."""

from collections.abc import Mapping

from ..engine.interface import EngineFault, FaultCode, Number
from ..errors import CallError, Reason, quote
from . import ratios
from .faults import FIELD, StepFault, TooLarge, error_at
from .operations import OPERATIONS, Value
from .program import LITERAL, Program, Step
from .scales import natural_scale
from .workspace import Workspace

# Live values are announced to the meter from this many digits up.
_ANNOUNCED_DIGITS = 10_000


class Evaluator:
    """Reads the formula's literals once, for any number of rows. Raises CallError."""

    def __init__(self, work: Workspace, program: Program) -> None:
        self._work = work
        self._steps = program.steps
        self._literals: dict[str, Number] = {}
        for text, position in program.literals.items():
            work.meter(0)
            try:
                self._literals[text] = work.strict.read(text)
            except EngineFault:
                raise self._too_large(f"{quote(text)}, written out,", position) from None

    def evaluate(self, variables: Mapping[str, Number]) -> tuple[Number, bool]:
        """The result at the request's scale, and whether it is inexact.

        A result that cannot be given that scale raises EngineFault, as in the other calls.
        """
        work = self._work
        value, scale = self._run(variables)
        try:
            if work.scale is None:
                return ratios.exact(work, value, scale), False
            return ratios.rounded(work, value, work.scale, work.rounding)
        except TooLarge:
            raise EngineFault(FaultCode.RESULT_TOO_LARGE) from None

    def _run(self, variables: Mapping[str, Number]) -> tuple[Value, int]:
        """The formula's value and natural scale."""
        work = self._work
        values: list[Value] = []
        scales: list[int] = []
        for step in self._steps:
            work.meter(0)
            if step.operands:
                operands = values[-step.operands :]
                value = self._apply(step, operands)
                scale = natural_scale(
                    work, step.operation, operands, scales[-step.operands :], value
                )
                del values[-step.operands :], scales[-step.operands :]
            else:
                number = (self._literals if step.operation == LITERAL else variables)[step.text]
                value, scale = ratios.decimal(work, number), number.scale
            values.append(value)
            scales.append(scale)
        return values[0], scales[0]

    def _apply(self, step: Step, operands: list[Value]) -> Value:
        try:
            if step.rounding:
                return OPERATIONS[step.operation](self._work, *operands, step.rounding)
            return OPERATIONS[step.operation](self._work, *operands)
        except StepFault as fault:
            raise fault.at(step.position) from None
        except (TooLarge, EngineFault) as fault:
            if isinstance(fault, EngineFault) and fault.code == FaultCode.ROUNDING_NECESSARY:
                problem, mend = "round would lose digits", "allow more places or another mode"
                raise error_at(step.position, problem, mend, Reason.ROUNDING_NECESSARY) from None
            raise self._too_large("the value", step.position) from None

    def _too_large(self, what: str, position: int) -> CallError:
        what = f"{what} at position {position}"
        return self._work.limits.too_many_digits(what, FIELD, position=position)
