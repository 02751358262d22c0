"""Reads numbers as people type and paste them, and writes them as the wire wants them."""

import re
import unicodedata
from functools import lru_cache

from . import currencies
from .problems import quote

POINT, COMMA = ".", ","
MARK_NAMES = {POINT: "point", COMMA: "comma"}

# Readings map each decimal mark that a text allows to the number's wire text under that mark.
# What is no number has none, "1,5" has one, and "15" and "1,500" have both.
Readings = dict[str, str]

_INVISIBLE = "\x1a\u061c\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_INVISIBLE += "\u2066\u2067\u2068\u2069"
_TO_SPACES = str.maketrans(dict.fromkeys(_INVISIBLE, " "))
_LOOK_ALIKES = {
    **dict.fromkeys("−‐‑‒–﹣", "-"),
    **dict.fromkeys("’‘ʼ\N{ARABIC THOUSANDS SEPARATOR}", "'"),
    "\N{ARABIC DECIMAL SEPARATOR}": POINT,
    "\N{ARABIC PERCENT SIGN}": "%",
}
# These scale an amount, as a "k" or an "M" would, so dropping one would misread it.
_SUBUNIT_SIGNS = "¢￠₥₰"
# These signs may stand around the digits (#), besides one currency or percent sign.
_SIGNS = {"#": "", "+#": "", "-#": "-", "#-": "-", "(#)": "-"}

# These patterns are compiled on first use, since plain whole numbers need none of them.
# The point of "Rs.500" belongs to the currency.
_DIGITS = r"(?:(?<![^\W\d])[.,])?[0-9][0-9.,' _]*(?:(?<! )[eE][+-]?[0-9]+)?"
_RUN = "[0-9]+(?:_[0-9]+)*"
_EXPONENT = "(?:[eE][+-]?[0-9]+)?"
_THOUSANDS = r"(?!0+[^0-9])[0-9]{1,3}(?P<gap>[%s' ])[0-9]{3}(?:(?P=gap)[0-9]{3})*"
_LAKHS = "[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
_SHAPES = {
    POINT: (
        rf"(?:{_RUN}(?:\.(?:{_RUN})?)?|\.{_RUN}){_EXPONENT}"
        rf"|(?:{_THOUSANDS % COMMA}|{_LAKHS})(?:\.[0-9]+)?"
    ),
    COMMA: (rf"(?:{_RUN}(?:,{_RUN})?|,{_RUN}){_EXPONENT}|{_THOUSANDS % POINT}(?:,[0-9]+)?"),
}
_TO_WIRE = {POINT: str.maketrans("", "", ",' _"), COMMA: str.maketrans(",", ".", ".' _")}
_TO_ONES = str.maketrans("23456789", "11111111")
_BYTES_TO_ONES = bytes.maketrans(b"23456789", b"11111111")
_LONG = 100


class _Folding(dict[int, str]):
    """Maps each character to the one that it stands for. NFKC would also make 5² into 52."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        if is_blank(character):
            character = " " if character not in "\t\r\n" else character
        elif category == "Nd":
            character = str(unicodedata.digit(character))
        elif category == "Sc" and character not in _SUBUNIT_SIGNS:
            character = currencies.ANY_SYMBOL
        elif "！" <= character <= "～":
            character = unicodedata.normalize("NFKC", character)
        self[code] = _LOOK_ALIKES.get(character, character)
        return self[code]


_FOLDING = _Folding()


def fold(text: str) -> str:
    """Replaces each character by the one that it stands for, so that all keep their positions."""
    return text.translate(_FOLDING)


def visible(text: str) -> str:
    """Returns the text with zero-width and direction marks as spaces, and none around it."""
    return text.translate(_TO_SPACES).strip()


def is_blank(text: str) -> bool:
    text = text.strip()
    return not text or (text[0] in _INVISIBLE and not visible(text))


def joined_if_plain(texts: list[str], mark: str) -> str | None:
    """Joins the texts, a line each, if all are plain. That saves reading them one by one.

    A plain text is empty or like -12.5: nothing but a minus, digits and that mark.
    """
    lines = "\n".join(texts)
    if not lines.isascii() or lines.count("\n") != len(texts) - 1:
        return None
    text, point = f"\n{lines}\n".encode(), mark.encode()
    skeleton = text.translate(None, b"0123456789")
    if skeleton.translate(None, b"\n-" + point) or point * 2 in skeleton or point + b"\n" in text:
        return None
    minuses = skeleton.count(b"-")
    return lines if not minuses or (minuses == text.count(b"\n-") and b"-\n" not in text) else None


def to_wire(texts: list[str], mark: str) -> list[str]:
    """Returns each text as the wire wants it, or empty where it is no number with that mark."""
    lines = joined_if_plain(texts, mark)
    if lines is None:
        return [readings(text).get(mark, "") for text in texts]
    return texts if mark == POINT else lines.replace(COMMA, POINT).split("\n")


def readings(text: str) -> Readings:
    if len(text) <= _LONG:
        text = fold(text)
        marks, sign, digits, exponent = _form_of_short(text.translate(_TO_ONES))
    elif joined_if_plain([text], POINT):
        return {POINT: text} if POINT in text else {POINT: text, COMMA: text}
    else:
        text = fold(text)
        marks, sign, digits, exponent = _form(text)
    return {mark: f"{sign}{text[digits].translate(_TO_WIRE[mark])}{exponent}" for mark in marks}


def forms_of(texts: list[str]) -> list[str]:
    """Writes 2 to 9 as 1 in each text. A column of amounts then has only a few hundred forms."""
    joined = "\0".join(texts).encode("utf-8", "surrogatepass").translate(_BYTES_TO_ONES)
    forms = joined.decode("utf-8", "surrogatepass").split("\0")
    return forms if len(forms) == len(texts) else [text.translate(_TO_ONES) for text in texts]


def currency_of(number: str) -> str | None:
    """Returns the currency sign of a number, as it was typed."""
    if number[:1].isdigit() and number[-1].isdigit():
        return None
    found = re.search(currencies.pattern(), fold(number))
    return number[found.start() : found.end()] if found else None


def diagnose(text: str, mark: str) -> str:
    """Says why the text is no number with that decimal mark, and gives a hint."""
    example = f"write a number such as -1234{mark}5"
    if is_blank(text):
        return f"{quote(text)} is empty; {example}"
    if readings(text):
        return f"{quote(text)} does not have a decimal {MARK_NAMES[mark]}; see --decimal-mark"
    before, digits, after = _parts(fold(text))
    if not digits:
        return f"{quote(text)} is not a number; {example}"
    if len(before) > _LONG or all(_sign(before, end) is None for end in ("", ")")):
        index = len(before) - len(before.lstrip())
    elif not any(re.fullmatch(shape, digits) for shape in _SHAPES.values()):
        return f"{quote(text)} has a misplaced decimal mark or group separator; {example}"
    elif after.strip():
        index = len(text) - len(after.lstrip())
    else:
        return f"{quote(text)} lacks its closing bracket; write -12{mark}5 or (12{mark}5)"
    return f"{quote(text, index)} has an unexpected character at position {index + 1}; {example}"


def _form(text: str) -> tuple[list[str], str, slice, str]:
    """Finds the marks that a folded text allows, its sign, its digits and what scales them."""
    before, digits, after = _parts(text)
    sign = _sign(before, after) if len(before) + len(after) < _LONG else None
    exponent = "e-2" if "%" in before or "%" in after else ""
    # The Swiss "5.-" is five francs, not minus five.
    unclear = (digits.endswith(POINT) and "-" in after) or (exponent and "e" in digits.lower())
    marks = (
        [] if sign is None or unclear else [m for m in _SHAPES if re.fullmatch(_SHAPES[m], digits)]
    )
    return marks, sign or "", slice(len(before), len(before) + len(digits)), exponent


_form_of_short = lru_cache(maxsize=4096)(_form)


def _parts(text: str) -> tuple[str, str, str]:
    """Splits a text into what comes before the digits, the digits with marks, and the rest."""
    found = re.search(_DIGITS, text)
    if not found:
        return text, "", ""
    digits = found[0].rstrip()
    return text[: found.start()], digits, text[found.start() + len(digits) :]


def _sign(before: str, after: str) -> str | None:
    """Returns a minus or nothing, or None if these texts cannot stand around a number."""
    frame = f"{before}#{after}".strip()
    if frame[0] == frame[-1] == '"':
        frame = frame[1:-1]
    if frame in _SIGNS:
        return _SIGNS[frame]
    frame = re.sub(currencies.pattern(), "%", frame).replace("%", "", 1)
    return _SIGNS.get("".join(frame.split()))
