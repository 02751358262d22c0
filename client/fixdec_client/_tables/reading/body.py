"""The rows under a table's header, a batch at a time and lined up in columns."""

from collections.abc import Callable, Iterator
from itertools import count, islice
from operator import itemgetter

from ..._typed.decoding import Source
from .layout import Layout
from .records import Batch, Grid, read_batches

# Short batches stay in the cache, and long ones make a call worth its round trip.
_BATCH_CHARACTERS = 1 << 15
_SERVER_BATCH_CHARACTERS = 1 << 18


# A Progress is told what fraction of the file has been read.
Progress = Callable[[float], object]


class Rows:
    """Holds a batch of rows, and gives their cells by column."""

    def __init__(self, batch: Batch, layout: Layout, empty_texts: frozenset[str]) -> None:
        self._layout, self._empty_texts = layout, empty_texts
        self.texts, self.cells, self.lines, self.spanning = batch
        # Uneven rows are not as wide as the header. Those that overflow have too many cells.
        self.uneven: list[int] = []
        self.overflowing: list[int] = []
        self._aligned = self.cells
        if not isinstance(self.cells, Grid) and set(map(len, self.cells)) != {layout.width}:
            self._aligned = list(map(self._align, count(), self.cells))

    def _align(self, row: int, cells: list[str]) -> list[str]:
        if len(cells) == self._layout.width:
            return cells
        self.uneven.append(row)
        if self._layout.overflows(cells):
            self.overflowing.append(row)
            cells = []
        return cells + [""] * (self._layout.width - len(cells))

    def halves(self) -> Iterator["Rows"]:
        middle = len(self.texts) // 2
        for part in (slice(middle), slice(middle, None)):
            lines = self.lines[part]
            spanning = [record for record in self.spanning if lines[0] <= record.line <= lines[-1]]
            batch = Batch(self.texts[part], self.cells[part], lines, spanning)
            yield Rows(batch, self._layout, self._empty_texts)

    def column(self, index: int) -> list[str]:
        """Returns a column's cells. One that is missing, or in a row that overflows, is empty."""
        rows = self._aligned
        cells = rows.column(index) if isinstance(rows, Grid) else list(map(itemgetter(index), rows))
        if self._empty_texts:
            return ["" if cell.strip() in self._empty_texts else cell for cell in cells]
        return cells


def read_body(
    source: Source,
    layout: Layout,
    empty_texts: frozenset[str],
    progress: Progress,
    for_server: bool = False,
) -> Iterator[Rows]:
    source.rewind()
    skipped = layout.header.last_line
    next(islice(source.stream, skipped, skipped), None)
    size = _SERVER_BATCH_CHARACTERS if for_server else _BATCH_CHARACTERS
    for batch in read_batches(source.stream, layout.separator, layout.width, skipped + 1, size):
        yield Rows(batch, layout, empty_texts)
        progress(source.file.tell() / source.size)
