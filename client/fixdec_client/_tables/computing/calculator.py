"""Works out a table's formulas, a batch of rows at a time."""

from collections.abc import Iterator, Sequence
from itertools import compress, count
from typing import NamedTuple

from ..._calculator.non_terminating import PLACES, answer_rows, evaluate_rows
from ..._calculator.precision import PrecisionArguments, one_digit_at_most
from ..._client import Client
from ..._errors import LimitExceededError, RoundingNecessaryError, error_for
from ..._results import BatchResult
from ..._typed.problems import quote
from ..assignments import Kind
from ..reading.body import Progress, Rows
from ..reading.cells import Cells, Column, Columns, Faults, Problem, pick, problem_of
from ..table import Table
from .doubts import RowDoubts

_RUNNING = "total = prev(total, 0) + term"
_NOT_EXACT = "only exact values are added, and this one needs rounding; write round(…, n) around it"


class Answers(NamedTuple):
    """Holds a formula's answer for each row of a batch. A row with none has an empty text."""

    texts: list[str]
    inexact: list[bool]
    # These rows have no answer because of a fault, in this formula or in something that it uses.
    faults: Faults


class ComputedBatch(NamedTuple):
    cells: Cells
    # There are answers for each assignment of the plan.
    answers: list[Answers]
    # Each problem is listed once, where it arose, in the order of the lines.
    problems: list[Problem]


class Calculator:
    """Computes one table once, since running totals carry over from batch to batch."""

    def __init__(self, client: Client, table: Table) -> None:
        self._client, self._table, self._precision = client, table, table.precision
        self._assignments = table.plan.assignments
        # A running total is its exact sum so far, or the problem that has stopped it.
        self._totals: dict[int, str | Problem] = {}
        # Each target maps to the most places that a non-terminating answer got.
        self._rounded_places: dict[str, int] = {}
        self._warnings: dict[str, str] = {}
        self._doubts = RowDoubts(table)

    def batches(self, progress: Progress) -> Iterator[ComputedBatch]:
        for rows in self._table.read(progress):
            for batch in self._compute(rows):
                self._doubts.add(batch.cells)
                yield batch

    def warnings(self) -> list[str]:
        return [*self._warnings.values(), *self._doubts.warnings()]

    def notes(self) -> list[str]:
        rounded = [
            f"some answers in {quote(target)} are rounded to"
            f" {'' if places == PLACES else 'at least '}{PLACES} places; --scale sets how many"
            for target, places in self._rounded_places.items()
        ]
        return rounded + [
            f"the running total {total.label} is empty from line {total.line} on"
            for total in self._totals.values()
            if isinstance(total, Problem)
        ]

    def _compute(self, rows: Rows) -> Iterator[ComputedBatch]:
        """Computes the rows, in parts if they pass a limit together."""
        totals = self._totals.copy()
        try:
            batch = self._compute_whole(rows)
        except LimitExceededError:
            batch, self._totals = None, totals
        if batch is not None:
            yield batch
            return
        # A limit fails the whole call. Halving finds the rows at fault, or parts that fit.
        for half in rows.halves():
            yield from self._compute(half)

    def _compute_whole(self, rows: Rows) -> ComputedBatch:
        cells = self._table.cells(rows)
        batch = ComputedBatch(cells, [], cells.problems())
        computed: dict[int, Column] = {}
        # Each computed column maps to the index of the last assignment to it.
        makers: dict[int, int] = {}
        for index, bound in enumerate(self._assignments):
            for column in bound.computed:
                self._look_for_coarse_answers(makers[column], batch)
            answers = self._evaluate(index, computed, batch)
            if bound.assignment.kind is Kind.RUNNING_TOTAL:
                answers = self._accumulate(index, answers, batch)
            batch.answers.append(answers)
            if bound.target is not None:
                computed[bound.target] = Column(answers.texts, answers.faults)
                makers[bound.target] = index
        if (row := cells.partly_empty_row) is not None and batch.answers[0].texts:
            self._warnings.setdefault(
                "empty",
                f"rows in which some of the cells in use are empty have no result, first on line"
                f" {rows.lines[row]}; to count an empty cell as 0, give --missing zero",
            )
        batch.problems.sort(key=lambda problem: problem.line)
        return batch

    def _evaluate(self, index: int, computed: dict[int, Column], batch: ComputedBatch) -> Answers:
        """Evaluates an assignment's formula in the rows that have all its operands."""
        columns, filled, faults = batch.cells.operands_of(self._assignments[index], computed)
        assignment = self._assignments[index].assignment
        if assignment.kind is Kind.SHEET:
            batch.problems.extend(batch.cells.gaps(filled, faults))
            return Answers([], [], faults)
        if assignment.kind is not Kind.VALUE:
            return self._spread(index, self._terms(index, columns), filled, faults, batch)

        def compute(rows: list[int] | None, precision: PrecisionArguments) -> BatchResult:
            picked = columns if rows is None else pick(columns, rows)
            return evaluate_rows(self._client, self._table.expressions[index], picked, **precision)

        results, places = answer_rows(compute, self._precision, is_bounded=True)
        if places > self._rounded_places.get(assignment.target, 0):
            self._rounded_places[assignment.target] = places
        return self._spread(index, results, filled, faults, batch)

    def _terms(self, index: int, columns: Columns) -> BatchResult:
        """Returns exact answers. For `total`, one that never ends is empty, and has no error."""
        expression, mode = (
            self._table.expressions[index],
            self._precision["rounding"] or "half_even",
        )
        answers = evaluate_rows(self._client, expression, columns, rounding=mode)
        if any(answers.inexact):
            # A server has applied its default scale, as this process does not.
            answers = evaluate_rows(Client(), expression, columns, rounding=mode)
        for row, error in list(answers.errors.items()):
            if isinstance(error, RoundingNecessaryError) and error.field is None:
                del answers.errors[row]
                if self._assignments[index].assignment.kind is not Kind.TERM:
                    answers.errors[row] = error_for(error.reason, _NOT_EXACT)
        return answers

    def _look_for_coarse_answers(self, index: int, batch: ComputedBatch) -> None:
        """Warns if rounding has left almost nothing of an answer that is used again."""
        texts, inexact, _ = batch.answers[index]
        is_coarse = one_digit_at_most(self._precision["scale"]).fullmatch
        if "coarse" in self._warnings or not any(map(is_coarse, compress(texts, inexact))):
            return
        row = next(row for row in compress(count(), inexact) if is_coarse(texts[row]))
        self._warnings["coarse"] = (
            f"{self._label(index)} is used as it was rounded, which is {texts[row]} on line"
            f" {batch.cells.rows.lines[row]}; give a larger --scale, or use fixdec sheet, whose"
            " steps stay exact"
        )

    def _accumulate(self, index: int, terms: Answers, batch: ComputedBatch) -> Answers:
        """Turns a batch's terms into running totals, up to the first row that has a fault."""
        total = self._totals.get(index, "0")
        rows = list(compress(count(), terms.texts))
        if isinstance(total, Problem):
            answers = self._spread(index, BatchResult([], [], [], {}), [], terms.faults, batch)
            answers.faults.update(dict.fromkeys(rows, total))
            return answers

        end = min(terms.faults, default=len(terms.texts))
        added = [row for row in rows if row < end]
        try:
            # Exact sums are the same anywhere, so they are made in this process.
            local, values = Client(), [total, *(terms.texts[row] for row in added)]
            if len(added) > 1:
                exact = local.evaluate_sheet(_RUNNING, None, {"term": values}).columns["total"]
            else:  # A sheet holds several columns, so one sum near the limit would not fit it.
                exact = [total, str(local.sum(values))][: len(values)]
            # With no scale, adding zero keeps a sum's places, and `round` would not.
            results = local.batch("add", exact[1:], "0", errors="collect", **self._precision)
            self._totals[index] = exact[-1]
        except LimitExceededError as error:
            if len(added) > 1:
                raise
            results = BatchResult([""], [False], [], {0: error.with_traceback(None)})
        answers = self._spread(index, results, added, terms.faults, batch)
        if answers.faults:
            first = min(answers.faults)
            line, _, reason, *_ = answers.faults[first]
            cause = f"the running total has stopped at line {line}"
            self._totals[index] = stop = Problem(line, self._label(index), reason, cause)
            for row in rows:
                if row > first:
                    answers.texts[row], answers.inexact[row] = "", False
                    answers.faults.setdefault(row, stop)
        return answers

    def _spread(
        self, index: int, found: BatchResult, rows: Sequence[int], bad: Faults, batch: ComputedBatch
    ) -> Answers:
        """Puts the results for some rows, or all, in their places, and reports their errors."""
        lines = batch.cells.rows.lines
        answers = Answers(found.texts, found.inexact, bad.copy())
        if len(rows) < len(lines):
            answers = Answers([""] * len(lines), [False] * len(lines), answers.faults)
            for row, text, inexact in zip(rows, found.texts, found.inexact, strict=True):
                answers.texts[row], answers.inexact[row] = text, inexact
        for place, error in found.errors.items():
            answers.faults[rows[place]] = problem_of(error, lines[rows[place]], self._label(index))
            batch.problems.append(answers.faults[rows[place]])
        return answers

    def _label(self, index: int) -> str:
        return quote(self._assignments[index].assignment.target)
