"""Runs a Program's steps once, at the Workspace's current precision."""

from collections.abc import Mapping
from typing import Any

from ..engine.interface import EngineFault, FaultCode, Number
from ..errors import CallError, Reason, quote
from . import ratios
from .chains import LONG_DIGITS, Chain
from .faults import FIELD, StepFault, TooLarge, Undecided, error_at
from .irrational.bounds import Bounds, Value
from .language import PRIMITIVES
from .program import ELSE, IF, LITERAL, LOAD, REQUIRE, STORE, VARIABLE, Program, Step
from .ratios import Ratio
from .scales import Worked
from .workspace import Workspace

# Live values may hold this many times the room of one working number.
_ROOMS = 3


class Machine:
    """Reads the formula's literals once, for any number of runs. Raises CallError or Undecided."""

    def __init__(self, work: Workspace, program: Program) -> None:
        self._work = work
        self._steps = program.steps
        self._literals: dict[str, Number] = {}
        for text, position in program.literals.items():
            work.meter.check_cancelled()
            try:
                self._literals[text] = work.strict.read(text)
            except EngineFault:
                raise self._too_large(f"{quote(text)}, written out,", position) from None

    def run(self, variables: Mapping[str, Number]) -> tuple[Value, int]:
        """Returns the formula's value, and its natural scale if the request has no scale."""
        work, steps = self._work, self._steps
        # The stack holds values, but the left operand of a chained step may be a Chain.
        stack: list[Any] = []
        scales: list[int] = []
        slots: dict[int, tuple[Value, int]] = {}
        live = index = 0
        while index < len(steps):
            step = steps[index]
            index += 1
            if live > LONG_DIGITS:
                work.meter.announce(live)
            else:
                work.meter.check_cancelled()
            operation = step.operation
            if operation in PRIMITIVES:
                first = len(stack) - step.operands
                operands = stack[first:]
                for operand in operands:
                    live -= operand.size
                value, scale = self._apply(step, operands), 0
                if work.scale is None:
                    rule = PRIMITIVES[operation].scale
                    scale = rule(work, Worked(operands, scales[first:], value))
                del stack[first:], scales[first:], operands
            elif operation in (LITERAL, VARIABLE):
                number = (self._literals if operation == LITERAL else variables)[step.text]
                value, scale = ratios.decimal(work, number), number.scale
            elif operation == LOAD:
                value, scale = slots[step.slot]
            elif operation == STORE:
                live -= slots[step.slot][0].size if step.slot in slots else 0
                slots[step.slot] = stack.pop(), scales.pop()
                continue
            else:
                if step.operands:
                    live -= stack[-1].size
                    scales.pop()
                if _jumps(step, stack):
                    index = step.target
                continue
            stack.append(value)
            scales.append(scale)
            live += value.size
            if live > work.limits.max_total:
                self._check_live([*stack, *(held for held, _ in slots.values())], live, step)
        return stack[0], scales[0]

    def _apply(self, step: Step, operands: list[Any]) -> Any:
        work, operate = self._work, PRIMITIVES[step.operation].value
        try:
            if step.operands == 2:
                left = operands[0]
                if isinstance(left, Chain) or (step.chained and left.size >= LONG_DIGITS):
                    return self._chain(step, *operands)
            if step.rounding:
                return operate(work, *operands, rounding=step.rounding)
            return operate(work, *operands)
        except Undecided as choice:
            choice.position = step.position
            raise
        except StepFault as fault:
            hint = step.hint or fault.hint
            raise error_at(step.position, fault.problem, hint, fault.reason) from None
        except (TooLarge, EngineFault) as fault:
            if isinstance(fault, EngineFault) and fault.code == FaultCode.ROUNDING_NECESSARY:
                problem, hint = "round would lose digits", "allow more places, or another mode"
                raise error_at(step.position, problem, hint, Reason.ROUNDING_NECESSARY) from None
            error = self._too_large("the exact value", step.position)
            if step.operation == "power" and work.scale is None:
                error.cause += "; with a scale, only a power's whole part counts"
            raise error from None

    def _chain(self, step: Step, left: Value | Chain, right: Value) -> Value | Chain:
        if isinstance(left, Ratio):
            left = Chain(self._work, left, step.operation)
        if isinstance(left, Chain):
            if isinstance(right, Ratio):
                left.extend(step.operation, right)
                return left if step.chained else left.total()
            left = left.total()
        return PRIMITIVES[step.operation].value(self._work, left, right)

    def _check_live(self, held: list[Value | Chain], live: int, step: Step) -> None:
        """Holds the live values to the limit. The terms of fractions and bounds need only room."""
        limits = self._work.limits
        if sum(map(_least_digits, held)) > limits.max_total or live > _ROOMS * self._work.room:
            error = limits.too_many_in_total(f"the values held at position {step.position}", FIELD)
            error.details["position"] = step.position
            raise error

    def _too_large(self, what: str, position: int) -> CallError:
        what = f"{what} at position {position}"
        return self._work.limits.too_many_digits(what, FIELD, position=position)


def _jumps(step: Step, stack: list[Ratio]) -> bool:
    """Works a step of a branch, or a requirement. Tells whether to go on from its target."""
    if step.operation == REQUIRE and not stack.pop().numerator.sign:
        assert step.reason
        raise error_at(step.position, step.text, step.hint, step.reason)
    if step.operation == IF:
        return not stack.pop().numerator.sign
    return step.operation == ELSE


def _least_digits(value: Value | Chain) -> int:
    """Returns how many digits the value has at least, written out plainly."""
    if isinstance(value, Chain):
        return _least_digits(value.longest)
    if isinstance(value, Bounds):
        return max(1, value.low.magnitude)
    return value.size if value.denominator is None else max(1, abs(ratios.magnitude(value)))
