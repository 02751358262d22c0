"""A parsed formula: actions for a stack, so that neither length nor depth needs recursion.

Most actions take their operands off the stack and put one value on; `language.PRIMITIVES` lists
those. A condition is the value 1 if it holds, and 0 if not. The other actions are named here.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from ..engine.interface import Rounding
from ..errors import Reason

# These push the number that `text` spells, or that `input` stands for.
LITERAL, VARIABLE = "literal", "variable"
# STORE pops a value into `slot`, and LOAD pushes it. Later calls use the same slots again.
STORE, LOAD = "store", "load"
# A branch is a condition, IF, one arm, ELSE, the other arm, and END_IF. Each arm pushes one value.
# IF pops the condition and, if it is false, skips `skip` actions, to just past the ELSE. ELSE skips
# to the END_IF.
IF, ELSE, END_IF = "if", "else", "end_if"
# This pops a condition and, if it is false, fails with `reason`, the problem in `text`, and `hint`.
REQUIRE = "require"

_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_DAY_ZERO = date(1899, 12, 30).toordinal()


def day_number(text: str) -> int | None:
    """Counts the days since 1899-12-30, as spreadsheets do. Returns None if it is no date."""
    try:
        return date.fromisoformat(text).toordinal() - _DAY_ZERO if _DATE.fullmatch(text) else None
    except ValueError:
        return None


class TextUse(NamedTuple):
    """A use of a variable as text. It becomes a number before the formula runs."""

    name: str
    # The number is 1 if the variable is this text, or else 0. With None, it is a day number.
    equals: str | None

    def number_for(self, text: str) -> str:
        """Returns that number, or the empty text for what is no date."""
        number = day_number(text) if self.equals is None else int(text == self.equals)
        return "" if number is None else str(number)


# A variable that is read as a number is known by its name alone.
Input = str | TextUse


def name_of(used: Input) -> str:
    return used if isinstance(used, str) else used.name


def numbers_tested_for_gaps(inputs: Collection[Input]) -> list[str]:
    """Lists the names that are read as numbers, and are also compared with the empty text."""
    return [used for used in inputs if isinstance(used, str) and TextUse(used, "") in inputs]


class Action(NamedTuple):
    operation: str
    # The action takes this many values off the stack.
    operands: int
    # An error points at this character, counted from 1.
    position: int
    text: str = ""
    input: Input = ""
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
    """Holds a formula's actions. Nothing changes it, so calls may share it."""

    actions: tuple[Action, ...]
    # Each of these maps something to the position of its first use, in that order.
    literals: Mapping[str, int]
    inputs: Mapping[Input, int]
    # These are the names of all the inputs, whether they are read as numbers, as texts or as both.
    variables: Mapping[str, int]


def program_of(actions: Iterable[Action]) -> Program:
    actions = tuple(actions)
    literals: dict[str, int] = {}
    inputs: dict[Input, int] = {}
    variables: dict[str, int] = {}
    for action in sorted(actions, key=lambda action: action.position):
        if action.operation == LITERAL:
            literals.setdefault(action.text, action.position)
        elif action.operation == VARIABLE:
            inputs.setdefault(action.input, action.position)
            variables.setdefault(name_of(action.input), action.position)
    return Program(actions, literals, inputs, variables)
