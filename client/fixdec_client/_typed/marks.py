"""Infers the one decimal mark that holds for all the numbers of a command."""

from collections.abc import Callable

from .numbers import COMMA, MARK_NAMES, POINT, any_shows_its_mark, joined_if_plain, readings
from .problems import BadInput, quote

MARK_HINT = "name the decimal mark with --decimal-mark point or --decimal-mark comma"


class MarkEvidence:
    """Gathers what some numbers tell of their decimal mark."""

    def __init__(self) -> None:
        # Each mark maps to the first number that must have it ("1,5"), or that may ("1,500").
        self.shown: dict[str, str] = {}
        self.doubtful: dict[str, str] = {}

    def observe(self, texts: list[str], place: Callable[[int], str]) -> list[int]:
        """Returns the indices of the texts that are neither empty nor numbers."""
        for mark in (POINT, COMMA):
            lines = joined_if_plain(texts, mark)
            if lines is not None:
                break
        if lines is not None and (mark in self.shown or mark not in lines):
            return []
        if lines is not None and mark in self.doubtful and not any_shows_its_mark(lines):
            return []
        others = []
        for index, text in enumerate(texts):
            if lines is not None and mark in self.shown:
                break
            found = readings(text)
            if len(found) == 1:
                kind, seen = self.shown, next(iter(found))
            elif found and found[POINT] != found[COMMA]:
                kind, seen = self.doubtful, POINT if POINT in found[POINT] else COMMA
            else:
                if text and not found:
                    others.append(index)
                continue
            if seen not in kind:
                kind[seen] = f"{quote(text)} ({place(index)})"
        return others

    def include(self, other: "MarkEvidence") -> None:
        self.shown, self.doubtful = other.shown | self.shown, other.doubtful | self.doubtful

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
