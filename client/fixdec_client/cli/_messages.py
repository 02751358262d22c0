"""What the command writes: answers on standard output, and all else on standard error."""

import errno
import os
import re
import sys
import unicodedata

import click

from fixdec_core.errors import Reason

from .._calculator.non_terminating import Answer
from .._errors import FixdecError
from .._results import Result
from .._typed.problems import BadFormula, BadInput

# These reasons blame the input. Any other blames the server or the way to it.
INPUT_REASONS = {reason.value for reason in Reason if reason is not Reason.OVERLOADED}
# This many characters are shown on each side of a caret.
_CONTEXT = 60


class PipeClosed(Exception):
    """Nobody reads the output any more. As an OSError, click would make it status 1."""


def emit(text: str) -> None:
    """Writes to standard output as UTF-8, whatever the locale."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF), "standard output")
    pending = memoryview(text.encode())
    try:
        # Under PYTHONUNBUFFERED the stream is raw, and one write may take only a part.
        while pending:
            pending = pending[sys.stdout.buffer.write(pending) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise PipeClosed from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output") from None


def print_response(as_json: bool, plain: str, **response: object) -> None:
    if as_json:
        import json

        plain = json.dumps(response)
    emit(f"{plain}\n")


def print_result(result: Result, as_json: bool) -> None:
    print_response(as_json, str(result), result=str(result), inexact=result.inexact)


def print_answer(answer: Answer, as_json: bool, place: str = "") -> None:
    if answer.places:
        say(f"Note: {place}rounded to {answer.places:,} places; --scale sets how many")
    print_result(answer.result, as_json)


def say(*lines: str) -> None:
    click.echo("\n".join(map(escape, lines)), err=True)


def warn(*warnings: str, place: str = "") -> None:
    for warning in warnings:
        say(f"Warning: {place}{warning}")


def report(error: BadInput | FixdecError | MemoryError, place: str = "") -> None:
    if isinstance(error, MemoryError):
        error = BadInput("there is not enough memory for this; ask for fewer digits")
    reason = f" [{error.reason}]" if isinstance(error, FixdecError) else ""
    drawing = _point_at(error.formula, error.position) if isinstance(error, BadFormula) else []
    say(f"Error: {place}{error}{reason}", *drawing)


def escape(text: str) -> str:
    """Spells out each character that could move the cursor, forge a line or hide."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _point_at(formula: str, position: int) -> list[str]:
    """Returns a line of the formula, and a line with a caret under that position."""
    index = position - 1
    start, end = max(0, index - _CONTEXT), index + _CONTEXT
    before = f"  {'...' if start else ''}{_one_line(formula[start:index])}"
    after = f"{_one_line(formula[index:end])}{'...' if end < len(formula) else ''}"
    return [before + after, " " * _width(before) + "^"]


def _one_line(text: str) -> str:
    return escape(re.sub(r"\s", " ", text))


def _width(text: str) -> int:
    """Counts the columns that the text takes in a terminal."""
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)
