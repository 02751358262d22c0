"""Runs the commands on tables, and prints what they find."""

import os
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from itertools import islice

from .._calculator.precision import PrecisionArguments, mode_in
from .._client import Client
from .._tables.assignments import Assignment, parse_condition
from .._tables.computing.calculator import Calculator, ComputedBatch
from .._tables.computing.totals import Totals
from .._tables.output import STANDARD_OUTPUT, Write, is_file, writing_to
from .._tables.reading.cells import Problem
from .._tables.reading.hints import LEAVE_OUT
from .._tables.reading.options import TableOptions
from .._tables.rendering import Renderer, lines_of_groups
from .._tables.table import Table, checked, open_table
from .._typed.problems import BadInput
from ._messages import emit, reporting, say
from ._progress import ProgressBar
from ._responses import Responses, lines_of_sums

# Past this many problems of one kind, they are only counted.
_SHOWN_OF_A_KIND = 5
_LINES_A_WRITE = 1000


def print_table(
    client: Client,
    options: TableOptions,
    assignments: Sequence[Assignment],
    precision: PrecisionArguments,
    output: str | None,
    as_json: bool,
) -> None:
    """Writes the table with its new columns, and then raises BadInput if some rows were bad."""
    with surveyed(client, options, assignments, precision) as table, ExitStack() as stack:
        computation = _Computation(client, table, precision)
        targets = [bound.target for bound in table.plan.assignments]
        renderer = Renderer(table, targets, keep_line_ends=output is not None)
        responses = Responses(len(assignments), stack) if as_json else None
        with ExitStack() as writing:
            write: Write | None = None if responses else emit
            if output is not None:
                write = writing.enter_context(writing_to(output, table.source))
            if write:
                write(renderer.head())
            # Rows that scroll past are their own sign of progress.
            scrolling = write is emit and os.isatty(STANDARD_OUTPUT)
            for batch in writing.enter_context(closing(computation.batches(not scrolling))):
                if write:
                    write(renderer.body(batch))
                if responses:
                    responses.add(batch)
            if write:
                renderer.write_tail(write)
            if output and is_file(output, table.source.status):
                renderer.refuse_to_erase()
        if responses:
            responses.print()
    with reporting() as warnings:
        warnings += renderer.warnings()
    if count := computation.bad_rows:
        raise BadInput(f"{count:,} {'row has' if count == 1 else 'rows have'} no result")


def print_totals(
    client: Client,
    options: TableOptions,
    terms: Sequence[Assignment],
    precision: PrecisionArguments,
    as_json: bool,
) -> None:
    """Prints the totals, or raises BadInput if some rows are bad."""
    with surveyed(client, options, terms, precision) as table:
        computation, totals = _Computation(client, table, precision), Totals(client, table)
        with closing(computation.batches(show_progress=True)) as batches:
            for batch in batches:
                totals.add(batch)
    if count := computation.bad_rows:
        raise BadInput(
            f"{count:,} {'row is' if count == 1 else 'rows are'} bad, so there is no total;"
            f" {LEAVE_OUT}"
        )
    with reporting() as warnings:
        warnings += totals.warnings()
    results = totals.results(precision)
    if as_json:
        _emit_lines(lines_of_sums(results))
    elif options.by:
        _emit_lines(lines_of_groups(table, results))
    else:
        _emit_lines(" ".join(sums) + "\n" for _, _, sums, _ in results)


@contextmanager
def surveyed(
    client: Client,
    options: TableOptions,
    formulas: Sequence[Assignment],
    precision: PrecisionArguments,
) -> Iterator[Table]:
    with ExitStack() as stack:
        with reporting() as warnings, closing(ProgressBar("Checking")) as bar:
            # A bad formula is reported first, with a hint from the table if that can be opened.
            source = cache(lambda: stack.enter_context(open_table(options, warnings)))
            conditions = map(parse_condition, options.where)
            every = [checked(Client(), it, precision, source, options) for it in conditions]
            every += (checked(client, it, precision, source, options) for it in formulas)
            if is_file(STANDARD_OUTPUT, source().status):
                raise BadInput(
                    f"standard output is {source().name} itself; write to another file, or use -o"
                    " of fixdec csv to replace a table"
                )
            table = Table(source(), options, every, mode_in(precision), bar.show, warnings)
        yield table


def _emit_lines(lines: Iterable[str]) -> None:
    lines = iter(lines)
    while text := "".join(islice(lines, _LINES_A_WRITE)):
        emit(text)


class _Computation:
    """Computes a table, and reports its progress, problems and warnings on the way."""

    def __init__(self, client: Client, table: Table, precision: PrecisionArguments) -> None:
        self._calculator = Calculator(client, table, precision)
        self._kinds: Counter[tuple[str, str, bool]] = Counter()
        self._last_of_kind: dict[tuple[str, str, bool], Problem] = {}
        self.bad_rows = 0

    def batches(self, show_progress: bool) -> Generator[ComputedBatch, None, None]:
        with closing(ProgressBar("Computing", show_progress)) as bar:
            for batch in self._calculator.batches(bar.show):
                yield batch
                self.bad_rows += len({problem.line for problem in batch.problems})
                for problem in filter(self._is_among_the_first, batch.problems):
                    bar.close()
                    say(_describe(problem))
        for kind, last in self._last_of_kind.items():
            if (more := self._kinds[kind] - _SHOWN_OF_A_KIND) > 0:
                where = f" in {last.label}" if last.label else ""
                say(
                    f"and {more:,} more of that kind{where}, up to line {last.line} [{last.reason}]"
                )
        with reporting() as warnings:
            warnings += self._calculator.warnings()
        for note in self._calculator.notes():
            say(f"Note: {note}")

    def _is_among_the_first(self, problem: Problem) -> bool:
        kind = problem.label, problem.reason, bool(problem.hint)
        self._kinds[kind] += 1
        self._last_of_kind[kind] = problem
        return self._kinds[kind] <= _SHOWN_OF_A_KIND


def _describe(problem: Problem) -> str:
    return f"line {problem.line}: {problem.message}{problem.hint} [{problem.reason}]"
