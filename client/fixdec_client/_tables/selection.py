"""Leaves out the rows that do not meet a condition."""

from itertools import compress
from typing import NamedTuple

from .._calculator.non_terminating import evaluate_rows
from .._client import Client
from .._errors import LimitExceededError
from .plan import Assignment
from .reading.body import Rows
from .reading.cells import Cells, Faults, problem_of


class Condition(NamedTuple):
    """Judges rows in this process, since both passes over a table must know which count."""

    bound: Assignment
    expression: str
    mark: str
    rounding: str | None

    def apply(self, rows: Rows, bad_rows: Faults) -> Rows:
        """Empties the rows that fail it. Those that it cannot judge also go into `bad_rows`."""
        failing, faults = self._judge(rows.cut_to_width(keep_last=False))
        if rows.overflowing:
            # A spare cell may stand before the condition's columns, or after them.
            failing -= set(rows.overflowing) - self._judge(rows.cut_to_width(keep_last=True))[0]
        bad_rows |= {row: faults[row] for row in faults.keys() - rows.overflowing}
        return rows.without(failing | bad_rows.keys())

    def _judge(self, rows: Rows) -> tuple[set[int], Faults]:
        cells = Cells(rows, [self.bound], [], self.mark, {})
        columns, judged, faults = cells.operands_of(self.bound, {})
        try:
            answers = evaluate_rows(Client(), self.expression, columns, rounding=self.rounding)
        except LimitExceededError:
            # A limit fails the whole call. Halving finds the rows at fault.
            (first, faults), (second, later) = map(self._judge, rows.halves())
            middle = len(rows.lines) // 2
            faults |= {middle + row: problem for row, problem in later.items()}
            return first | {middle + row for row in second}, faults
        for index, error in answers.errors.items():
            row = judged[index]
            faults[row] = problem_of(self.bound.formula.as_typed(error), rows.lines[row], "--where")
        passing = compress(judged, map("1".__eq__, answers.texts))
        return set(range(len(rows.lines))).difference(passing, faults, cells.headers), faults
