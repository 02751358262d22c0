"""The service's formula language, as far as the command needs it.

It is slow to import, so only the commands that take a formula do.
"""

from typing import NamedTuple

from fixdec_core.errors import CallError
from fixdec_core.formula.language import CONSTANTS, FUNCTIONS
from fixdec_core.formula.prepared import prepare_unbound
from fixdec_core.formula.syntax.parser import MAX_CHARACTERS, MAX_VARIABLES, MODES
from fixdec_core.formula.syntax.tokens import BRACKETED, NAME, NUMBER, PERCENT, Token, tokenize

__all__ = ["BRACKETED", "CONSTANTS", "FUNCTIONS", "MAX_VARIABLES", "MODES", "NAME", "Token"]

LITERALS = (NUMBER, PERCENT)


class Outline(NamedTuple):
    # These names need a value.
    names: list[str]
    # These, such as pi, need none but may be given one.
    constants: list[str]


def outline(text: str) -> Outline | None:
    """Returns the names in a formula, or None if it is not valid in the service's language."""
    try:
        names = list(prepare_unbound(text).program.variables)
    except CallError:
        return None
    if not any(constant in text for constant in CONSTANTS):
        return Outline(names, [])
    used = prepare_unbound(text, CONSTANTS).program.variables
    return Outline(names, [name for name in CONSTANTS if name in used and name not in names])


def tokens(text: str) -> list[Token]:
    """Lists the tokens of any text. One that is too long to be a formula has none."""
    return list(tokenize(text))[:-1] if len(text) <= MAX_CHARACTERS else []


def name_of(token: Token) -> str | None:
    return {NAME: token.text, BRACKETED: token.text[1:-1]}.get(token.kind)


def is_bare_name(text: str) -> bool:
    """Tells whether a formula can use that name without brackets."""
    return next(tokenize(text))[:2] == (NAME, text)


def spelling_of(name: str) -> str:
    return name if is_bare_name(name) else f"[{name}]"
