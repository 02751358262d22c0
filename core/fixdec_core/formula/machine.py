"""Runs a Program's actions once, at the Workspace's current precision."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..engine.interface import EngineFault, FaultCode, Number
from ..errors import CallError, Reason, quote
from .exact import ratios
from .exact.chains import LONG_DIGITS, Chain
from .exact.ratios import Ratio
from .exact.workspace import Workspace
from .faults import FIELD, ActionFault, TooLarge, Undecided, error_at
from .irrational.bounds import Bounds, Value
from .irrational.one_root import settle
from .language import BY_RECIPROCAL, CONSUMING, PRIMITIVES
from .primitives.operations import negate
from .primitives.scales import Worked
from .program import ELSE, IF, LITERAL, LOAD, REQUIRE, STORE, VARIABLE, Action, Input, Program

# Live values may hold this many times the room of one working number.
_ROOMS = 3

# This gives a value that is worked out only when it is needed, and its natural scale.
Deferred = Callable[[Workspace], tuple[Value, int]]
Inputs = Mapping[Input, Number | Deferred]


class Machine:
    """Reads the formula's literals once, for any number of runs. Raises CallError or Undecided."""

    def __init__(self, work: Workspace, program: Program) -> None:
        self._work = work
        self._actions = program.actions
        self._literals: dict[str, Number] = {}
        for text, position in program.literals.items():
            work.meter.check_cancelled()
            try:
                self._literals[text] = work.strict.read(text)
            except EngineFault:
                raise self._too_large(f"{quote(text)}, written out,", position) from None

    def run(self, inputs: Inputs) -> tuple[Value, int]:
        """Returns the formula's value, and its natural scale if the request has no scale."""
        work, actions = self._work, self._actions
        # The stack holds values, but the left operand of a chained action may be a Chain.
        stack: list[Any] = []
        scales: list[int] = []
        slots: dict[int, tuple[Value, int]] = {}
        live = index = 0
        while index < len(actions):
            action = actions[index]
            index += 1
            if live > LONG_DIGITS:
                work.meter.announce(live)
            else:
                work.meter.check_cancelled()
            operation = action.operation
            if operation in PRIMITIVES:
                first = len(stack) - action.operands
                operands = stack[first:]
                for operand in operands:
                    live -= operand.size
                try:
                    value, scale = self._apply(action, operands), 0
                except CallError as error:
                    pair = [it.operation for it in actions[index - 1 : index + 1]]
                    may_fit = work.exact_power_digits and error.reason is Reason.LIMIT_EXCEEDED
                    if pair != ["power", "divide"] or not may_fit:
                        raise
                    # A divisor that is past the limit has a tiny reciprocal, which bounds can hold.
                    value, scale = self._apply(action, [operands[0], negate(work, operands[1])]), 0
                    instead = actions[index]._replace(operation=BY_RECIPROCAL)
                    actions = (*actions[:index], instead, *actions[index + 1 :])
                if work.scale is None and (rule := PRIMITIVES[operation].scale):
                    scale = rule(work, Worked(operands, scales[first:], value))
                del stack[first:], scales[first:], operands
            elif operation in (LITERAL, VARIABLE):
                is_literal = operation == LITERAL
                given = self._literals[action.text] if is_literal else inputs[action.input]
                if callable(given):
                    value, scale = given(work)
                else:
                    value, scale = ratios.decimal(work, given), given.scale
            elif operation == LOAD:
                value, scale = slots[action.slot]
            elif operation == STORE:
                live -= slots[action.slot][0].size if action.slot in slots else 0
                slots[action.slot] = stack.pop(), scales.pop()
                continue
            else:
                if action.operands:
                    live -= stack[-1].size
                    scales.pop()
                if _jumps(action, stack):
                    index += action.skip
                continue
            stack.append(value)
            scales.append(scale)
            live += value.size
            if live > work.limits.max_total:
                self._check_live([*stack, *(held for held, _ in slots.values())], live, action)
        return stack[0], scales[0]

    def _apply(self, action: Action, operands: list[Any]) -> Any:
        work, operate = self._work, PRIMITIVES[action.operation].value
        try:
            if action.operands == 2:
                left = operands[0]
                if isinstance(left, Chain) or (action.chained and left.size >= LONG_DIGITS):
                    return self._chain(action, *operands)
            if action.rounding:
                operate = partial(operate, rounding=action.rounding)
            if work.follows_root:
                return settle(work, operate, operands, action.operation in CONSUMING)
            return operate(work, *operands)
        except Undecided as choice:
            choice.position = action.position
            raise
        except ActionFault as fault:
            hint = action.hint or fault.hint
            raise error_at(action.position, fault.problem, hint, fault.reason) from None
        except (TooLarge, EngineFault) as fault:
            if isinstance(fault, EngineFault) and fault.code == FaultCode.ROUNDING_NECESSARY:
                problem, hint = "round would lose digits", "allow more places, or another mode"
                raise error_at(action.position, problem, hint, Reason.ROUNDING_NECESSARY) from None
            error = self._too_large("the exact value", action.position)
            if action.operation == "power" and work.scale is None:
                error.cause += "; with a scale, only a power's whole part counts"
            raise error from None

    def _chain(self, action: Action, left: Value | Chain, right: Value) -> Value | Chain:
        if isinstance(left, Ratio):
            left = Chain(self._work, left, action.operation)
        if isinstance(left, Chain):
            if isinstance(right, Ratio):
                left.extend(action.operation, right)
                return left if action.chained else left.total()
            left = left.total()
        return PRIMITIVES[action.operation].value(self._work, left, right)

    def _check_live(self, held: list[Value | Chain], live: int, action: Action) -> None:
        """Holds the live values to the limit. The terms of fractions and bounds need only room."""
        limits = self._work.limits
        if sum(map(_least_digits, held)) > limits.max_total or live > _ROOMS * self._work.room:
            error = limits.too_many_in_total(
                f"the values held at position {action.position}", FIELD
            )
            error.details["position"] = action.position
            raise error

    def _too_large(self, what: str, position: int) -> CallError:
        what = f"{what} at position {position}"
        return self._work.limits.too_many_digits(what, FIELD, position=position)


def _jumps(action: Action, stack: list[Ratio]) -> bool:
    """Works an action of a branch, or a requirement. Tells whether to skip actions."""
    if action.operation == REQUIRE and not stack.pop().numerator.sign:
        assert action.reason
        raise error_at(action.position, action.text, action.hint, action.reason)
    if action.operation == IF:
        return not stack.pop().numerator.sign
    return action.operation == ELSE


def _least_digits(value: Value | Chain) -> int:
    """Returns how many digits the value has at least, written out plainly."""
    if isinstance(value, Chain):
        return _least_digits(value.parts[0])
    if isinstance(value, Bounds):
        return max(1, value.low.magnitude)
    return value.size if value.denominator is None else max(1, abs(ratios.magnitude(value)))
