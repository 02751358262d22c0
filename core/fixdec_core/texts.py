"""Columns of text. Each distinct text is dealt with once, however many rows have it."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

from .context import Context
from .engine.buffers import BufferedColumn
from .engine.interface import Column, Indices, Meter

T = TypeVar("T", bound=Hashable)

_PIECE_ROWS = 10_000
# An item's entry in a dict takes the memory of about this many digits.
_DIGITS_AN_ITEM = 25


def number_texts(context: Context, texts: Sequence[str]) -> tuple[Indices, list[str]]:
    """Numbers the distinct texts in order of first appearance. Returns each row's, and them."""
    if isinstance(texts, BufferedColumn):
        texts = texts.as_texts()
        if found := context.buffers.number_texts(texts):
            return found
    return number_items(texts, context.meter)


def number_items(items: Iterable[T], meter: Meter) -> tuple[Indices, list[T]]:
    """Does the same for any items."""
    distinct: dict[T, int] = {}
    numbers, remaining = array("i"), iter(items)
    while piece := list(islice(remaining, _PIECE_ROWS)):
        numbers.extend([distinct.setdefault(item, len(distinct)) for item in piece])
        meter.announce(len(numbers) + _DIGITS_AN_ITEM * len(distinct))
    return numbers.tobytes(), list(distinct)


def read_texts(
    context: Context, numbered: tuple[Indices, list[str]], convert: Callable[[str], str]
) -> Column:
    """Returns a column of the number that `convert` writes for each row's text."""
    numbers, distinct = numbered
    converted: list[str] = []
    for start in range(0, len(distinct), _PIECE_ROWS):
        context.meter.check_cancelled()
        converted += map(convert, distinct[start : start + _PIECE_ROWS])
    return context.arithmetic.take(context.arithmetic.read_column(converted), numbers)
