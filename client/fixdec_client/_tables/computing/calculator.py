"""Works out a table's formulas, a batch of rows at a time."""

from collections.abc import Iterator, Sequence
from itertools import compress, count
from typing import NamedTuple

from ..._calculator.non_terminating import PLACES, answer_rows, evaluate_rows, failure
from ..._calculator.precision import PrecisionArguments, one_digit_at_most
from ..._client import Client
from ..._errors import LimitExceededError, RoundingNecessaryError, error_for
from ..._results import BatchResult
from ..._typed.problems import quote
from ..plan import Kind
from ..reading.body import Progress, Rows
from ..reading.cells import Cells, Column, Columns, Faults, Problem, pick, problem_of
from ..table import Table
from .doubts import RowDoubts

_RUNNING = "total = prev(total, 0) + term"
_NOT_EXACT = "only exact values are added, and this one needs rounding; write round(…, n) around it"


class ComputedBatch(NamedTuple):
    cells: Cells
    # There are answers for each assignment of the plan.
    answers: list[Column]
    # Each problem is listed once, where it arose, in the order of the lines.
    problems: list[Problem]

    def spread(self, found: BatchResult, rows: Sequence[int], bad: Faults, label: str) -> Column:
        """Puts the results for some rows, or all, in their places, and reports their errors."""
        lines, texts, inexact = self.cells.rows.lines, found.texts, found.inexact
        if len(rows) < len(lines):
            texts, inexact = [""] * len(lines), [False] * len(lines)
            for row, text, is_inexact in zip(rows, found.texts, found.inexact, strict=True):
                texts[row], inexact[row] = text, is_inexact
        faults = {rows[i]: problem_of(it, lines[rows[i]], label) for i, it in found.errors.items()}
        self.problems.extend(faults.values())
        return Column(texts, bad | faults, inexact)


class Calculator:
    """Computes one table once, since running totals carry over from batch to batch."""

    def __init__(self, client: Client, table: Table) -> None:
        self._client, self._table, self._precision = client, table, table.precision
        self._assignments = table.plan.assignments
        self._labels = [quote(it.target) for it in self._assignments]
        # A running total is its exact sum so far, or the problem that has stopped it.
        self._totals: dict[int, str | Problem] = {}
        # Each label maps to the most places that a non-terminating answer got.
        self._rounded_places: dict[str, int] = {}
        self._warnings: dict[str, str] = {}
        self._doubts = RowDoubts(table)

    def batches(self, progress: Progress) -> Iterator[ComputedBatch]:
        for rows in self._table.read(progress):
            yield from self._compute(rows)

    def warnings(self) -> list[str]:
        return [*self._warnings.values(), *self._doubts.warnings()]

    def notes(self) -> Iterator[str]:
        for label, places in self._rounded_places.items():
            how_many = f"{'' if places == PLACES else 'at least '}{PLACES} places"
            yield f"some answers in {label} are rounded to {how_many}; --scale sets how many"
        for total in self._totals.values():
            if isinstance(total, Problem):
                yield f"the running total {total.label} is empty from line {total.line} on"

    def _compute(self, rows: Rows) -> Iterator[ComputedBatch]:
        """Computes the rows, in parts if they pass a limit together."""
        totals = self._totals.copy()
        try:
            batch = self._compute_whole(rows)
        except LimitExceededError:
            self._totals = totals
        else:
            self._doubts.add(batch.cells)
            yield batch
            return
        # A limit fails the whole call. Halving finds the rows at fault, or parts that fit.
        for half in rows.halves():
            yield from self._compute(half)

    def _compute_whole(self, rows: Rows) -> ComputedBatch:
        cells = self._table.cells(rows)
        batch = ComputedBatch(cells, [], cells.problems())
        # Each computed column maps to the index of the last assignment to it.
        makers: dict[int, int] = {}
        for index, bound in enumerate(self._assignments):
            for column in bound.computed:
                self._look_for_coarse_answers(makers[column], batch)
            computed = {column: batch.answers[makers[column]] for column in bound.computed}
            columns, filled, faults = cells.operands_of(bound, computed)
            if bound.kind is Kind.SHEET:
                batch.problems.extend(cells.gaps(filled, faults))
                continue
            found = (self._values if bound.kind is Kind.VALUE else self._terms)(index, columns)
            answers = batch.spread(found, filled, faults, self._labels[index])
            if bound.kind is Kind.RUNNING_TOTAL:
                answers = self._accumulate(index, answers, batch)
            batch.answers.append(answers)
            if bound.column is not None:
                makers[bound.column] = index
        if (row := cells.partly_empty_row) is not None and batch.answers:
            self._warnings.setdefault(
                "empty",
                f"rows in which some of the cells in use are empty have no result, first on line"
                f" {rows.lines[row]}; to count an empty cell as 0, give --missing zero",
            )
        batch.problems.sort(key=lambda problem: problem.line)
        return batch

    def _values(self, index: int, columns: Columns) -> BatchResult:
        def compute(rows: list[int] | None, precision: PrecisionArguments) -> BatchResult:
            picked = columns if rows is None else pick(columns, rows)
            return evaluate_rows(self._client, self._table.expressions[index], picked, **precision)

        results, places = answer_rows(compute, self._precision, is_bounded=True)
        if places > self._rounded_places.get(self._labels[index], 0):
            self._rounded_places[self._labels[index]] = places
        return results

    def _terms(self, index: int, columns: Columns) -> BatchResult:
        """Returns exact answers. For `total`, one that never ends is empty, and has no error."""
        expression = self._table.expressions[index]
        mode = self._precision["rounding"] or "half_even"
        answers = evaluate_rows(self._client, expression, columns, rounding=mode)
        if any(answers.inexact):
            # A server has applied its default scale, as this process does not.
            answers = evaluate_rows(Client(), expression, columns, rounding=mode)
        for row, error in list(answers.errors.items()):
            if isinstance(error, RoundingNecessaryError) and error.field is None:
                del answers.errors[row]
                if self._assignments[index].kind is not Kind.TERM:
                    answers.errors[row] = error_for(error.reason, _NOT_EXACT)
        return answers

    def _look_for_coarse_answers(self, index: int, batch: ComputedBatch) -> None:
        """Warns if rounding has left almost nothing of an answer that is used again."""
        texts, _, inexact = batch.answers[index]
        is_coarse = one_digit_at_most(self._precision["scale"]).fullmatch
        if "coarse" in self._warnings or not any(map(is_coarse, compress(texts, inexact))):
            return
        row = next(row for row in compress(count(), inexact) if is_coarse(texts[row]))
        self._warnings["coarse"] = (
            f"{self._labels[index]} is used as it was rounded, which is {texts[row]} on line"
            f" {batch.cells.rows.lines[row]}; give a larger --scale, or use fixdec sheet, whose"
            " steps stay exact"
        )

    def _accumulate(self, index: int, terms: Column, batch: ComputedBatch) -> Column:
        """Turns a batch's terms into running totals, up to the first row that has a fault."""
        total, label = self._totals.get(index, "0"), self._labels[index]
        rows = list(compress(count(), terms.values))
        end = 0 if isinstance(total, Problem) else min(terms.faults, default=len(terms.values))
        added = [row for row in rows if row < end]
        results = BatchResult([], [], [], {})
        if isinstance(total, str):
            results, total = self._run_on(total, [terms.values[row] for row in added])
        if results.errors:
            kept = min(results.errors) + 1
            results.texts[kept:] = [""] * (len(added) - kept)
            results.inexact[kept:] = [False] * (len(added) - kept)
        answers = batch.spread(results, added, terms.faults, label)
        if answers.faults and isinstance(total, str):
            line, _, reason, *_ = answers.faults[min(answers.faults)]
            total = Problem(line, label, reason, f"the running total has stopped at line {line}")
        if isinstance(total, Problem):
            for row in rows:
                if not answers.values[row]:
                    answers.faults.setdefault(row, total)
        self._totals[index] = total
        return answers

    def _run_on(self, total: str, terms: list[str]) -> tuple[BatchResult, str]:
        """Returns the rounded sum after each term, and the last one exactly."""
        # Exact sums are the same anywhere, so they are made in this process.
        local, values = Client(), [total, *terms]
        try:
            if len(terms) > 1:
                exact = local.evaluate_sheet(_RUNNING, None, {"term": values}).columns["total"]
            else:  # A sheet holds several columns, so one sum near the limit would not fit it.
                exact = [total, str(local.sum(values))][: len(values)]
            return rounded(exact[1:], self._precision), exact[-1]
        except LimitExceededError as error:
            if len(terms) > 1:
                raise
            return failure(error), total


def rounded(sums: list[str], precision: PrecisionArguments) -> BatchResult:
    # With no scale, adding zero keeps a sum's places, and `round` would not.
    return Client().batch("add", sums, "0", errors="collect", **precision)
