"""The service's formula language, as far as the command needs it.

It is slow to import, so only the commands that take a formula do.
"""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from fixdec_core.errors import CallError
from fixdec_core.formula.language import CONSTANTS, FUNCTIONS
from fixdec_core.formula.prepared import prepare_unbound
from fixdec_core.formula.program import numbers_tested_for_gaps
from fixdec_core.formula.syntax.checks import LITERALS
from fixdec_core.formula.syntax.parser import MAX_CHARACTERS, MAX_VARIABLES, MODES
from fixdec_core.formula.syntax.tokens import BRACKETED, NAME, TEXT, Token, tokenize

__all__ = ["CONSTANTS", "FUNCTIONS", "LITERALS", "MAX_VARIABLES", "MODES", "NAME", "Token"]

ENCLOSING = (BRACKETED, TEXT)
BEFORE_CONDITION = "if(("
_ADDING = ("sum", "avg", "prev", "allocate")

Form = Literal["formula", "condition", "sheet"]


class Outline(NamedTuple):
    # These names need a value.
    names: list[str]
    # These, such as pi, need none but may be given one.
    constants: list[str]
    # These of the names are read only as text.
    texts: set[str]
    # These are read as numbers, and are also compared with "".
    tested_for_gaps: list[str]
    # If a sheet adds rows together, it keeps them apart by these names, which may be none.
    keys: tuple[str, ...] | None = None


def outline(text: str, form: Form = "formula") -> Outline | None:
    """Returns the names in the text, or None if the service would not take it."""

    def read(names: Collection[str]) -> Any:
        if form != "sheet":
            return prepare_unbound(as_formula(text) if form == "condition" else text, names).program
        from fixdec_core.sheet.reading import read_sheet

        return read_sheet(text, names)

    try:
        names, inputs = list((program := read(())).variables), program.inputs
    except CallError:
        return None
    used = read(CONSTANTS).variables if any(constant in text for constant in CONSTANTS) else ()
    constants = [name for name in CONSTANTS if name in used and name not in names]
    nodes = program.nodes.values() if form == "sheet" else ()
    by_group = {node.is_by_group for node in nodes if node.kind in _ADDING}
    keys = (program.keys if all(by_group) else ()) if by_group else None
    return Outline(
        names, constants, set(names).difference(inputs), numbers_tested_for_gaps(inputs), keys
    )


def as_formula(condition: str) -> str:
    """Puts a condition in a formula whose value is 1 if it holds."""
    separator = ";" if any(token.kind == ";" for token in tokens(condition)) else ","
    return f"{BEFORE_CONDITION}{condition}){separator} 1{separator} 0)"


def tokens(text: str) -> list[Token]:
    """Lists the tokens of any text. One that is too long to be a formula has none."""
    return list(tokenize(text))[:-1] if len(text) <= MAX_CHARACTERS else []


def calls(tokens: list[Token]) -> dict[int, list[int]]:
    """Maps the index of each call's name to those of its own tokens, but none of a call within."""
    found: dict[int, list[int]] = {}
    around: list[list[int]] = [[]]
    for index, token in enumerate(tokens):
        if token.kind == ")" and len(around) > 1:
            around.pop()
        around[-1].append(index)
        if token.kind == "(":
            is_call = index and tokens[index - 1].kind == NAME
            around.append(found.setdefault(index - 1, []) if is_call else around[-1])
    return found


def lone_extremes(text: str) -> list[Token]:
    """Finds each min or max of one argument, which a sheet takes over the rows."""
    every = tokens(text)
    lone = (i for i, own in calls(every).items() if all(every[j].kind not in ",;" for j in own))
    return [every[index] for index in lone if every[index].text.lower() in ("min", "max")]


def name_of(token: Token) -> str | None:
    return token.content if token.kind in (NAME, BRACKETED) else None


def is_bare_name(text: str) -> bool:
    """Tells whether a formula can use that name without brackets."""
    return next(tokenize(text))[:2] == (NAME, text)


def spelling_of(name: str) -> str:
    return name if is_bare_name(name) else f"[{name}]"
