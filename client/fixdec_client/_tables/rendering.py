"""Puts the answers into the table's own text, and leaves all else as it was."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from .._typed.numbers import POINT, is_blank
from .._typed.problems import BadInput
from .computing.calculator import ComputedBatch
from .computing.totals import GroupTotals
from .output import Write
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
        # These are the first lines where a cell that held something is now empty: for want of an
        # operand, and because of a fault.
        self._emptied_line: int | None = None
        self._spoiled_line: int | None = None

    def head(self) -> str:
        """Returns the title and the header, with the new names."""
        layout = self._layout
        texts = [*layout.title, layout.header.text] if layout.has_header else layout.title
        bodies = _without_ends(texts)
        ends = self._ends(texts, bodies)
        if layout.has_header:
            bodies[-1] = self._separator.join([bodies[-1], *self._added_names])
        return _interleave(bodies, ends)

    def body(self, batch: ComputedBatch) -> str:
        rows, headers = batch.cells.rows, batch.cells.headers
        cells = [_as_cells(answers.texts, self._table) for answers in batch.answers]
        added = [cells[index] for index in self._added]
        is_regular = not (self._filled or headers or rows.uneven or rows.spanning)
        if is_regular and (text := self._appended_at_once(rows.texts, added)):
            return text

        bodies = _without_ends(rows.texts)
        ends = self._ends(rows.texts, bodies)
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
                    self._note_loss(rows.lines[row], row in batch.answers[index].faults)
                old[column] = cells[index][row]
            old[width:width] = [new[row] for new in added]
            lines[row] = self._separator.join(old)
        for row in headers:
            lines[row] = self._separator.join([bodies[row], *self._added_names])
        return _interleave(lines, ends)

    def write_tail(self, write: Write) -> None:
        """Writes the lines after the table's last, as they are."""
        source, last_line = self._table.source, self._table.options.last_line
        if last_line < source.size:
            source.rewind(last_line)
            while texts := source.stream.readlines(1 << 16):
                bodies = _without_ends(texts)
                write(_interleave(bodies, self._ends(texts, bodies)))

    def warnings(self) -> list[str]:
        line = self._emptied_line
        return [f"an empty operand has emptied a filled cell, first on line {line}"] if line else []

    def refuse_to_erase(self) -> None:
        """Raises BadInput if what has been rendered lacks a cell that the table had."""
        if line := self._spoiled_line or self._emptied_line:
            hint = "correct the bad rows" if self._spoiled_line else "fill the row's empty operands"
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

    def _note_loss(self, line: int, faulty: bool) -> None:
        if faulty:
            self._spoiled_line = self._spoiled_line or line
        else:
            self._emptied_line = self._emptied_line or line

    def _ends(self, texts: list[str], bodies: list[str]) -> list[str]:
        if self._keep_line_ends:
            return list(map(str.removeprefix, texts, bodies))
        return ["\n"] * len(texts)


def lines_of_groups(table: Table, totals: Iterable[GroupTotals]) -> Iterator[str]:
    """Yields a table of the groups and their totals, in the style of the one that was read."""
    separator, header = table.separator, table.layout.header.cells
    if table.layout.has_header:
        names = [header[i].strip() or f"[#{i + 1}]" for i in table.plan.group_columns]
        names += (bound.assignment.target for bound in table.plan.assignments)
        yield separator.join(as_cell(as_text(name), separator) for name in names) + "\n"
    for _, shown, texts, _ in totals:
        cells = [as_cell(name, separator) for name in shown]
        yield separator.join([*cells, *_as_cells(list(texts), table)]) + "\n"


def _as_cells(numbers: list[str], table: Table) -> list[str]:
    if table.mark != POINT:
        numbers = "\n".join(numbers).replace(POINT, table.mark).split("\n")
    if table.mark == table.separator:
        return [f'"{number}"' if table.mark in number else number for number in numbers]
    return numbers


def _without_ends(texts: list[str]) -> list[str]:
    return list(map(str.rstrip, texts, repeat("\r\n")))


def _interleave(bodies: list[str], ends: list[str]) -> str:
    return "".join(chain.from_iterable(zip(bodies, ends, strict=True)))
