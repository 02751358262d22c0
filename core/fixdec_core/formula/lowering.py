"""Turns a Program's stack actions into a Routine, which an engine runs on whole columns."""

from array import array
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..engine.interface import FaultCode, Meter, Rounding
from ..engine.routine import Opcode, Routine
from ..limits import Limits
from .language import ORDERS
from .primitives.large_powers import EXACT_POWER_DIGITS
from .program import ELSE, END_IF, IF, LITERAL, LOAD, REQUIRE, STORE, VARIABLE, Action, Program

# Past this length, cancelling fractions matters more than Python's cost for each row.
_EXACT_DIGITS = 1_000

_ORDER_BITS = {-1: 1, 0: 2, 1: 4}


class _Form(NamedTuple):
    opcode: Opcode
    extra: int = 0
    # This literal is the second operand of an action that has only one.
    implied: str | None = None


# An action that is not listed has the opcode of its name, or else DECLINE.
_FORMS = {
    "round": _Form(Opcode.ROUND, 0, "0"),
    "floor": _Form(Opcode.ROUND, Rounding.FLOOR, "0"),
    "ceil": _Form(Opcode.ROUND, Rounding.CEILING, "0"),
    "trunc": _Form(Opcode.ROUND, Rounding.DOWN, "0"),
    "log10": _Form(Opcode.LOG, 0, "10"),
    "not": _Form(Opcode.COMPARE, _ORDER_BITS[0], "0"),
    **{name: _Form(Opcode.COMPARE, sum(_ORDER_BITS[it] for it in ORDERS[name])) for name in ORDERS},
}


class _Operand(NamedTuple):
    # Inputs count up from 0. Working registers count down from -1, until all inputs are known.
    register: int
    # The evaluator holds this value in at most so many digits, in any row that an engine answers.
    size: int = 2 * _EXACT_DIGITS


class Lowered(NamedTuple):
    routine: Routine
    # These follow the program's own as the routine's inputs.
    literals: list[str]
    # Each instruction comes from the action at this position in the formula.
    positions: Sequence[int]


def lower(program: Program, limits: Limits, meter: Meter) -> Lowered:
    lowering = _Lowering(program)
    positions = array("i")
    for action in program.actions:
        meter.check_cancelled()
        lowering.take(action)
        positions.extend([action.position] * (len(lowering.code) - len(positions)))
    return Lowered(lowering.finish(limits, meter), list(lowering.literals), positions)


class _Lowering:
    def __init__(self, program: Program) -> None:
        self._inputs = {used: index for index, used in enumerate(program.inputs)}
        self.literals: dict[str, int] = {}
        self.code: list[list[int]] = []
        self._stack: list[_Operand] = []
        self._slots: dict[int, _Operand] = {}
        # These are the jumps of the open branches, whose targets are not known yet.
        self._jumps: list[list[int]] = []
        self._uses: Counter[int] = Counter()
        self._free: list[int] = []
        self._working = 0
        self._held_size = self._most_size = self._most_values = 0

    def take(self, action: Action) -> None:
        stack, operation = self._stack, action.operation
        if operation == LITERAL:
            self._push(self._literal(action.text))
        elif operation == VARIABLE:
            self._push(_Operand(self._inputs[action.input]))
        elif operation == LOAD:
            self._push(self._slots[action.slot])
        elif operation == STORE:
            if action.slot in self._slots:
                self._release(self._slots[action.slot])
            self._slots[action.slot] = stack.pop()
        elif operation == REQUIRE:
            assert action.reason
            condition = stack[-1].register
            self.code.append(
                [Opcode.REQUIRE, 0, condition, condition, FaultCode[action.reason.name]]
            )
            self._release(stack.pop())
        elif operation in (IF, ELSE, END_IF):
            self._branch(operation)
        else:
            self._primitive(action)

    def finish(self, limits: Limits, meter: Meter) -> Routine:
        inputs = len(self._inputs) + len(self.literals)

        def place(register: int) -> int:
            return register if register >= 0 else inputs - 1 - register

        code = array("i")
        for opcode, out, a, b, extra in self.code:
            meter.check_cancelled()
            extra = place(extra) if opcode == Opcode.SELECT else extra
            code.extend((opcode, place(out), place(a), place(b), extra))
        # The evaluator writes a fraction of two terms of n digits in at most 3n, so this keeps
        # all that it holds at once within the limit for one number.
        exact_digits = min(_EXACT_DIGITS, limits.max_digits // (3 * self._most_values))
        # Where an engine has bounds the evaluator may have a long fraction, which must fit too.
        allows_bounds = self._most_size <= limits.max_digits
        result = place(self._stack[0].register)
        return Routine(code.tobytes(), inputs + self._working, result, exact_digits, allows_bounds)

    def _branch(self, operation: str) -> None:
        """Keeps the condition on the stack, under the arms' values, until SELECT takes them."""
        if operation == END_IF:
            self._jumps.pop()[-1] = len(self.code)
            condition, a, b = self._stack[-3:]
            self._compute(Opcode.SELECT, 3, a, b, condition.register, max(a.size, b.size))
            return
        register = self._stack[-1 if operation == IF else -2].register
        self.code.append([Opcode.IF if operation == IF else Opcode.ELSE, 0, register, register, 0])
        if operation == ELSE:
            self._jumps.pop()[-1] = len(self.code)
        self._jumps.append(self.code[-1])

    def _primitive(self, action: Action) -> None:
        form = _FORMS.get(action.operation) or _Form(
            Opcode.__members__.get(action.operation.upper(), Opcode.DECLINE)
        )
        operands = self._stack[-action.operands :] if action.operands else [self._literal("0")]
        if form.implied and action.operands == 1:
            operands.append(self._literal(form.implied))
        size = sum(operand.size for operand in operands)
        if form.opcode >= Opcode.POWER:
            size += 2 * EXACT_POWER_DIGITS
        extra = action.rounding or form.extra
        self._compute(form.opcode, action.operands, operands[0], operands[-1], extra, size)

    def _compute(
        self, opcode: Opcode, taken: int, a: _Operand, b: _Operand, extra: int, size: int
    ) -> None:
        """Replaces the top `taken` values by an instruction's result, in a register of its own."""
        if not self._free:
            self._working += 1
            self._free.append(-self._working)
        out = self._free.pop()
        self.code.append([opcode, out, a.register, b.register, extra])
        for _ in range(taken):
            self._release(self._stack.pop())
        self._push(_Operand(out, size))

    def _literal(self, text: str) -> _Operand:
        return _Operand(self.literals.setdefault(text, len(self._inputs) + len(self.literals)))

    def _push(self, operand: _Operand) -> None:
        self._stack.append(operand)
        self._uses[operand.register] += 1
        self._held_size += operand.size
        self._most_size = max(self._most_size, self._held_size)
        self._most_values = max(self._most_values, len(self._stack) + len(self._slots))

    def _release(self, operand: _Operand) -> None:
        self._held_size -= operand.size
        self._uses[operand.register] -= 1
        if operand.register < 0 and not self._uses[operand.register]:
            self._free.append(operand.register)
