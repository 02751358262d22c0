"""Cuts a formula into numbers, names and symbols."""

import re
import unicodedata
from typing import NamedTuple

from ..engine.interface import Meter
from ..errors import CallError, quote
from .faults import error_at

NUMBER, NAME, BRACKETED, END = "number", "name", "bracketed", "end"

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<symbol>\*\*|[-+*/^!(),])
      | (?P<name>[^\W\d]\w*)
      | (?P<bracketed>\[[^\]]*\])
      | (?P<end>\Z)
      | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_NAME_TAIL = re.compile(r"\w*")
_HINTS = {
    "%": "write mod(a, b) for a remainder, or 0.19 for 19%",
    "[": 'close the name with "]"',
    ".": "a number needs a digit, and has one point at most",
    ";": 'separate arguments with ","',
    "=": "send only what is to be computed",
    "\N{MINUS SIGN}": 'write it as "-"',
    "\N{EN DASH}": 'write it as "-"',
    "\N{MULTIPLICATION SIGN}": 'write it as "*"',
    "\N{MIDDLE DOT}": 'write it as "*"',
    "\N{DIVISION SIGN}": 'write it as "/"',
    "\N{SQUARE ROOT}": "write sqrt(x)",
}


class Token(NamedTuple):
    # NUMBER, NAME, BRACKETED, END, or the symbol itself.
    kind: str
    text: str
    position: int


class Tokens:
    """Read on demand, so that the first fault in the text is the one reported."""

    def __init__(self, text: str, meter: Meter) -> None:
        self._text = text
        self._meter = meter
        self._index = 0

    def take(self) -> Token:
        self._meter.check_cancelled()
        match = _TOKEN.match(self._text, self._index)
        assert match and match.lastgroup, "the pattern takes any character, and the end"
        kind = match.lastgroup
        start, end = match.span(kind)
        if kind == NAME:
            end = self._end_of_name(end)
        self._index, text = end, self._text[start:end]
        if kind == "stray":
            raise _stray(text, start + 1)
        return Token(text if kind == "symbol" else kind, text, start + 1)

    def peek(self) -> Token:
        index, token = self._index, self.take()
        self._index = index
        return token

    def _end_of_name(self, end: int) -> int:
        # Many scripts write vowels and accents as combining marks, which \w leaves out.
        while end < len(self._text) and unicodedata.category(self._text[end]).startswith("M"):
            self._meter.check_cancelled()
            tail = _NAME_TAIL.match(self._text, end + 1)
            assert tail, "the pattern matches nothing too"
            end = tail.end()
        return end


def _stray(character: str, position: int) -> CallError:
    if character in _HINTS:
        hint = _HINTS[character]
    elif character.isdigit():
        hint = "use the digits 0 to 9"
    else:
        hint = "use numbers, names, + - * / ^ ! and parentheses, and put other names in [brackets]"
    return error_at(position, f"unexpected {quote(character)}", hint)
