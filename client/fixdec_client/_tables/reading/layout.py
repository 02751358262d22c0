"""Finds a table's separator, its header and any title above that."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..._typed.decoding import Source
from ..._typed.numbers import COMMA, is_blank, readings
from ..._typed.problems import BadInput, Warn, quote
from .header import Choice, Wanted, choose_header, count_labels, key_of
from .records import Record, read_record

# On a tie the earlier wins: a comma is the likeliest to be part of a cell.
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 1 << 18
# Excel reads such a first line as naming the separator.
_DECLARATION = re.compile(r'"?sep=([^"\s]|\t)"?[\t;,]*\s*', re.IGNORECASE)


class TableOptions(NamedTuple):
    """Holds the flags on which table to read, and how. What is None is detected."""

    path: str
    encoding: str | None = None
    separator: str | None = None
    decimal_mark: str | None = None
    no_header: bool = False
    header_line: int | None = None
    last_line: int = sys.maxsize
    worksheet: str | None = None
    # A row counts if it meets all these conditions, and these columns name its group.
    where: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    # A cell that holds one of these texts counts as empty.
    empty_texts: frozenset[str] = frozenset()
    empty_is_zero: bool = False
    # A server gets longer batches.
    on_server: bool = False


class Layout(NamedTuple):
    source: Source
    options: TableOptions
    separator: str
    # A table of one column shows no separator.
    has_separator: bool
    title: list[str]
    # A table with no header has one of empty cells here, which takes up no line.
    header: Record
    # A data row is wider than the header where the rows alone end with a separator.
    row_width: int

    @property
    def width(self) -> int:
        return len(self.header.cells)

    @property
    def has_header(self) -> bool:
        return bool(self.header.text)

    def describe_width(self) -> str:
        return f"{'the header has' if self.has_header else 'most rows have'} {self.width}"

    def label(self, column: int) -> str:
        """Names a column for a message."""
        name = self.header.cells[column]
        return f"[#{column + 1}]" if is_blank(name) else quote(name.strip())

    def find(self, name: str) -> int | None:
        """Returns the column of that name, if there is one."""
        key = key_of(name)
        found = [index for index, cell in enumerate(self.header.cells) if key_of(cell) == key]
        if len(found) > 1:
            raise BadInput(
                f"columns {found[0] + 1} and {found[1] + 1} are both named {quote(name)} on line"
                f" {self.header.line}; rename one of them, or read it as [#{found[0] + 1}]"
            )
        return next(iter(found), None)

    def overflows(self, cells: list[str]) -> bool:
        """Tells whether a row is too long to tell which cell is in which column."""
        if len(cells) <= self.width:
            return False
        spare = "".join(cells[self.width :] if len(cells) == self.row_width else cells)
        return not is_blank(spare)

    def is_header(self, cells: list[str]) -> bool:
        """Tells whether a row repeats the header, as where tables were joined end to end."""
        pairs = zip(cells, self.header.cells, strict=False)
        # After a byte-order mark, the first cell's quotes are read as text.
        same = (key_of(a).strip('"') == key_of(b).strip('"') for a, b in pairs)
        return self.has_header and len(cells) == self.width and all(same)


class _Reading(NamedTuple):
    """Holds the start of a table as one separator would split it."""

    separator: str
    header: Record
    body: list[Record]
    choice: Choice

    def plausibility(self, wanted: Wanted) -> tuple[int, bool, bool, bool, float]:
        width = len(self.header.cells)
        reaches = all(position < width for position in wanted.positions)
        even = sum(len(record.cells) == width for record in self.body) / max(1, len(self.body))
        return self.choice.matches, reaches, count_labels(self.header) > 0, width > 1, even


def find_layout(source: Source, wanted: Wanted, options: TableOptions, warn: Warn) -> Layout:
    """Tries each separator on the table's first lines, and takes the one that fits best."""
    start = min(options.header_line or 1, sys.maxsize) - 1
    lines = _first_lines(source, start)[: options.last_line]
    declaration = _DECLARATION.fullmatch(lines[0]) if lines else None
    given = options.separator or (declaration[1] if declaration else None)
    if source.is_worksheet:
        given = options.separator or COMMA
    if declaration and not options.header_line:
        start = 1

    tried = (_read_with(each, lines, start, wanted, options) for each in given or _SEPARATORS)
    best = max(filter(None, tried), key=lambda each: each.plausibility(wanted), default=None)
    if best is None and options.header_line:
        cause = "is after --last-line" if start >= options.last_line else "holds no header"
        raise BadInput(f"line {options.header_line} of {source.name} {cause}")
    if best is None:
        raise BadInput(f"{source.name} holds no table")

    separator, header, body, choice = best
    width = len(header.cells)
    if rival := choice.rival_line:
        warn(
            f"line {rival} may start a table too, but line {header.line} is taken as the header"
            f"{', and all above it as a title' if rival < header.line else ''}; say which lines"
            " hold the table with --header-line and --last-line"
        )
    may_be_one_column = separator == COMMA and not given and wanted.positions == {0}
    if may_be_one_column and not header.text and all(readings(r.text) for r in body):
        warn(
            "commas are read as separating cells, though each line may be one number; name the"
            " separator with --separator, as ; for a table of one column"
        )
    title = lines[: header.line - 1]
    has_separator, row_width = bool(given) or width > 1, _row_width(width, body)
    return Layout(source, options, separator, has_separator, title, header, row_width)


def _first_lines(source: Source, start: int) -> list[str]:
    """Reads the lines before the index `start`, and a sample of those that follow."""
    source.rewind()
    before = list(islice(source.stream, start))
    sample = source.stream.readlines(_SAMPLE_CHARACTERS)
    sample += islice(source.stream, max(0, 10 - len(sample)))
    return before + sample[:_SAMPLE_LINES]


def _read_with(
    separator: str, lines: list[str], start: int, wanted: Wanted, options: TableOptions
) -> _Reading | None:
    records = list(_records(lines, separator, start))
    if not records or options.header_line not in (None, records[0].line):
        return None
    if options.no_header:
        widths = Counter(len(record.cells) for record in records)
        width = max(widths, key=lambda width: (widths[width], width))
        return _Reading(
            separator, Record("", [""] * width, start + 1, start), records, Choice(0, 0)
        )
    choice = choose_header(records[:1] if options.header_line else records, wanted)
    return _Reading(separator, records[choice.record], records[choice.record + 1 :], choice)


def _records(lines: list[str], separator: str, start: int) -> Iterator[Record]:
    """Yields the records that are not blank. A title may well hold a stray quote."""
    while start < len(lines):
        try:
            record = read_record(lines[start], islice(lines, start + 1, None), separator, start + 1)
        except BadInput:
            start += 1
            continue
        start = record.last_line
        if not is_blank("".join(record.cells)):
            yield record


def _row_width(width: int, body: list[Record]) -> int:
    """Counts spare empty cells as padding if every row has them. In one, they may be a shift."""
    widths = {len(record.cells) for record in body if len(record.cells) >= width}
    spare = "".join(cell for record in body for cell in record.cells[width:])
    return widths.pop() if len(widths) == 1 and is_blank(spare) else width
