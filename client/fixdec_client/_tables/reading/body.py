"""The rows under a table's header, a batch at a time and lined up in columns."""

import re
from collections.abc import Callable, Iterator
from itertools import count
from operator import itemgetter

from ..._typed.decoding import Source
from .layout import Layout
from .records import Batch, Grid, as_text, read_batches, split_unchanged

# Short batches stay in the cache, and long ones make a call worth its round trip.
_BATCH_CHARACTERS = 1 << 15
_SERVER_BATCH_CHARACTERS = 1 << 18
_BACKSLASH_BEFORE_AMOUNT = re.compile(r"\\(?=[-( ]*\d)")


# A Progress is told what fraction of the file has been read.
Progress = Callable[[float], object]


class Rows:
    """Holds a batch of rows, and gives their cells by column."""

    def __init__(self, batch: Batch, layout: Layout) -> None:
        self.layout = layout
        self.texts, self.cells, self.lines, self.spanning = batch
        # Uneven rows are not as wide as the header. Those that overflow have too many cells.
        self.uneven: list[int] = []
        self.overflowing: list[int] = []
        # These fail a condition, so their cells have been emptied.
        self.left_out: set[int] = set()
        self._aligned = self.cells
        if not isinstance(self.cells, Grid) and set(map(len, self.cells)) != {layout.width}:
            self._aligned = list(map(self._align, count(), self.cells))

    def _align(self, row: int, cells: list[str]) -> list[str]:
        if len(cells) == self.layout.width:
            return cells
        self.uneven.append(row)
        if self.layout.overflows(cells):
            self.overflowing.append(row)
            cells = []
        return cells + [""] * (self.layout.width - len(cells))

    def halves(self) -> Iterator["Rows"]:
        middle = len(self.texts) // 2
        for part in (slice(middle), slice(middle, None)):
            lines = self.lines[part]
            spanning = [record for record in self.spanning if lines[0] <= record.line <= lines[-1]]
            batch = Batch(self.texts[part], self.cells[part], lines, spanning)
            yield Rows(batch, self.layout)

    def cut_to_width(self, keep_last: bool) -> "Rows":
        """Drops the spare cells of the rows that overflow: their last, or those after the first."""
        if not self.overflowing:
            return self
        rows, width = list(self.cells), self.layout.width
        for row in self.overflowing:
            own = rows[row]
            rows[row] = own[:1] + own[len(own) - width + 1 :] if keep_last else own[:width]
        return Rows(Batch(self.texts, rows, self.lines, self.spanning), self.layout)

    def without(self, left_out: set[int]) -> "Rows":
        if not left_out:
            return self
        cells = [[""] * len(own) if row in left_out else own for row, own in enumerate(self.cells)]
        rows = Rows(Batch(self.texts, cells, self.lines, self.spanning), self.layout)
        rows.left_out = self.left_out | left_out
        return rows

    def column(self, index: int) -> list[str]:
        """Returns a column's cells. One that is missing, or in a row that overflows, is empty."""
        rows = self._aligned
        cells = rows.column(index) if isinstance(rows, Grid) else list(map(itemgetter(index), rows))
        if empty_texts := self.layout.empty_texts:
            return ["" if cell.strip() in empty_texts else cell for cell in cells]
        return cells

    def trimmed(self, row: int, index: int) -> str:
        """Returns a cell without its spaces, but for one that stops it running as a formula."""
        written = split_unchanged(self.texts[row].rstrip("\r\n"), self.layout.separator)
        cell = "".join(self.cells[row][index : index + 1])
        has_spaces = cell != cell.strip() or "".join(written[index : index + 1]).startswith(" ")
        if cell.strip() in self.layout.empty_texts:
            return ""
        return as_text(cell.strip()) if has_spaces else cell

    def amounts(self, index: int) -> list[str]:
        """Returns a column's cells, to be read as numbers."""
        cells = self.column(index)
        if self.layout.backslash_is_yen:
            return [_BACKSLASH_BEFORE_AMOUNT.sub("¥", cell) for cell in cells]
        return cells


def read_body(
    source: Source, layout: Layout, last_line: int, progress: Progress, for_server: bool = False
) -> Iterator[Rows]:
    skipped = layout.header.last_line
    source.rewind(skipped)
    size = _SERVER_BATCH_CHARACTERS if for_server else _BATCH_CHARACTERS
    lines = skipped + 1, last_line
    for batch in read_batches(source.stream, layout.separator, layout.width, *lines, size):
        yield Rows(batch, layout)
        progress(source.file.tell() / source.size)
