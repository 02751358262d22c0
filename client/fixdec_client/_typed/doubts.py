"""Warns of a formula that is valid, but may not mean what was intended."""

import re

from . import language
from .language import Token
from .numbers import COMMA
from .problems import Warn, quote

_YEAR, _MONTH, _DAY = "(?:19|20)[0-9]{2}", "(?:0[1-9]|1[0-2])", "(?:0[1-9]|[12][0-9]|3[01])"
_SHORT_DAY = f"(?:[1-9]|{_DAY})"
_DATE = (
    rf"(?<![\w.])(?:{_YEAR}-{_MONTH}-{_DAY}|{_DAY}-{_DAY}-{_YEAR}"
    rf"|{_YEAR}/{_SHORT_DAY}/{_SHORT_DAY}|{_SHORT_DAY}/{_SHORT_DAY}/{_YEAR})(?![\w.%])"
)
_THOUSANDS = r"[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?"


def warn_of_doubts(formula: str, mark: str, warn: Warn) -> None:
    tokens = language.tokens(formula)
    numbers = {token.position - 1 for token in tokens if token.kind in language.LITERALS}
    for date in re.finditer(_DATE, formula) if formula.count("-") + formula.count("/") > 1 else ():
        if date.start() in numbers:
            warn(
                f"{quote(date[0])} is worked out as arithmetic; for a date, write"
                ' datevalue("YYYY-MM-DD"), or else put spaces around its operators'
            )
            break
    for call in language.calls(tokens).items() if COMMA in formula else ():
        if doubt := _doubtful_comma(tokens, *call, mark):
            warn(doubt)
            break


def _doubtful_comma(tokens: list[Token], name: int, own: list[int], mark: str) -> str | None:
    """Finds two arguments of a call that may have been meant as one number, such as `12,570`."""
    around = [tokens[index - 1 : index + 2] for index in own if tokens[index].kind == COMMA]
    is_spaced = any(after.position > comma.end for _, comma, after in around)
    function = language.FUNCTIONS.get(tokens[name].text.lower())
    # Loans are in thousands, and a loan function has arguments that may be left out.
    is_loan = function and "nper" in function.signature and len(around) >= function.fewest
    for before, _, after in around:
        pair = f"{before.text},{after.text}"
        if before.position + len(pair) != after.end or not re.match("[0-9][0-9_]*,[0-9]", pair):
            continue
        is_grouped = re.fullmatch(_THOUSANDS, pair) and mark != COMMA
        if mark == COMMA or is_spaced or (is_loan and is_grouped):
            plainly = f"as {pair.replace(COMMA, '')}" if is_grouped else "plainly"
            return (
                f"the comma of {quote(pair)} is read as separating two arguments; put a space after"
                f" it to confirm that or, if it is one number, write it {plainly} or separate the"
                ' arguments with ";"'
            )
    return None
