"""What the parser knows of an operand, and the checks that it makes with that.

An operand is described by a Token: its own if it is a literal, a text or a variable. Any other has
one of kind VALUE, SHARES or CONDITION that points at its last operator.
"""

import re

from ...errors import quote
from ..faults import error_at
from .hints import REMAINDER
from .tokens import BRACKETED, NAME, NUMBER, PERCENT, TEXT, Token

VALUE, CONDITION = "value", "condition"
# This is the literal 1 or a percentage, with percentages added or taken away.
SHARES = "shares"
LITERALS, VARIABLES = (NUMBER, PERCENT), (NAME, BRACKETED)

_EXPONENT = re.compile("[eE]")
# A hint repeats a percentage only up to this length.
_SHOWN_CHARACTERS = 20


def check_number(operand: Token) -> None:
    if operand.kind == TEXT:
        hint = 'compare a name with it, as in kind = "debit", or give it to datevalue'
        raise error_at(operand.position, "a text where a number belongs", hint)
    if operand.kind == CONDITION:
        hint = "use it in if, as in if(x > 0, 1, 0)"
        raise error_at(operand.position, "a condition where a number belongs", hint)


def check_condition(operand: Token) -> None:
    if operand.kind != CONDITION:
        hint = "compare it with something, as in x != 0"
        raise error_at(operand.position, "a number where a condition belongs", hint)


def negated(operand: Token, position: int) -> Token:
    """Describes -operand. A percentage stays one whatever its sign, but -1 is not the literal 1."""
    if operand.kind != PERCENT:
        return Token(VALUE, "", position)
    text = operand.text
    return operand._replace(text=text[1:] if text[0] == "-" else f"-{text}")


def check_after_percent(percent: Token, after: Token) -> None:
    """Refuses 7%-3, which is a remainder in C."""
    if after.kind == "-" and after.position == percent.end:
        hint = f'{REMAINDER}, or put a space before the "-" to subtract from a percentage'
        raise error_at(percent.end - 1, '"%" directly before "-" has two readings', hint)


def kind_of_sum(left: Token, sign: str, right: Token) -> str:
    """Refuses a + 10%, which calculators read as a * 1.10, and spreadsheets as a + 0.10."""
    if right.kind != PERCENT:
        return VALUE
    if left.kind in (PERCENT, SHARES) or (left.kind, left.text) == (NUMBER, "1"):
        return SHARES
    problem = f"{quote(right.text)} after {quote(sign)} has two readings"
    percent = right.text.removeprefix("-")
    if percent != right.text:
        sign = "+" if sign == "-" else "-"
    if len(percent) > _SHOWN_CHARACTERS or _EXPONENT.search(percent):
        percent = "10%"
    (number,) = factors_of_percent(percent.replace("_", ""))
    hint = (
        f"write a * (1 {sign} {percent}) for a share of a, or a {sign} {number} for the number"
        " itself"
    )
    raise error_at(right.position, problem, hint)


def factors_of_percent(text: str) -> list[str]:
    """Returns plain literals whose product is a percent literal, with its two further places."""
    digits = text[:-1]
    if _EXPONENT.search(digits):
        # Moving the point of 1e9 would give it no places.
        return [digits, "0.01"]
    whole, _, fraction = digits.partition(".")
    whole = whole.zfill(3)
    return [f"{whole[:-2]}.{whole[-2:]}{fraction}"]
