"""Errors for what the language does not have, with hints at what it has instead."""

import unicodedata
from collections.abc import Collection

from ...engine.interface import Meter
from ...errors import CallError, quote
from ..faults import error_at
from ..language import FUNCTIONS
from .tokens import END, NAME, PERCENT, Token

# Comparing names takes quadratic time, and nobody misspells a longer one.
_LONGEST_SUGGESTION = 40
_LEAST_LIKENESS = 0.6

_BY_POSITION = "give the arguments by position, without names or brackets"
REMAINDER = "write mod(a, b) for a remainder"
_CHARACTERS = {
    "%": f'{REMAINDER}, or x / 100 for a percentage; only a number takes "%", as in 19%',
    '"': "close the text with another",
    **dict.fromkeys("'\u201c\u201e", "put a text in straight double quotes, and none in a number"),
    "[": 'close the name with "]"',
    "{": _BY_POSITION,
    ".": "a number needs a digit, and has one point at most",
    "&": 'join conditions with "and"',
    "|": 'join conditions with "or", or write abs(x)',
    "?": "write if(condition, a, otherwise)",
    "\N{EN DASH}": 'write it as "-"',
    "\N{SQUARE ROOT}": "write sqrt(x)",
    "\N{CUBE ROOT}": "write root(x, 3)",
}
_IN_A_SHEET = "in a sheet (EvaluateSheet, or fixdec sheet)"
# Elsewhere, these functions take another count of arguments.
OTHER_FORMS = {
    "log": "write ln for base e, log10 for base 10, or log(x, base)",
    "floor": "write floor(x), or round_to(x, step, floor)",
    "ceil": "write ceil(x), or round_to(x, step, ceiling)",
    "trunc": "write trunc(x), or round(x, n, down)",
    "irr": f"write irr(v0, v1, ...), without brackets; for a column, write irr(x) {_IN_A_SHEET}",
}
_E = "write exp(1) for e, and exp(x) for e^x"
# These are the names that spreadsheets and other languages have for what this one can do.
_OTHER_NAMES = {
    "roundup": "write round(x, n, up)",
    "rounddown": "write round(x, n, down)",
    "mround": "write round_to(x, step, half_up)",
    "ceiling": OTHER_FORMS["ceil"],
    "int": "write floor(x) to round down as a spreadsheet does, or trunc(x) to drop the fraction",
    "fix": "write trunc(x)",
    "truncate": OTHER_FORMS["trunc"],
    "quotient": "write trunc(a / b)",
    "div": "write a / b, or trunc(a / b) for a whole quotient",
    "frac": "write mod(x, 1)",
    **dict.fromkeys(("rem", "fmod", "remainder"), REMAINDER),
    "signif": "write round_sig(x, n)",
    **dict.fromkeys(("sgn", "signum"), "write sign(x)"),
    "fabs": "write abs(x)",
    "power": "write a^b, or pow(a, b)",
    "sqr": "write sqrt(x) for a square root, or x^2 for a square",
    "isqrt": "write floor(sqrt(x))",
    "rsqrt": "write 1 / sqrt(x)",
    "sqrtpi": "write sqrt(x * pi)",
    "cbrt": "write root(x, 3)",
    "nthroot": "write root(x, n)",
    "hypot": "write sqrt(a^2 + b^2)",
    "e": _E,
    "exp2": "write 2^x",
    **dict.fromkeys(("exp10", "pow10"), "write 10^x"),
    "expm1": "write exp(x) - 1",
    "log1p": "write ln(1 + x)",
    "lg": "write log10(x), or log2(x)",
    **dict.fromkeys(("fact", "factorial"), "write n!"),
    "combin": "write n! / (k! * (n - k)!)",
    "sum": f"write a + b + c; for a total over rows, write sum(x) {_IN_A_SHEET}",
    "count": f"write sum(1) {_IN_A_SHEET}",
    "product": "write a * b * c",
    **dict.fromkeys(
        ("average", "avg", "mean"), f"write (a + b + c) / 3; over rows, write avg(x) {_IN_A_SHEET}"
    ),
    **dict.fromkeys(("sequence", "prev", "allocate", "xirr"), f"it works on rows, {_IN_A_SHEET}"),
    "least": "write min(a, b)",
    "greatest": "write max(a, b)",
    "and": "put it between the conditions, as in x > 0 and x < 5",
    "or": "put it between the conditions, as in x < 0 or x > 5",
    "iif": "write if(condition, a, otherwise)",
    "ifs": "write if(condition, a, condition, b, otherwise)",
    "iferror": "test for the cause, as in if(n = 0, 0, total / n)",
    "effect": "write (1 + rate / n)^n - 1",
    "nominal": "write n * (root(1 + rate, n) - 1)",
    "π": "write it without parentheses",
}


def stray_character(token: Token) -> CallError:
    if token.text in _CHARACTERS:
        hint = _CHARACTERS[token.text]
    elif token.text.isdigit():
        hint = "use the digits 0 to 9"
    else:
        hint = "use numbers, names, + - * / ^ ! and parentheses, and put other names in [brackets]"
    return error_at(token.position, f"unexpected {quote(token.text)}", hint)


def missing_operand(before: Token, token: Token) -> CallError:
    """Reports a token that is no operand. At the start of a formula, `before` is that token too."""
    found = "the formula ends" if token.kind == END else f"found {quote(token.text)}"
    hint = 'expected a number, a name or "("'
    if token.kind == "=" and before is token:
        hint = "leave it out, and mind that spreadsheets round ties and take remainders differently"
    return error_at(token.position, found, hint)


def separator_outside_call(token: Token) -> CallError:
    if token.kind == ";":
        hint = "send one formula, or give each step of a sheet its own line"
        return error_at(token.position, 'a ";" outside a function\'s arguments', hint)
    hint = 'write the decimal mark as ".", and digits without separators'
    return error_at(token.position, "a comma outside a function's arguments", hint)


def missing_operator(before: Token, token: Token) -> CallError:
    hint = 'put one such as "*" there'
    if before.kind == PERCENT:
        hint += f", as in {quote('35% * 354')}" if token.text == "of" else f", or {REMAINDER}"
    elif token.text == "by":
        hint += ", or put by inside a sheet's total, as in sum(x by k)"
    elif unicodedata.decomposition(token.text[0]).startswith("<super>"):
        hint = 'write a power with "^", as in x^2'
    elif before.kind == NAME and before.text.lower() == "if":
        hint = _CHARACTERS["?"]
    elif before.kind == NAME and before.text.lower() == "not":
        hint = "write not(condition)"
    elif before.kind == token.kind == NAME:
        hint += ", or put a name with spaces in [brackets]"
    elif token.text.startswith("_") and before.end == token.position:
        hint += ', or keep each "_" of a number between two digits'
    return error_at(token.position, f"no operator before {quote(token.text)}", hint)


def named_argument(token: Token, signature: str) -> CallError:
    return error_at(token.position, 'a "=" in an argument', f"{_BY_POSITION}: {signature}")


def unknown_name(name: str, position: int, known: Collection[str], meter: Meter) -> CallError:
    if name.lower() in FUNCTIONS:
        hint = f"give it a value, or call the function as {FUNCTIONS[name.lower()].signature}"
    elif likest := _likest(name, known, meter):
        hint = f"did you mean {quote(likest)}?"
    elif "," in name or ";" in name:
        hint = f"brackets hold a name, so if this is a list, {_BY_POSITION}"
    else:
        hint = f"give it a value, or {_E}" if name.lower() == "e" else "give it a value"
    return error_at(position, f"unknown name {quote(name)}", hint)


def unknown_function(token: Token, variables: Collection[str]) -> CallError:
    name = token.text.lower()
    hint = 'put "*" after it to multiply' if token.text in variables else _OTHER_NAMES.get(name)
    if not hint:
        meant = [function for function in FUNCTIONS if _is_misspelling(name, function)]
        hint = f"the functions are {', '.join(FUNCTIONS)}"
        if len(meant) == 1:
            hint = f"did you mean {quote(meant[0])}?"
    return error_at(token.position, f"unknown function {quote(token.text)}", hint)


def _is_misspelling(name: str, function: str) -> bool:
    """Tells whether `name` is the function with its letters swapped, doubled or lacking a "_".

    Any looser likeness would turn one function into another: sin into min or sign, xnpv into npv.
    """
    written, meant = name.replace("_", ""), function.replace("_", "")
    if written == meant:
        return True
    if len(meant) < 4 or written[:1] != meant[0] or abs(len(written) - len(meant)) > 1:
        return False
    # The digits of log10 and log2 are no matter of spelling.
    return meant.isalpha() and set(written) == set(meant)


def _likest(name: str, known: Collection[str], meter: Meter) -> str | None:
    """Returns the known name that is most like `name`, whatever order they come in."""
    from difflib import SequenceMatcher  # It is slow to import, and only errors need it.

    if len(name) > _LONGEST_SUGGESTION:
        return None
    matcher = SequenceMatcher(b=name.casefold())

    def likeness(other: str) -> float:
        meter.check_cancelled()
        matcher.set_seq1(other.casefold())
        return matcher.ratio()

    short = sorted(other for other in known if len(other) <= _LONGEST_SUGGESTION)
    best = max(short, key=likeness, default=None)
    return None if best is None or likeness(best) < _LEAST_LIKENESS else best
