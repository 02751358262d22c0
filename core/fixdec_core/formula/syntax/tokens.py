"""Cuts a formula into numbers, names, texts and symbols."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ...engine.interface import Meter

NUMBER, PERCENT, NAME, BRACKETED = "number", "percent", "name", "bracketed"
TEXT, STRAY, END = "text", "stray", "end"

_DIGITS = "[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+\u2212]?{_DIGITS})?%?)
      | (?P<symbol>\*\*|[<>=!]=|<>|[-+*/^!(),;<>=\u00d7\u00b7\u00f7\u2212\u2264\u2265\u2260])
      | (?P<name>[^\W\d]\w*)
      | (?P<bracketed>\[[^\]]*\])
      | (?P<text>(?:"[^"]*")+)
      | (?P<end>\Z)
      | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
# An unclosed bracket takes the rest of the text, or else each of many would be searched from.
_COMMENT = re.compile(r'(\[[^\]]*\]?|"[^"]*")|#[^\r\n]*')
_NAME_TAIL = re.compile(r"\w*")
_USUAL_SPELLINGS = {
    "**": "^",
    "==": "=",
    "<>": "!=",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{DIVISION SIGN}": "/",
    "\N{MINUS SIGN}": "-",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{NOT EQUAL TO}": "!=",
}
_UNMETERED = Meter()


class Token(NamedTuple):
    # This is NUMBER, PERCENT, NAME, BRACKETED, TEXT, STRAY, END, or a symbol in its usual spelling.
    kind: str
    # This is the token as it was written.
    text: str
    # The token starts at this character, counted from 1.
    position: int

    @property
    def end(self) -> int:
        """Returns the position of the character after the token."""
        return self.position + len(self.text)

    @property
    def content(self) -> str:
        """Returns a name without its brackets, or a text without its quotes."""
        if self.kind == TEXT:
            return self.text[1:-1].replace('""', '"')
        return self.text[1:-1] if self.kind == BRACKETED else self.text


def tokenize(text: str, meter: Meter = _UNMETERED) -> Iterator[Token]:
    """Yields the tokens of any text, and END last. A character that fits nowhere is a STRAY."""
    end, kind = 0, ""
    while kind != END:
        meter.check_cancelled()
        match = _TOKEN.match(text, end)
        assert match and match.lastgroup, "the pattern takes any character, and the end"
        kind = match.lastgroup
        start, end = match.span(kind)
        if kind == NAME:
            end = _end_of_name(text, end, meter)
        written = text[start:end]
        if kind == "symbol":
            kind = _USUAL_SPELLINGS.get(written, written)
        elif kind == NUMBER and written[-1] == "%":
            kind = PERCENT
        yield Token(kind, written, start + 1)


def without_comments(text: str) -> str:
    """Puts spaces in the place of each comment, so that all else keeps its position."""
    return _COMMENT.sub(lambda found: found[1] or " " * len(found[0]), text)


def _end_of_name(text: str, end: int, meter: Meter) -> int:
    # Many scripts write vowels and accents as combining marks, which \w leaves out.
    while end < len(text) and unicodedata.category(text[end]).startswith("M"):
        meter.check_cancelled()
        tail = _NAME_TAIL.match(text, end + 1)
        assert tail, "the pattern matches nothing too"
        end = tail.end()
    return end
