"""Works out the assignments for a batch of rows."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from .._calculator.non_terminating import answer_rows
from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._errors import LimitExceededError
from .._results import BatchResult
from .._typed.formulas import pointing_into
from .._typed.numbers import diagnose, is_blank, to_wire
from .._typed.problems import quote
from .assignments import Assignment, key_of
from .body import Rows
from .layout import Layout

Columns = dict[str, list[str]]

# A batch needs a column, so a formula of no names gets one that only counts the rows.
_ROW_COUNTER = "_"
# A non-terminating answer gets no more places, or each row of exp(-x) could take megabytes.
_MOST_PLACES = 10_240


class Problem(NamedTuple):
    row: int
    # The key of the column at fault, or None for the whole row.
    key: str | None
    reason: str
    message: str


class Outcome(NamedTuple):
    # For each assignment, a text for each row: empty where there is no answer.
    answers: list[BatchResult]
    problems: list[Problem]
    # The rows that repeat the header.
    headers: set[int]


def check_formulas(
    client: Client, assignments: Sequence[Assignment], precision: PrecisionArguments
) -> None:
    """Has the service judge each formula and the precision, on no rows."""
    for assignment in assignments:
        columns: Columns = {name: [] for name in assignment.names or [_ROW_COUNTER]}
        with pointing_into(assignment.formula):
            client.evaluate_batch(assignment.formula, columns, **precision)


class Calculator:
    def __init__(
        self,
        client: Client,
        assignments: Sequence[Assignment],
        precision: PrecisionArguments,
        layout: Layout,
        inputs: dict[str, int],
        mark: str,
    ) -> None:
        """`inputs` maps the key of each name that the table supplies to its column."""
        self._client, self._assignments, self._precision = client, assignments, precision
        self._layout, self._inputs, self._mark = layout, inputs, mark
        # Each target maps to the most places that a non-terminating answer got.
        self.rounded_places: dict[str, int] = {}

    def compute(self, rows: Rows) -> Iterator[tuple[Rows, Outcome]]:
        """Computes the rows, in parts if they pass a limit together."""
        try:
            outcome = self._outcome(rows)
        except LimitExceededError:
            outcome = None
        if outcome is not None:
            yield rows, outcome
            return
        # A limit fails the whole call. Halving finds the rows at fault, or parts that fit.
        for half in rows.halves(self._layout):
            yield from self.compute(half)

    def _outcome(self, rows: Rows) -> Outcome:
        outcome = Outcome([], [self._overflow(rows, row) for row in rows.overflowing], set())
        known = {key: self._read(rows, key, outcome) for key in self._inputs}
        for assignment in self._assignments:
            columns = {name: known[key_of(name)] for name in assignment.names}
            answers = self._answer(assignment, columns or self._count(rows, outcome))
            key = key_of(assignment.target)
            known[key] = answers.texts
            outcome.answers.append(answers)
            for row, error in answers.errors.items():
                named = error.field not in (None, "expression")
                cause = f"{error.field}: {error.cause}" if named else error.cause
                message = f"{quote(assignment.target)}: {cause}"
                outcome.problems.append(Problem(row, key, error.reason, message))
        outcome.problems.sort(key=lambda problem: problem.row)
        return outcome

    def _overflow(self, rows: Rows, row: int) -> Problem:
        message = (
            f"has {len(rows.cells[row])} cells, but the header has {self._layout.width}; put"
            f" quotes around any cell that holds {quote(self._layout.separator)}"
        )
        return Problem(row, None, "INVALID_REQUEST", message)

    def _read(self, rows: Rows, key: str, outcome: Outcome) -> list[str]:
        column = self._inputs[key]
        cells = rows.column(column)
        numbers = to_wire(cells, self._mark)
        if numbers is cells or all(numbers):
            return numbers
        name = quote(self._layout.header.cells[column].strip())
        for row, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            if number or is_blank(cell):
                continue
            if self._layout.is_header(rows.cells[row]):
                outcome.headers.add(row)
            else:
                message = f"{name}: {diagnose(cell, self._mark)}"
                outcome.problems.append(Problem(row, key, "INVALID_NUMBER", message))
        return numbers

    def _count(self, rows: Rows, outcome: Outcome) -> Columns:
        counter = ["" if is_blank("".join(cells)) else "1" for cells in rows.cells]
        header = self._layout.header.cells
        outcome.headers.update(row for row, cells in enumerate(rows.cells) if cells == header)
        for row in (*rows.overflowing, *outcome.headers):
            counter[row] = ""
        return {_ROW_COUNTER: counter}

    def _answer(self, assignment: Assignment, columns: Columns) -> BatchResult:
        count = len(next(iter(columns.values())))
        filled = None
        if not all(map(all, columns.values())):
            cells_by_row = enumerate(zip(*columns.values(), strict=True))
            filled = [row for row, cells in cells_by_row if all(cells)]
            columns = _pick(columns, filled)
        compute = partial(self._evaluate, assignment.formula, columns)
        answers, places = answer_rows(compute, self._precision, _MOST_PLACES)
        if places > self.rounded_places.get(assignment.target, 0):
            self.rounded_places[assignment.target] = places
        if filled is None:
            return answers
        errors = {filled[index]: error for index, error in answers.errors.items()}
        spread = BatchResult([""] * count, [False] * count, [], errors)
        for row, text, inexact in zip(filled, answers.texts, answers.inexact, strict=True):
            spread.texts[row], spread.inexact[row] = text, inexact
        return spread

    def _evaluate(
        self, formula: str, columns: Columns, rows: list[int] | None, precision: PrecisionArguments
    ) -> BatchResult:
        columns = columns if rows is None else _pick(columns, rows)
        count = len(next(iter(columns.values())))
        try:
            return self._client.evaluate_batch(formula, columns, errors="collect", **precision)
        except LimitExceededError as error:
            if count > 1:
                raise
            return BatchResult([""], [False], [], {0: error.with_traceback(None)})


def _pick(columns: Columns, rows: list[int]) -> Columns:
    return {name: [values[row] for row in rows] for name, values in columns.items()}
