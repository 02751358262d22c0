"""Puts the answers into the table's own text, and leaves all else as it was."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from operator import add

from .._typed.numbers import COMMA, POINT, is_blank
from .._typed.problems import BadInput, quote
from .computing.calculator import ComputedBatch
from .reading.cells import Column, Columns
from .reading.records import as_cell, as_text, split_unchanged
from .table import Table


class Renderer:
    def __init__(self, table: Table, targets: Sequence[int | None], keep_line_ends: bool) -> None:
        """`targets` has the column for each of a batch's answers."""
        self._table, self._layout, self._separator = table, table.layout, table.separator
        self._keep_line_ends = keep_line_ends
        # The last assignment to a column is the one that shows.
        last = {target: index for index, target in enumerate(targets)}
        self._filled = {
            column: last[column] for column in range(table.layout.width) if column in last
        }
        self._added = [last[column] for column in table.plan.added]
        self._added_names = [
            as_cell(as_text(n), self._separator) for n in table.plan.added.values()
        ]
        # A cell that held something may now be empty, because of a fault (True) or for want of an
        # operand (False). Each cause maps to its first line.
        self._losses: dict[bool, int] = {}

    def head(self) -> str:
        """Returns the title and the header, with the new names."""
        layout = self._layout
        texts = [*layout.title, layout.header.text] if layout.has_header else layout.title
        bodies = _without_ends(texts)
        if layout.has_header:
            bodies[-1] = self._separator.join([bodies[-1], *self._added_names])
        return self._with_ends(bodies, texts)

    def body(self, batch: ComputedBatch) -> str:
        rows, headers = batch.cells.rows, batch.cells.headers
        cells = [_as_cells(it.values, self._table.mark, self._separator) for it in batch.answers]
        added = [cells[index] for index in self._added]
        is_regular = not (self._filled or headers or rows.uneven or rows.spanning)
        if is_regular and (text := self._appended_at_once(rows.texts, added)):
            return text

        bodies = _without_ends(rows.texts)
        lines = list(map(self._separator.join, zip(bodies, *added, strict=True)))

        width = self._layout.width
        uneven = ((row, rows.cells[row]) for row in rows.uneven)
        for row, own in enumerate(rows.cells) if self._filled else uneven:
            if len(own) < min(2, width) and not any(new[row] for new in cells):
                lines[row] = bodies[row]  # This is a blank line, or a remark.
                continue
            old = split_unchanged(bodies[row], self._layout.separator)
            old += [""] * (width - len(old))
            for column, index in self._filled.items():
                if row in batch.cells.bad_rows or row in headers or row in rows.left_out:
                    break
                if not cells[index][row] and not is_blank("".join(own[column : column + 1])):
                    self._losses.setdefault(row in batch.answers[index].faults, rows.lines[row])
                old[column] = cells[index][row]
            old[width:width] = [new[row] for new in added]
            lines[row] = self._separator.join(old)
        for row in headers:
            lines[row] = self._separator.join([bodies[row], *self._added_names])
        return self._with_ends(lines, rows.texts)

    def tail(self) -> Iterator[str]:
        """Yields the lines after the table's last, as they are."""
        source, last_line = self._table.source, self._layout.options.last_line
        if last_line < source.size:
            source.rewind(last_line)
            while texts := source.stream.readlines(1 << 16):
                yield self._with_ends(_without_ends(texts), texts)

    def warnings(self) -> list[str]:
        line = self._losses.get(False)
        return [f"an empty operand has emptied a filled cell, first on line {line}"] if line else []

    def refuse_to_erase(self) -> None:
        """Raises BadInput if what has been rendered lacks a cell that the table had."""
        spoiled = self._losses.get(True)
        if line := spoiled or self._losses.get(False):
            hint = "correct the bad rows" if spoiled else "fill the row's empty operands"
            raise BadInput(
                f"{self._table.source.name} is unchanged, as an empty result would erase a cell on"
                f" line {line}; {hint}, or write to another file"
            )

    def _appended_at_once(self, lines: list[str], columns: list[list[str]]) -> str | None:
        """Adds the columns in one formatting, which is possible if all the lines end alike."""
        text = "".join(lines)
        end = "\r\n" if "\r" in text else "\n"
        if text.count(end) != len(lines):
            return None
        blanks = f"{self._separator.replace('%', '%%')}%s" * len(columns)
        template = text.replace("%", "%%").replace(
            end, blanks + (end if self._keep_line_ends else "\n")
        )
        return template % tuple(chain.from_iterable(zip(*columns, strict=True)))

    def _with_ends(self, lines: list[str], old: list[str]) -> str:
        """Joins the lines, which take the place of the old ones."""
        own = map(str.removeprefix, old, _without_ends(old)) if self._keep_line_ends else None
        return "".join(map(add, lines, own or repeat("\n")))


def table_with_columns(table: Table, columns: Columns) -> Iterator[str]:
    """Yields the table, with a sheet's columns beside the rows that it was given."""
    steps: dict[int, str] = {}
    for name in columns:
        if (first := steps.setdefault(table.plan.place(name), name)) != name:
            raise BadInput(f"{quote(first)} and {quote(name)} would fill one column; rename one")
    renderer = Renderer(table, list(steps), keep_line_ends=False)
    yield renderer.head()
    values = list(map(iter, columns.values()))
    for cells in map(table.cells, table.read(lambda _: None)):
        given = set(cells.operands_of(table.plan.assignments[0], {})[1])
        texts = (
            [next(it) if r in given else "" for r in range(len(cells.rows.lines))] for it in values
        )
        yield renderer.body(ComputedBatch(cells, [Column(it, {}) for it in texts], []))
    yield from renderer.tail()


def lines_of_columns(
    columns: list[tuple[str, list[str], bool]], table: Table | None
) -> Iterator[str]:
    """Yields a new table in the style of one that was read.

    Each column has its name and its cells, and tells whether those are texts.
    """
    separator, mark, runnable = (
        (table.separator, table.mark, table.runnable) if table else (COMMA, POINT, ())
    )
    if not table or table.layout.has_header:
        yield separator.join(as_cell(as_text(name), separator) for name, *_ in columns) + "\n"
    written = (
        [as_cell(as_text(it) if it in runnable else it, separator) for it in cells]
        if are_texts
        else _as_cells(cells, mark, separator)
        for _, cells, are_texts in columns
    )
    yield from (separator.join(row) + "\n" for row in zip(*written, strict=True))


def _as_cells(numbers: list[str], mark: str, separator: str) -> list[str]:
    if mark != POINT and numbers:
        numbers = "\n".join(numbers).replace(POINT, mark).split("\n")
    if mark == separator:
        return [f'"{number}"' if mark in number else number for number in numbers]
    return numbers


def _without_ends(texts: list[str]) -> list[str]:
    return list(map(str.rstrip, texts, repeat("\r\n")))
