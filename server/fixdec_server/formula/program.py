"""A parsed formula: steps for a stack, so that neither length nor depth needs recursion."""

from typing import NamedTuple

from ..engine.interface import Rounding

LITERAL = "literal"
VARIABLE = "variable"


class Step(NamedTuple):
    """Takes `operands` values off the stack, and puts one on."""

    operation: str
    operands: int
    # The character that an error points at, counted from 1.
    position: int
    # A literal's digits or a variable's name.
    text: str = ""
    # The mode that `round` names.
    rounding: Rounding | None = None
    # True if the result is the left operand of an operator as tight, like a + b in a + b - c.
    chained: bool = False


class Program(NamedTuple):
    steps: list[Step]
    # Each maps a text to the position of its first use, in that order.
    literals: dict[str, int]
    variables: dict[str, int]
