"""What the command needs to know of a formula's text. Its meaning is the service's to judge."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

import click

from .._errors import FixdecError
from ._messages import BadInput, describe, escape, quote

_BINDING = re.compile(
    r"\s*(?:\[(?P<bracketed>[^\]]+)\]\s*|(?P<bare>[^=]*))=(?P<value>.*)", re.DOTALL
)
# Characters shown on each side of a caret.
_CONTEXT = 60


def split_binding(argument: str, form: str) -> tuple[str, str]:
    """The two sides of `name=value` or `[any name]=value`."""
    binding = _BINDING.fullmatch(argument)
    name = binding and (binding["bracketed"] or binding["bare"].strip())
    if not binding or not name:
        raise click.UsageError(f"{quote(argument)} is not {form}; put a whole formula in quotes")
    if re.search("[\ud800-\udfff]", name):
        raise click.UsageError(f"{quote(name)} is not text in this terminal's encoding")
    return name, binding["value"]


@contextmanager
def pointing_into(formula: str) -> Iterator[None]:
    """Draws a caret under the place that an error names."""
    try:
        yield
    except FixdecError as error:
        if error.field != "expression" or error.position is None:
            raise
        index = error.position - 1
        start, end = max(0, index - _CONTEXT), index + _CONTEXT
        before = f"  {'...' if start else ''}{_one_line(formula[start:index])}"
        after = f"{_one_line(formula[index:end])}{'...' if end < len(formula) else ''}"
        raise BadInput(describe(error), before + after, " " * _width(before) + "^") from None


def _one_line(text: str) -> str:
    return escape(re.sub(r"\s", " ", text))


def _width(text: str) -> int:
    """In a terminal's columns."""
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)
