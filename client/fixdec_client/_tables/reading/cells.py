"""Reads the cells in use in a batch of rows, and tells the bad ones from the empty ones."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress, count
from typing import NamedTuple

from ..._errors import FixdecError
from ..._typed import currencies
from ..._typed.numbers import diagnose, is_blank, readings, to_wire
from ..._typed.problems import quote
from ..plan import Assignment, columns_of
from .body import Rows
from .hints import LEAVE_OUT, reference_to

# A batch needs a column, so a formula of no names gets this one, which only counts the rows.
ROW_COUNTER = "_"
# A longer text is unlikely to stand for an empty cell.
_PLACEHOLDER_CHARACTERS = 20
_ERROR_CELL = re.compile("#N/A|#[A-Z][A-Z/0 ]+[!?]")


class Problem(NamedTuple):
    """Says why a row has no value in some column."""

    line: int
    # This names the column at fault, or is empty for the whole row.
    label: str
    reason: str
    cause: str
    # This is a flag that may help, and its use.
    hint: str = ""
    # Standard error has this in the place of the cause, which --json prints as it was released.
    likelier_cause: str = ""

    @property
    def message(self) -> str:
        return f"{self.label}: {self.cause}" if self.label else self.cause

    def __str__(self) -> str:
        message = self._replace(cause=self.likelier_cause or self.cause).message
        return f"line {self.line}: {message}{self.hint} [{self.reason}]"


def problem_of(error: FixdecError, line: int, label: str) -> Problem:
    """Leaves out the error's row, which counts within a call and means nothing to the user."""
    name = re.sub(r'^columns\[(".*"\.*)\]$', r"\1", error.field or "expression")
    cause = error.cause if name == "expression" else f"{name}: {error.cause}"
    return Problem(line, label, error.reason, cause)


# Faults map a row of the batch to its problem.
Faults = dict[int, Problem]
Columns = dict[str, list[str]]


def pick(columns: Columns, rows: Iterable[int]) -> Columns:
    return {name: [values[row] for row in rows] for name, values in columns.items()}


class Column(NamedTuple):
    """Holds trimmed texts, or numbers in the wire's form. A row with none has an empty text."""

    values: list[str]
    # These rows have none because of a fault, in this column or in something that it uses.
    faults: Faults
    # A computed column tells of each row whether it was rounded.
    inexact: Sequence[bool] = ()


class Cells:
    """Holds the columns that some formulas read, and the keys. `bad_rows` are bad for all."""

    def __init__(
        self, rows: Rows, formulas: list[Assignment], keys: list[int], mark: str, bad_rows: Faults
    ) -> None:
        self.rows, self._layout, self._mark = rows, rows.layout, mark
        # These rows repeat the header.
        self.headers: set[int] = set()
        self.bad_rows = bad_rows | {row: self._overflow(row) for row in rows.overflowing}
        # `written` has the numbers as they are in the table, before any zeros fill the gaps.
        self.written = self.numbers = {c: self._read(c) for c in columns_of(formulas)}
        self.texts = {c: self._read_texts(c) for c in keys + columns_of(formulas, as_text=True)}
        if self._layout.options.empty_is_zero:
            self.numbers = {column: self._with_zeros(it) for column, it in self.written.items()}
        # A formula has found some of its numbers in this row, but not all.
        self.partly_empty_row: int | None = None

    def problems(self) -> list[Problem]:
        columns = (*self.numbers.values(), *self.texts.values())
        return [*self.bad_rows.values(), *(p for each in columns for p in each.faults.values())]

    def operands_of(
        self, bound: Assignment, computed: dict[int, Column]
    ) -> tuple[Columns, Sequence[int], Faults]:
        """Returns the operands in the rows that have all their numbers, those rows, and faults."""
        texts = bound.formula.texts
        columns: Columns = {}
        faults: Faults = {}
        for name, column in bound.operands.items():
            read = computed.get(column) or (self.texts if name in texts else self.numbers)[column]
            columns[name], faults = read.values, read.faults | faults
        faults |= self.bad_rows
        numbers = [values for name, values in columns.items() if name not in texts]
        if not numbers:
            numbers = [["" if row in self.not_data else "1" for row in range(len(self.rows.lines))]]
        columns = columns or {ROW_COUNTER: numbers[0]}
        if not faults and all(map(all, numbers)):
            return columns, range(len(numbers[0])), faults
        if self.partly_empty_row is None and len(numbers) > 1:
            partly = (r for r, own in enumerate(zip(*numbers, strict=True)) if any(own) > all(own))
            unexplained = (r for r in partly if r not in faults and r not in self.headers)
            self.partly_empty_row = next(unexplained, None)
        filled = compress(count(), map(all, zip(*numbers, strict=True)))
        rows = [row for row in filled if row not in faults]
        return pick(columns, rows), rows, faults

    def gaps(self, filled: Sequence[int], faults: Faults) -> Iterator[Problem]:
        """Yields a problem for each other row of data, which must have an empty cell."""
        others = set(range(len(self.rows.lines))).difference(filled, faults)
        for row in sorted(others and others - self.without_data):
            column = next(column for column, it in self.numbers.items() if not it.values[row])
            cause = "the cell is empty; give --missing zero to count it as 0"
            yield Problem(self.rows.lines[row], self._layout.label(column), "INVALID_NUMBER", cause)

    @cached_property
    def not_data(self) -> set[int]:
        """Finds the rows that are blank, repeat the header or overflow."""
        cells, header = self.rows.cells, self._layout.header.cells
        if self._layout.has_header and header in cells:
            self.headers.update(row for row, own in enumerate(cells) if own == header)
        blank = (row for row, own in enumerate(cells) if is_blank("".join(own)))
        return {*blank, *self.headers, *self.bad_rows}

    @cached_property
    def without_data(self) -> set[int]:
        """Adds the lines of text in a table of several columns, such as "End of statement"."""
        lone = (row for row in self.rows.uneven if len(self.rows.cells[row]) == 1)
        numbers = self.written.values()
        return self.not_data | {row for row in lone if not any(it.values[row] for it in numbers)}

    def _overflow(self, row: int) -> Problem:
        cells, separator = self.rows.cells[row], quote(self._layout.separator)
        count = f"has {len(cells)} cells, but {self._layout.describe_width()}"
        cause, likelier = f"{count}; put quotes around any cell that holds {separator}", ""
        if is_blank("".join(cells[self._layout.width :])):
            likelier = f"{count}; remove the spare {separator} at its end, unless an earlier one"
            likelier += " splits a cell"
        line = self.rows.lines[row]
        return Problem(line, "", "INVALID_REQUEST", cause, f"; {LEAVE_OUT}", likelier)

    def _read(self, column: int) -> Column:
        cells = self.rows.amounts(column)
        read = Column(to_wire(cells, self._mark), {})
        if read.values is cells or read.values.count("") == cells.count(""):
            return read
        for row, (cell, number) in enumerate(zip(cells, read.values, strict=True)):
            if number or is_blank(cell):
                continue
            if self._layout.is_header(self.rows.cells[row]):
                self.headers.add(row)
            else:
                read.faults[row] = self._bad_cell(row, column, cell)
        return read

    def _read_texts(self, column: int) -> Column:
        texts = list(map(str.strip, self.rows.column(column)))
        rows = compress(count(), map(_ERROR_CELL.fullmatch, texts))
        bad_rows = rows if self._layout.source.is_worksheet else ()
        return Column(texts, {row: self._bad_cell(row, column, texts[row]) for row in bad_rows})

    def _bad_cell(self, row: int, column: int, cell: str) -> Problem:
        label, cause, hint = self._layout.label(column), diagnose(cell, self._mark), ""
        if self._layout.source.is_worksheet and _ERROR_CELL.fullmatch(cell):
            cause = f"the cell holds {cell}; correct it in a spreadsheet, and save the file again"
        elif currencies.is_known(cell.strip()):
            hint, own = f"; {quote(cell)} is a currency, not an amount", self.rows.cells[row]
            beside = (c for c in (column + 1, column - 1) if 0 <= c < self._layout.width)
            if found := [c for c in beside if c < len(own) and readings(own[c])]:
                hint += f"; the amounts may be in {reference_to(found[0], self._layout)}"
        elif len(cell) <= _PLACEHOLDER_CHARACTERS and not any(map(str.isdigit, cell)):
            hint = f", or give --na {shlex.quote(cell.strip())} if it stands for an empty cell"
            hint += f"; {LEAVE_OUT}"
        return Problem(self.rows.lines[row], label, "INVALID_NUMBER", cause, hint)

    def _with_zeros(self, read: Column) -> Column:
        numbers, faults, _ = read
        if all(numbers):
            return read
        filled = [number or "0" for number in numbers]
        for row in (*self.without_data, *faults):
            filled[row] = numbers[row]
        return Column(filled, faults)
