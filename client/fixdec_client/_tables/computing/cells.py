"""Reads the numbers in a batch of rows, and tells the bad cells from the empty ones."""

import shlex
from functools import cached_property
from typing import NamedTuple

from ..._typed.numbers import diagnose, is_blank, to_wire
from ..._typed.problems import quote
from ..reading.body import Rows
from ..table import Table

# A longer text is unlikely to stand for an empty cell.
_PLACEHOLDER_CHARACTERS = 20


class Problem(NamedTuple):
    """Says why a row has no value in some column."""

    line: int
    # This names the column at fault, or is empty for the whole row.
    label: str
    reason: str
    cause: str
    # This is a flag that may help, and its use.
    hint: str = ""

    @property
    def message(self) -> str:
        return f"{self.label}: {self.cause}" if self.label else self.cause


# Faults map a row of the batch to its problem.
Faults = dict[int, Problem]


class Cells:
    """Holds a batch's numbers by column, in the wire's form. A row with none has an empty text."""

    def __init__(self, table: Table, rows: Rows) -> None:
        self._table, self._layout, self.rows = table, table.layout, rows
        # These rows repeat the header.
        self.headers: set[int] = set()
        self.overflows = {row: self._overflow(row) for row in rows.overflowing}
        self.faults: dict[int, Faults] = {column: {} for column in table.plan.inputs}
        self.numbers = {column: self._read(column) for column in table.plan.inputs}
        if table.options.empty_is_zero:
            self.numbers = {column: self._with_zeros(column) for column in self.numbers}

    @cached_property
    def not_data(self) -> set[int]:
        """Finds the rows that are blank, repeat the header or overflow."""
        cells, header = self.rows.cells, self._layout.header.cells
        if self._layout.has_header and header in cells:
            self.headers.update(row for row, own in enumerate(cells) if own == header)
        blank = (row for row, own in enumerate(cells) if is_blank("".join(own)))
        return {*blank, *self.headers, *self.overflows}

    @cached_property
    def remarks(self) -> set[int]:
        """Finds the lines of text in a table of several columns, such as "End of statement"."""
        lone = (row for row in self.rows.uneven if len(self.rows.cells[row]) == 1)
        return {row for row in lone if not any(each[row] for each in self.numbers.values())}

    def _overflow(self, row: int) -> Problem:
        cause = (
            f"has {len(self.rows.cells[row])} cells, but {self._layout.describe_width()}; put"
            f" quotes around any cell that holds {quote(self._layout.separator)}"
        )
        return Problem(self.rows.lines[row], "", "INVALID_REQUEST", cause)

    def _read(self, column: int) -> list[str]:
        cells = self.rows.column(column)
        numbers = to_wire(cells, self._table.mark)
        if numbers is cells or numbers.count("") == cells.count(""):
            return numbers
        for row, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            if number or is_blank(cell):
                continue
            if self._layout.is_header(self.rows.cells[row]):
                self.headers.add(row)
            else:
                self.faults[column][row] = self._bad_cell(row, column, cell)
        return numbers

    def _bad_cell(self, row: int, column: int, cell: str) -> Problem:
        hint = ""
        if len(cell) <= _PLACEHOLDER_CHARACTERS and not any(map(str.isdigit, cell)):
            hint = f", or give --na {shlex.quote(cell.strip())} if it stands for an empty cell"
        label, cause = self._layout.label(column), diagnose(cell, self._table.mark)
        return Problem(self.rows.lines[row], label, "INVALID_NUMBER", cause, hint)

    def _with_zeros(self, column: int) -> list[str]:
        numbers = self.numbers[column]
        if all(numbers):
            return numbers
        filled = [number or "0" for number in numbers]
        for row in (*self.not_data, *self.remarks, *self.faults[column]):
            filled[row] = numbers[row]
        return filled
