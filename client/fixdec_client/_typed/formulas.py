"""Reads a formula whose numbers may be typed as operands are, such as `$1,234.56 * 2`."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from fixdec_core.formula.syntax.tokens import without_comments

from .._errors import FixdecError, error_for
from . import currencies, language
from .doubts import warn_of_doubts
from .evidence import MARK_HINT, Evidence
from .language import Form, Token
from .numbers import COMMA, POINT, currency_of, diagnose, fold, readings
from .problems import BadFormula, BadInput, Warn, quote

_CURRENCY = f"(?:{currencies.pattern()})"
# This finds what may be a number in a folded text, and `readings` then judges it. A spaced percent
# sign before a plus or minus is left out, since `7 % -3` is a remainder in other languages.
_CANDIDATE = (
    rf"(?<![\w.,'])(?:{_CURRENCY} ?(?:(?<={currencies.ANY_SYMBOL})-)?)?"
    r"[.,]?[0-9](?:[0-9.,'_]|(?<=[0-9]) (?=[0-9]))*(?<!,)(?:[eE][+-]?[0-9]+)?"
    rf"(?:%| %(?!\s*[-+])| ?{_CURRENCY})?"
)
# This character hides a part of the text from that pattern.
_HIDDEN = "\0"
_CALL_HINT = 'inside a call, numbers are plain unless ";" separates the arguments'


class TypedFormula:
    """Holds a formula as it was typed. One that the service takes as it is stays unchanged."""

    def __init__(self, text: str, form: Form = "formula", bound: Collection[str] = ()) -> None:
        """A sheet has only plain numbers. Names that are `bound` already are not listed."""
        self.text, self._form = text, form
        # Each typed number is kept under the index at which it starts.
        self._numbers: dict[int, str] = {}
        # The draft has each number under any mark that fits it. It serves to check the syntax.
        self.draft = without_comments(text) if form == "sheet" else text
        self._hint = ""
        outline = language.outline(text, form)
        if outline is None and form != "sheet":
            tokens = language.tokens(text)
            anywhere = any(token.kind == ";" for token in tokens)
            numbers = _find_numbers(text, tokens, anywhere)
            self.draft = _rewrite(text, numbers, None)
            outline = language.outline(self.draft, form)
            if outline is not None:
                self._numbers = numbers
            elif language.outline(_rewrite(text, _find_numbers(text, tokens, True), None), form):
                self._hint = f"; {_CALL_HINT}"
        self.is_valid = outline is not None
        outline = outline or language.Outline([], [], set(), [])
        *names, self.texts, self.tested_for_gaps, self.keys = outline
        self.names, self.constants = ([it for it in each if it not in bound] for each in names)

    def add_to(self, evidence: Evidence) -> None:
        """Gives the formula's typed numbers, if it has any, their say in the decimal mark."""
        evidence.observe(list(self._numbers.values()), lambda _: "in the formula")

    def adds(self) -> bool:
        """Tells whether the formula has a plus or a minus, and so may be a sum."""
        return any(token.kind in ("+", "-") for token in language.tokens(self.draft))

    def literals(self) -> list[str]:
        """Lists the formula's numbers as they were typed."""
        plain = [t.text for t in language.tokens(self.draft) if t.kind in language.LITERALS]
        return [*self._numbers.values(), *plain]

    def for_service(
        self, mark: str, mark_is_given: bool, is_name: Callable[[str], bool], warn: Warn
    ) -> str:
        """Returns the formula with plain numbers, each in the place of the typed one."""
        for text in self._numbers.values():
            found, currency = readings(text), currency_of(text)
            if currency and is_name(currency):
                raise BadInput(
                    f"{quote(currency)} in {quote(text)} may be a currency or a name; remove it, or"
                    ' put an operator such as "*" there'
                )
            if mark not in found:
                raise BadInput(f"in the formula, {diagnose(text, mark)}")
            if mark == COMMA and not mark_is_given and POINT in found.get(POINT, ""):
                raise BadInput(
                    f"the point of {quote(text)} in the formula may be the decimal mark or may"
                    f" group thousands, as other numbers have a decimal comma; write it without a"
                    f" point, or {MARK_HINT}"
                )
        formula = _rewrite(self.text, self._numbers, mark) if self._numbers else self.draft
        if self.is_valid:
            warn_of_doubts(formula, mark, warn)
        return self.as_sent(formula)

    def as_sent(self, text: str) -> str:
        """Wraps a valid condition. A bad one goes bare, so that its error is about its own text."""
        return language.as_formula(text) if self._form == "condition" and self.is_valid else text

    def as_typed(self, error: FixdecError) -> FixdecError:
        """Counts an error's position in the text as it was typed."""
        if error.field != "expression" or not error.position or not self.as_sent(""):
            return error
        position = error.position - len(language.BEFORE_CONDITION)
        cause = error.cause.replace(f"position {error.position}", f"position {position}")
        return error_for(error.reason, cause, error.field, {"position": position})

    def warn_of_added_percentages(self, names: Collection[str], warn: Warn) -> None:
        """Warns if the service would refuse a literal percentage in the place of those names."""
        used, text = [name for name in self.names if name in names], list(self.draft)
        tokens = language.tokens(self.draft) if used else []
        kinds = ["", *(token.kind for token in tokens), ""]
        for index, token in reversed(list(enumerate(tokens))):
            before, after = next(k for k in kinds[index::-1] if k != "("), kinds[index + 2]
            if language.name_of(token) in used and after != "(" and {before, after} & {"+", "-"}:
                text[token.position - 1 : token.end - 1] = " 1% "
        if used and not language.outline("".join(text), self._form):
            warn(
                f"{' or '.join(map(quote, used))} is a percentage, but is added or taken away as a"
                " plain number, 5% as 0.05; for a share, write amount * (1 + rate), or (1 - rate)"
            )

    @contextmanager
    def pointing_at_faults(self) -> Iterator[None]:
        """Turns an error that names a place in the formula into a BadFormula."""
        try:
            yield
        except FixdecError as raised:
            error = self.as_typed(raised)
            if error.field != "expression" or error.position is None:
                raise
            message = f"{error}{self._hint} [{error.reason}]"
            raise BadFormula(message, self.text, error.position) from None


def _find_numbers(text: str, tokens: list[Token], in_calls: bool) -> dict[int, str]:
    """Finds the typed numbers, but none that is a name or within one, as in `CHF5` or `[1,5]`."""
    if not tokens:
        return {}
    characters = list(fold(text))
    name_ends: dict[int, int] = {}
    hidden = set[int]() if in_calls else set[int]().union(*language.calls(tokens).values())
    for index, token in enumerate(tokens):
        start, end = token.position - 1, token.end - 1
        if token.kind in language.ENCLOSING or index in hidden:
            characters[start:end] = _HIDDEN * (end - start)
        elif token.kind == language.NAME:
            name_ends.update(dict.fromkeys(range(start, end), end))
    folded = "".join(characters)
    return {
        found.start(): text[found.start() : found.end()]
        for found in re.finditer(_CANDIDATE, folded)
        if found.end() > name_ends.get(found.start(), 0)
        # Without its sign, the 2$ of `2$3` would join the digit that follows.
        and not re.match(r"[\w.]", folded[found.end() : found.end() + 1])
        and readings(found[0])
    }


def _rewrite(text: str, numbers: dict[int, str], mark: str | None) -> str:
    """Writes each number plainly under that mark, or under any if it is None."""
    characters = list(text)
    for start, typed in numbers.items():
        found = readings(typed)
        plain = found[mark or next(iter(found))]
        if fold(typed).endswith("%"):
            plain = plain.removesuffix("e-2") + "%"
        characters[start : start + len(typed)] = plain.rjust(len(typed))
    return "".join(characters)
