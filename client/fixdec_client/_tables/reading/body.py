"""The rows under a table's header, a batch at a time and lined up in columns."""

import re
from collections.abc import Callable, Iterator
from itertools import compress, count
from operator import itemgetter
from unicodedata import normalize

from .layout import Layout
from .records import FORMULA_STARTS, Batch, Grid, read_batches, split_unchanged

# Short batches stay in the cache. Longer ones are worth a round trip, or sorting into groups.
_BATCH_CHARACTERS = 1 << 15
_LONGER = 8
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
            batch = Batch(self.texts[part], list(self.cells)[part], lines, spanning)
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
        if empty_texts := self.layout.options.empty_texts:
            return ["" if cell.strip() in empty_texts else cell for cell in cells]
        return cells

    def runnable_once_trimmed(self, index: int) -> Iterator[str]:
        """Yields the column's texts that only spaces keep a spreadsheet from running."""
        cells = self.column(index)
        runnable = {cell for cell in set(cells) if cell.strip().startswith(FORMULA_STARTS)}
        for row in compress(count(), map(runnable.__contains__, cells)):
            written = split_unchanged(self.texts[row].rstrip("\r\n"), self.layout.separator)[index]
            if cells[row].strip() != cells[row] or written.startswith(" "):
                yield normalize("NFC", cells[row].strip())

    def amounts(self, index: int) -> list[str]:
        """Returns a column's cells, to be read as numbers."""
        cells = self.column(index)
        # Shift-JIS has the yen sign in the place of the backslash.
        if self.layout.source.stream.encoding.startswith(("cp932", "shift_jis")):
            return [_BACKSLASH_BEFORE_AMOUNT.sub("¥", cell) for cell in cells]
        return cells


def read_body(layout: Layout, progress: Progress, is_long: bool = False) -> Iterator[Rows]:
    source, lines = layout.source, (layout.header.last_line + 1, layout.options.last_line)
    source.rewind(layout.header.last_line)
    size = _BATCH_CHARACTERS * (_LONGER if is_long else 1)
    for batch in read_batches(source.stream, layout.separator, layout.width, *lines, size):
        yield Rows(batch, layout)
        progress(source.file.tell() / source.size)
