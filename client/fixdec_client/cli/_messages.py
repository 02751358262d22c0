"""What the command writes: answers on standard output, and all else on standard error."""

import errno
import os
import sys

import click

from .._errors import FixdecError

_QUOTED_CHARACTERS = 40


class BadInput(Exception):
    """Ends the command with status 1. `illustration` is lines to show under the message."""

    def __init__(self, message: str, *illustration: str) -> None:
        super().__init__(message)
        self.illustration = illustration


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


def say(*lines: str) -> None:
    click.echo("\n".join(map(escape, lines)), err=True)


def describe(error: FixdecError) -> str:
    return f"{error} [{error.reason}]"


def escape(text: str) -> str:
    """Spells out each character that could move the cursor, forge a line or hide."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quote(text: str, around: int = 0) -> str:
    """A short excerpt of a user's text that includes the index `around`."""
    start = max(0, min(around - _QUOTED_CHARACTERS // 2, len(text) - _QUOTED_CHARACTERS))
    end = start + _QUOTED_CHARACTERS
    return f'{"..." if start else ""}"{text[start:end]}"{"..." if end < len(text) else ""}'
