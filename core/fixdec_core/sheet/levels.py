"""What can be told of a formula's values without working them out."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from ..formula.program import (
    ELSE,
    END_IF,
    IF,
    LITERAL,
    LOAD,
    REQUIRE,
    STORE,
    VARIABLE,
    Program,
    name_of,
)


class Level(IntEnum):
    """Says what a name has a value for. A formula has the highest level among its operands."""

    SINGLE = 0
    # A key has a value for each row, which is the same throughout a group.
    KEY = 1
    GROUP = 2
    ROW = 3


class Traits(NamedTuple):
    level: Level
    # A decimal is written out whole at its natural scale, so a column holds all there is to know
    # of it. Any other value, such as 1/3 or even 1/8, is "open".
    is_decimal: bool = True
    # A sum over the rows would count a group's value in this, once for each row.
    repeats_a_group: bool = False


_ROUNDING = {"round", "round_sig", "floor", "ceil", "trunc", "factorial"}
_KEEPING_DECIMALS = {"add", "subtract", "multiply", "negate", "abs", "min", "max", "mod", END_IF}
_KEEPING_TERMS = {"add", "subtract", "negate", "round", END_IF}


def traits_of(program: Program, known: Mapping[str, Traits]) -> Traits:
    stack: list[Traits] = []
    slots: dict[int, Traits] = {}
    for action in program.actions:
        operation = action.operation
        if operation == LITERAL:
            stack.append(Traits(Level.SINGLE))
        elif operation == VARIABLE:
            stack.append(known[name_of(action.input)])
        elif operation == LOAD:
            stack.append(slots[action.slot])
        elif operation == STORE:
            slots[action.slot] = stack.pop()
        elif operation == REQUIRE:
            stack.pop()
        elif operation == IF:
            # The condition stays under its two arms, and gives them only its level.
            stack[-1] = Traits(stack[-1].level)
        elif operation != ELSE:
            first = len(stack) - (3 if operation == END_IF else action.operands)
            stack[first:] = [_result(operation, stack[first:])]
    # An argument that a function only checks, as it does `due`, still counts.
    level = max((known[name].level for name in program.variables), default=Level.SINGLE)
    return stack[0]._replace(level=level)


def _result(operation: str, operands: list[Traits]) -> Traits:
    level = max((operand.level for operand in operands), default=Level.SINGLE)
    is_decimal = operation in _ROUNDING or (
        operation in _KEEPING_DECIMALS and all(operand.is_decimal for operand in operands)
    )
    terms = operands[:1] if operation == "round" else operands
    repeats = operation in _KEEPING_TERMS and any(term.repeats_a_group for term in terms)
    return Traits(level, is_decimal, repeats or level is Level.GROUP)
