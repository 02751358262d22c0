"""Turns the engine's fault codes into errors that name the field, the cause and the hint."""

import re
import unicodedata

from ..engine.interface import FaultCode
from ..errors import DATE_HINT, CallError, Reason, quote
from ..limits import Limits

# The longest start of a text that some ending would make a number.
_GOOD_START = re.compile(
    r"\s*[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?P<exponent>[eE][+-]?[0-9]*)?|\.)?", re.ASCII
)
_PLAIN = "write a plain decimal such as -12.5 or 1.25e3"
_UNGROUPED = "write the digits without separators"
_STRAYS = {
    ",": ("a comma", 'write the decimal mark as "."'),
    ".": ("a point", "use one point at most, before any exponent"),
    "_": ("an underscore", _UNGROUPED),
    "'": ("an apostrophe", _UNGROUPED),
    "+": ("a sign", "put one sign at most, in front"),
    "-": ("a sign", "put one sign at most, in front"),
    "\N{MINUS SIGN}": ("a Unicode minus", 'write it as "-"'),
    "%": ("a percent sign", "write 19% as 0.19"),
    "/": ("a slash", "send a fraction to Div or Evaluate"),
}


def operand_error(
    code: int, text: str, field: str, limits: Limits, is_date: bool = False, **details: int
) -> CallError:
    """Makes the error for INVALID_NUMBER or OPERAND_TOO_LARGE."""
    if is_date:
        cause = f"{quote(text)} is no date; {DATE_HINT}"
        return CallError(Reason.INVALID_NUMBER, cause, field, **details)
    if code == FaultCode.OPERAND_TOO_LARGE:
        return limits.too_many_digits(f"{quote(text)}, written out,", field, **details)
    index, problem, hint = _diagnose(text)
    cause = f"{quote(text, index)} {problem}; {hint}"
    return CallError(Reason.INVALID_NUMBER, cause, field, position=index + 1, **details)


def arithmetic_error(code: int, scale: int | None, limits: Limits) -> CallError:
    """Makes the error for any other code. `scale` is the one that the result was to have."""
    if code == FaultCode.DIVISION_BY_ZERO:
        return CallError(Reason.DIVISION_BY_ZERO, "division by zero; use another divisor", "b")
    if code == FaultCode.RESULT_TOO_LARGE:
        return limits.too_many_digits("the result")
    if code == FaultCode.TOTAL_TOO_LARGE:
        return limits.too_many_in_total("the results")
    if scale is None:
        cause = "the exact result never ends; set a scale to round it to"
    else:
        cause = (
            f"the result does not fit scale {scale} and the rounding mode is UNNECESSARY;"
            " raise the scale or choose another mode"
        )
    return CallError(Reason.ROUNDING_NECESSARY, cause)


def position_of_fault(text: str) -> int:
    """Returns the character, from 1, at which a text stops being a number."""
    return _diagnose(text)[0] + 1


def _diagnose(text: str) -> tuple[int, str, str]:
    """Returns the index at which the text stops being a number, what is there, and the hint."""
    start = _GOOD_START.match(text)
    assert start, "every part of the pattern is optional"
    index = start.end()
    where = f"at position {index + 1}"
    if not text[index:].strip(" \t\n\v\f\r"):
        if not text.strip():
            return 0, "is empty", _PLAIN
        return index, f"lacks {'an exponent' if start['exponent'] else 'a digit'} {where}", _PLAIN

    stray = text[index]
    if stray == "," and (text.count(",") > 1 or "." in text):
        name, hint = "a comma", f'{_UNGROUPED}, and the decimal mark as "."'
    elif stray in _STRAYS:
        name, hint = _STRAYS[stray]
    elif stray.isspace():
        name, hint = "a space", _UNGROUPED
    elif stray.isdigit():
        name, hint = "a digit that is not ASCII", "use 0 to 9"
    elif unicodedata.category(stray) == "Sc":
        name, hint = "a currency sign", "send the amount alone"
    else:
        name, hint = "an unexpected character", _PLAIN
    return index, f"has {name} {where}", hint
