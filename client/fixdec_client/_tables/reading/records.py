"""Reads a table's records, keeping the text of each so that it can be written again unchanged."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO, NamedTuple

from ..._typed.problems import BadInput

# A cell has room for the longest number that the service takes. The limit also ends
# a quote that never closes.
_CELL_CHARACTERS = 25_000_000
FORMULA_STARTS = ("=", "+", "-", "@")


class Record(NamedTuple):
    # The text is as in the file, with its line end.
    text: str
    cells: list[str]
    # Lines are counted from 1.
    line: int
    last_line: int


class Grid:
    """Holds rows of one width in a single list, which is quicker to make than a list for each.

    Each row's cells are followed by a line feed.
    """

    def __init__(self, items: list[str], width: int) -> None:
        self._items, self._width = items, width

    def __len__(self) -> int:
        return len(self._items) // (self._width + 1)

    def __getitem__(self, row: int) -> list[str]:
        start = range(0, len(self._items), self._width + 1)[row]
        return self._items[start : start + self._width]

    def __iter__(self) -> Iterator[list[str]]:
        return map(list, zip(*map(self.column, range(self._width)), strict=True))

    def column(self, index: int) -> list[str]:
        return self._items[index :: self._width + 1]


class Batch(NamedTuple):
    """Holds the `text`, `cells` and `line` of some records, and those that span several lines."""

    texts: list[str]
    rows: Grid | list[list[str]]
    lines: Sequence[int]
    spanning: list[Record]


def read_batches(
    stream: IO[str], separator: str, width: int, line: int, last_line: int, size: int
) -> Iterator[Batch]:
    """Reads the stream from `line` to `last_line`, about `size` characters a batch."""
    while line <= last_line and (texts := stream.readlines(size)[: last_line - line + 1]):
        rows = _as_grid(texts, separator, width) or _one_row_a_line(texts, separator)
        if rows is not None:
            yield Batch(texts, rows, range(line, line + len(texts)), [])
            line += len(texts)
            continue
        batch_lines, records = iter(texts), []
        for first in batch_lines:
            following = islice(chain(batch_lines, stream), last_line - line)
            records.append(read_record(first, following, separator, line))
            line = records[-1].last_line + 1
        yield Batch(
            [record.text for record in records],
            [record.cells for record in records],
            [record.line for record in records],
            [record for record in records if record.last_line > record.line],
        )


def read_record(first: str, following: Iterable[str], separator: str, line: int) -> Record:
    """Reads one record, and takes from `following` only the lines that a quoted cell runs on to."""
    texts = [first]

    def feed() -> Iterator[str]:
        yield first
        for text in following:
            texts.append(text)
            yield text
        raise csv.Error("the table ends inside a quoted cell")

    try:
        cells = next(_reader(feed(), separator))
        # Text after a closing quote is harmless on one line. Across lines, it is the sign of a
        # stray quote that has swallowed rows.
        if len(texts) > 1:
            next(_reader(texts, separator, strict=True))
    except csv.Error as error:
        if '"' not in first:
            raise BadInput(f"line {line} cannot be read: {error}") from None
        raise BadInput(
            f"line {line} opens a quote that is not closed at the end of a cell; remove it, or"
            ' put the cell in quotes and write each quote inside it as ""'
        ) from None
    return Record("".join(texts), cells, line, line + len(texts) - 1)


def split_unchanged(text: str, separator: str) -> list[str]:
    """Splits a record that has no line end into its cells as written, with quotes and spaces."""
    if '"' not in text:
        return text.split(separator)
    between = re.escape(separator)
    return re.findall(rf'((?: *(?:"[^"]*")+)?[^{between}]*){between}', text + separator)


def as_cell(text: str, separator: str) -> str:
    if any(special in text for special in (separator, '"', "\r", "\n")):
        return '"' + text.replace('"', '""') + '"'
    return text


def as_text(cell: str) -> str:
    """Puts a space before what a spreadsheet would run as a formula."""
    return f" {cell}" if cell.startswith(FORMULA_STARTS) else cell


def _as_grid(texts: list[str], separator: str, width: int) -> Grid | None:
    """Splits the lines at once, if all have that width and `csv` would do no more than split."""
    text = "".join(texts)
    if '"' in text or len(text) > _CELL_CHARACTERS:
        return None
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    text = text.replace("\n", f"{separator}\n{separator}")
    # The reader of `csv` drops the spaces that start a cell.
    if text.startswith(" ") or f"{separator} " in text:
        return None
    items = text.split(separator)
    items.pop()
    grid = Grid(items, width)
    is_even = len(items) == len(texts) * (width + 1) and grid.column(width) == ["\n"] * len(texts)
    # A blank line has no cell, rather than one that is empty.
    return grid if is_even and (width > 1 or "" not in items) else None


def _one_row_a_line(texts: list[str], separator: str) -> list[list[str]] | None:
    try:
        # A quote left open on the last line swallows the extra one, and so shows in the count.
        rows = list(_reader([*texts, "\n"], separator))
    except csv.Error:
        return None
    return rows[:-1] if len(rows) > len(texts) else None


def _reader(texts: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    csv.field_size_limit(_CELL_CHARACTERS)
    return csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=strict)
