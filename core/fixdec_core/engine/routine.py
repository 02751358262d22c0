"""A formula in the form that an engine runs on whole columns."""

from enum import IntEnum, auto
from typing import NamedTuple


class Opcode(IntEnum):
    """Says what an instruction does. The numbers are those of kernel/routine/routine.h.

    An instruction is five 32-bit integers: the opcode, the registers `out`, `a` and `b`, and
    `extra`. Most put the formula's action of the same name, on a or on a and b, in `out`. That is
    never an input or one of the operands. A condition is 1 or 0.
    """

    ADD = 0
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    NEGATE = auto()
    ABS = auto()
    DROP_SCALE = auto()
    MIN = auto()
    MAX = auto()
    # This rounds a to b places. `extra` is the Rounding, or 0 if the formula names none.
    ROUND = auto()
    # `extra` adds up the orders for which the condition holds: 1 for less, 2 equal, 4 greater.
    COMPARE = auto()
    # A branch is IF, one arm, ELSE, the other arm, and SELECT, all with the same condition.
    # IF goes on from instruction `extra` if the condition in `a` is false, and ELSE always does.
    IF = auto()
    ELSE = auto()
    # This picks a if the condition in register `extra` holds, and otherwise b.
    SELECT = auto()
    # This fails the row with the FaultCode in `extra`, unless the condition in `a` holds.
    REQUIRE = auto()
    MOD = auto()
    # This rounds a to b significant digits, and has the `extra` of ROUND.
    ROUND_SIG = auto()
    FACTORIAL = auto()
    POWER = auto()
    SQRT = auto()
    ROOT = auto()
    EXP = auto()
    LN = auto()
    LOG = auto()
    PI = auto()
    # This finds a whole number from 1 up, whose product with a is whole.
    DENOMINATOR = auto()
    # This is some value from a to b. If those two are equal, it is a.
    BETWEEN = auto()
    # This leaves each row that reaches it to the fallback.
    DECLINE = auto()


class Routine(NamedTuple):
    code: bytes
    # The inputs fill the first of these registers.
    registers: int
    result: int
    # These two keep the engine clear of the caller's limits, which only the fallback enforces.
    # No exact numerator or denominator may be longer than `exact_digits`.
    exact_digits: int
    allows_bounds: bool
