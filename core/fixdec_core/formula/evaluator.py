"""Finds a Program's answer for one set of variables, running it as often as that takes."""

import math

from ..engine.interface import EngineFault, FaultCode, Number, Rounding
from ..errors import CallError, Reason
from .exact import ratios
from .exact.ratios import Ratio
from .exact.workspace import Workspace
from .faults import TooLarge, Undecided, error_at
from .irrational import bounds
from .irrational.bounds import Bounds, Value
from .irrational.precision import FURTHER_DIGITS, first_precision, next_precision
from .language import BETWEEN, DECIDING
from .machine import Inputs, Machine
from .primitives.large_powers import EXACT_POWER_DIGITS
from .program import Program

# Long bounds on a power are given up once they would need this share of its exact length.
_WORTHWHILE_SHARE = 1 / 50
# An exact power leaves room for the actions after it, by taking at most this share of the limit.
_EXACT_SHARE = 1 / 8


class _LeftOpen(Exception):
    """Only a power's exact value can give the answer."""


class Evaluator:
    """Reads the formula's literals once, for any number of rows. Raises CallError."""

    def __init__(self, work: Workspace, program: Program) -> None:
        self.work = work
        self._machine = Machine(work, program)
        self._operations = operations = {action.operation for action in program.actions}
        # Bounds stand in first for every long power, and then only for those past the limits.
        self._exact_power_digits: tuple[float, ...] = ()
        may_suffice = work.scale is not None or operations & DECIDING
        if ("power" in operations and may_suffice) or BETWEEN in operations:
            short = min(EXACT_POWER_DIGITS, work.max_digits * _EXACT_SHARE)
            self._exact_power_digits = short, math.inf

    def evaluate(self, inputs: Inputs) -> tuple[Number, bool]:
        """Returns the result at the request's scale, and whether it is inexact.

        A result that cannot be given that scale raises EngineFault, as in the other calls.
        """
        work = self.work
        try:
            for digits in self._exact_power_digits:
                try:
                    return self._narrow(inputs, digits)
                except (_LeftOpen, TooLarge, CallError) as error:
                    # Bounds prove every error but a passed limit, which may be their own doing.
                    if not work.bounded_digits or _is_proven(error):
                        raise
            return self._narrow(inputs, None)
        except TooLarge:
            raise EngineFault(FaultCode.RESULT_TOO_LARGE) from None

    def _narrow(self, inputs: Inputs, exact_power_digits: float | None) -> tuple[Number, bool]:
        """Runs the formula at rising precisions, until its bounds settle every choice."""
        work = self.work
        work.exact_power_digits, work.bounded_digits = exact_power_digits, 0
        work.precision, work.follows_root = first_precision(work.scale), False
        earlier: list[int | None] = []
        while True:
            try:
                return self._finish(*self._machine.run(inputs))
            except Undecided as choice:
                earlier.append(choice.position)
                precision = next_precision(work, choice, earlier.count(choice.position))
                if precision is None and not work.follows_root:
                    precision, work.follows_root = work.precision, True
                if work.bounded_digits and (not precision or _exact_is_cheaper(work, precision)):
                    raise _LeftOpen from None
                if precision is None:
                    raise self._undecidable(choice.position) from None
                work.precision = precision

    def _finish(self, value: Value, natural: int) -> tuple[Number, bool]:
        work = self.work
        if isinstance(value, Ratio):
            if work.scale is None:
                return ratios.exact(work, value, natural), False
            return ratios.rounded(work, value, work.scale, work.rounding)
        if work.bounded_digits:
            return _round_possibly_rational(work, value), True
        if work.scale is None:
            cause = "the result depends on an irrational value; set a scale to round it to"
            raise CallError(Reason.ROUNDING_NECESSARY, cause)
        if work.rounding is Rounding.UNNECESSARY:
            cause = (
                "the result depends on an irrational value and the rounding mode is UNNECESSARY;"
                " choose another mode"
            )
            raise CallError(Reason.ROUNDING_NECESSARY, cause)
        if isinstance(value.form, Ratio):
            return ratios.rounded(work, value.form, work.scale, work.rounding)[0], True
        return bounds.rounded(work, value, work.scale, work.rounding), True

    def _undecidable(self, position: int | None) -> CallError:
        unsettled = f"{FURTHER_DIGITS:,} further digits do not settle"
        hint = "the value may lie exactly on a boundary, so round it to a few more places first"
        if "divide" in self._operations and self._operations & {"ln", "log10"}:
            hint += ", or write a quotient of logarithms as log(x, base), which can be exact"
        if position is None:
            return CallError(Reason.UNDECIDABLE, f"{unsettled} the result's rounding; {hint}")
        return error_at(position, f"{unsettled} the operation", hint, Reason.UNDECIDABLE)


def _round_possibly_rational(work: Workspace, value: Bounds) -> Number:
    """Rounds a result that holds a power between bounds, once they prove that it is inexact."""
    if work.scale is None:
        raise _LeftOpen
    bounds.check_fit(work, value, work.scale)
    if bounds.may_be_at(work, value, work.scale):
        raise bounds.undecided(work, value, work.scale)
    if work.rounding is Rounding.UNNECESSARY:
        raise EngineFault(FaultCode.ROUNDING_NECESSARY)
    return bounds.rounded(work, value, work.scale, work.rounding)


def _exact_is_cheaper(work: Workspace, precision: int) -> bool:
    """Tells whether to write a power out rather than narrow its bounds to that precision."""
    has_choice = work.exact_power_digits != math.inf
    return has_choice and precision > max(FURTHER_DIGITS, work.bounded_digits * _WORTHWHILE_SHARE)


def _is_proven(error: Exception) -> bool:
    return isinstance(error, CallError) and error.reason is not Reason.LIMIT_EXCEEDED
