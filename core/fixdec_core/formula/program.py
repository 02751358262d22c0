"""A parsed formula: actions for a stack, so that neither length nor depth needs recursion.

Most actions take their operands off the stack and put one value on; `language.PRIMITIVES` lists
those. A condition is the value 1 if it holds, and 0 if not. The other actions are named here.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ..engine.interface import Rounding
from ..errors import Reason

# These push the number that `text` spells, or names.
LITERAL, VARIABLE = "literal", "variable"
# STORE pops a value into `slot`, and LOAD pushes it. Later calls use the same slots again.
STORE, LOAD = "store", "load"
# A branch is a condition, IF, one arm, ELSE, the other arm, and END_IF. Each arm pushes one value.
# IF pops the condition and, if it is false, skips `skip` actions, to just past the ELSE. ELSE skips
# to the END_IF.
IF, ELSE, END_IF = "if", "else", "end_if"
# This pops a condition and, if it is false, fails with `reason`, the problem in `text`, and `hint`.
REQUIRE = "require"


class Action(NamedTuple):
    operation: str
    # The action takes this many values off the stack.
    operands: int
    # An error points at this character, counted from 1.
    position: int
    text: str = ""
    # This is the mode that a rounding function names, if it names one.
    rounding: Rounding | None = None
    # This is true if the result is the left operand of an operator as tight: a + b in a + b - c.
    chained: bool = False
    slot: int = 0
    skip: int = 0
    reason: Reason | None = None
    # If the action fails, this replaces the hint that it would give.
    hint: str = ""


class Program(NamedTuple):
    """Holds a formula's actions. It is immutable, so calls may share it."""

    actions: tuple[Action, ...]
    # Each of these maps a text to the position of its first use, in that order.
    literals: Mapping[str, int]
    variables: Mapping[str, int]
