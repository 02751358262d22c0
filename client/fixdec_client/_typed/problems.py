"""The faults in what a user gives, and how a message quotes the user's text."""

from collections.abc import Callable

_QUOTED_CHARACTERS = 40

Warn = Callable[[str], None]


class BadInput(Exception):
    """A number, a formula or a file cannot be used. The message names the cause and a hint."""


class BadFormula(BadInput):
    """A formula has a fault at `position`, a character counted from 1."""

    def __init__(self, message: str, formula: str, position: int) -> None:
        super().__init__(message)
        self.formula, self.position = formula, position


class BadUsage(Exception):
    """The arguments have the wrong form, whatever their values."""


def quote(text: str, around: int = 0) -> str:
    """Returns a short excerpt of a user's text that includes the index `around`."""
    start = max(0, min(around - _QUOTED_CHARACTERS // 2, len(text) - _QUOTED_CHARACTERS))
    end = start + _QUOTED_CHARACTERS
    return f'{"..." if start else ""}"{text[start:end]}"{"..." if end < len(text) else ""}'
