"""Finds a table's separator, and its header under any title."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from .._typed.decoding import Source
from .._typed.numbers import is_blank, readings
from .._typed.problems import BadInput, quote
from .assignments import key_of
from .records import Record, read_record

# On a tie the earlier wins: a comma is the likeliest to be part of a cell.
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 1 << 18
_LISTED_COLUMNS = 20
# Excel reads such a first line as naming the separator.
_DECLARATION = re.compile(r'"?sep=([^"\s]|\t)"?[\t;,]*\s*', re.IGNORECASE)


class Layout(NamedTuple):
    separator: str
    # A table of one column shows no separator.
    has_separator: bool
    title: list[str]
    header: Record
    # A data row is wider than the header where the rows alone end with a separator.
    row_width: int
    # This line of the title may be a header too: it has the names, and numbers under them.
    rival_line: int | None

    @property
    def width(self) -> int:
        return len(self.header.cells)

    def find(self, name: str) -> int | None:
        """Returns the column of that name, if there is one."""
        key = key_of(name)
        found = [index for index, cell in enumerate(self.header.cells) if key_of(cell) == key]
        if len(found) > 1:
            raise BadInput(
                f"columns {found[0] + 1} and {found[1] + 1} are both named {quote(name)} on line"
                f" {self.header.line}; rename one of them"
            )
        return next(iter(found), None)

    def column(self, name: str) -> int:
        column = self.find(name)
        if column is None:
            raise BadInput(_no_column(name, self))
        return column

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
        return len(cells) == self.width and all(same)


def find_layout(source: Source, names: Sequence[str], separator: str | None) -> Layout:
    """The header is the row that holds the most of `names`."""
    lines = source.stream.readlines(_SAMPLE_CHARACTERS)
    lines += islice(source.stream, max(0, 10 - len(lines)))
    del lines[_SAMPLE_LINES:]
    declaration = _DECLARATION.fullmatch(lines[0]) if lines else None
    separator = separator or (declaration[1] if declaration else None)

    keys = set(map(key_of, names))
    choices = []
    for candidate in separator or _SEPARATORS:
        records = list(_sample(lines, candidate, 1 if declaration else 0))
        if records:
            matches = [len(keys.intersection(map(key_of, record.cells))) for record in records]
            most = max(matches)
            rows = [index for index, count in enumerate(matches) if count == most]
            at, rival = (
                _choose_header(records, rows, keys) if most else (_guess_header(records), None)
            )
            choices.append((most, candidate, records[at], records[at + 1 :], rival))
    if not choices:
        raise BadInput(f"{source.name} holds no table")

    _, found, header, body, rival = max(choices, key=lambda c: (c[0], *_plausibility(c[2], c[3])))
    width = len(header.cells)
    has_separator = bool(separator) or width > 1
    title = lines[: header.line - 1]
    return Layout(found, has_separator, title, header, _row_width(width, body), rival)


def _sample(lines: list[str], separator: str, start: int) -> Iterator[Record]:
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


def _choose_header(
    records: list[Record], candidates: list[int], keys: set[str]
) -> tuple[int, int | None]:
    """The first candidate, unless it is a title or a label that only shares a column's name.

    Also the line of one that was passed over though numbers stand under it.
    """
    chosen, rival = candidates[0], None
    for later in candidates[1:]:
        labels, later_labels = _labels(records[chosen]), _labels(records[later])
        columns = [i for i, cell in enumerate(records[chosen].cells) if key_of(cell) in keys]
        below = (r.cells[i] for r in records[chosen + 1 : later] for i in columns if r.cells[i:])
        if later_labels < labels:
            continue
        if later > chosen + 1 and labels > 1 and records[later].cells == records[chosen].cells:
            break  # Joined tables, of which the first has no number in these columns.
        numbers = sum(bool(readings(cell)) for cell in below)
        if numbers and not labels == 1 < later_labels:
            break
        # One number under a title is likely its year.
        if numbers > 1:
            rival = rival or records[chosen].line
        chosen = later
    return chosen, rival


def _guess_header(records: list[Record]) -> int:
    """Finds the first row that fills most of the table's usual width."""
    [(width, _)] = Counter(len(record.cells) for record in reversed(records)).most_common(1)
    filled = (sum(not is_blank(cell) for cell in record.cells) for record in records)
    return next((index for index, count in enumerate(filled) if 2 * count > width), 0)


def _labels(record: Record) -> int:
    return sum(not is_blank(cell) and not readings(cell) for cell in record.cells)


def _plausibility(header: Record, body: list[Record]) -> tuple[bool, bool, float]:
    width = len(header.cells)
    even = sum(len(record.cells) == width for record in body)
    return _labels(header) > 0, width > 1, even / len(body) if body else 0


def _row_width(width: int, body: list[Record]) -> int:
    """Counts spare empty cells as padding if every row has them. In one, they may be a shift."""
    widths = {len(record.cells) for record in body if len(record.cells) >= width}
    spare = "".join(cell for record in body for cell in record.cells[width:])
    return widths.pop() if len(widths) == 1 and is_blank(spare) else width


def _no_column(name: str, layout: Layout) -> str:
    names = {key_of(cell): cell.strip() for cell in layout.header.cells if not is_blank(cell)}
    problem = f"no column is named {quote(name)}"
    if close := difflib.get_close_matches(key_of(name), names, 1):
        meant = names[close[0]]
        return f"{problem}; did you mean {meant if meant.isidentifier() else f'[{meant}]'}?"
    listed = [*map(quote, islice(names.values(), _LISTED_COLUMNS))]
    listed += ["..."] if len(names) > _LISTED_COLUMNS else []
    hint = "" if layout.has_separator else "; if it has several columns, give --separator"
    return f"{problem}; the header, on line {layout.header.line}, has {', '.join(listed)}{hint}"
