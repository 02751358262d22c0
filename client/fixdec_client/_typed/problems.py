"""The faults in what a user gives, and how a message quotes the user's text."""

from collections.abc import Callable
from functools import partial

from fixdec_core import errors

Warn = Callable[[str], None]
# The command escapes each whole message as it prints it.
quote = partial(errors.quote, escape=str)


class BadInput(Exception):
    """A number, a formula or a file cannot be used. The message names the cause and a hint."""


class BadFormula(BadInput):
    """A formula has a fault at `position`, a character counted from 1."""

    def __init__(self, message: str, formula: str, position: int) -> None:
        super().__init__(message)
        self.formula, self.position = formula, position


class BadUsage(Exception):
    """The arguments have the wrong form, whatever their values."""
