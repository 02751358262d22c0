"""Infers the one decimal mark of a command's numbers, and notices their currencies."""

from collections.abc import Callable
from itertools import combinations

from .currencies import may_be_one
from .numbers import (
    COMMA,
    MARK_NAMES,
    POINT,
    currency_of,
    fold,
    forms_of,
    joined_if_plain,
    readings,
)
from .problems import BadInput, Warn, quote

MARK_HINT = "name the decimal mark with --decimal-mark point or --decimal-mark comma"


class Evidence:
    """Gathers what some numbers tell. A number is kept as a message names it, with its place."""

    def __init__(self) -> None:
        # Each mark maps to the first number that must have it ("1,5"), or that may ("1,500").
        self.shown: dict[str, str] = {}
        self.doubtful: dict[str, str] = {}
        # Each currency sign maps to the first number that has it.
        self._currencies: dict[str, str] = {}
        self._has_point_without_currency = False
        self.has_percentage = False

    def observe(self, texts: list[str], place: Callable[[int], str]) -> list[int]:
        """Takes in the texts, and returns the indices of the filled ones that are no numbers."""
        for mark in (POINT, COMMA):
            lines = joined_if_plain(texts, mark)
            if lines is not None and (mark in self.shown or mark not in lines):
                return []
        forms, non_numbers = forms_of(texts), set()

        def keep(firsts: dict[str, str], key: str, form: str) -> None:
            if key not in firsts:
                index = forms.index(form)
                firsts[key] = f"{quote(texts[index])} ({place(index)})"

        for form in filter(None, dict.fromkeys(forms)):
            found = readings(form)
            if not found:
                non_numbers.add(form)
                continue
            self.has_percentage |= "%" in fold(form)
            if currency := currency_of(form):
                keep(self._currencies, currency, form)
            if len(found) == 1:
                keep(self.shown, next(iter(found)), form)
            elif found[POINT] != found[COMMA]:
                mark = POINT if POINT in found[POINT] else COMMA
                keep(self.doubtful, mark, form)
                self._has_point_without_currency |= mark == POINT and not currency
        return [i for i, form in enumerate(forms) if form in non_numbers] if non_numbers else []

    def include(self, other: "Evidence") -> None:
        self.shown, self.doubtful = other.shown | self.shown, other.doubtful | self.doubtful
        self._currencies = self._currencies | other._currencies
        self._has_point_without_currency |= other._has_point_without_currency

    def check_agreement(self) -> None:
        if len(self.shown) > 1:
            raise BadInput(
                f"{self.shown[POINT]} has a decimal point, but {self.shown[COMMA]} has a decimal"
                f" comma; write them alike, or {MARK_HINT}"
            )

    def settle(self, *, assume_point: bool = True) -> str | None:
        """Returns the mark, or None if no number depends on it. Only "1.234" is guessed at."""
        self.check_agreement()
        if self.shown:
            return next(iter(self.shown))
        for mark, number in self.doubtful.items():
            if mark == COMMA or not assume_point:
                raise BadInput(
                    f"the {MARK_NAMES[mark]} of {number} may be the decimal mark or may group"
                    f" thousands; {MARK_HINT}"
                )
        return POINT if self.doubtful else None

    def warn_of_assumed_point(self, warn: Warn) -> None:
        """Warns if all the points are like that of Rp15.000, as money rarely has three places."""
        if POINT in self.doubtful and not self.shown and not self._has_point_without_currency:
            warn(
                f"the point of {self.doubtful[POINT]} is read as the decimal mark; if it groups"
                " thousands, give --decimal-mark comma"
            )

    def mixed_currencies(self) -> str | None:
        """Returns a warning if two of the numbers are in different currencies."""
        for first, second in combinations(self._currencies, 2):
            if not may_be_one(first, second):
                return (
                    f"{self._currencies[first]} and {self._currencies[second]} are in different"
                    " currencies, but are taken at face value; convert or separate them first"
                )
        return None
