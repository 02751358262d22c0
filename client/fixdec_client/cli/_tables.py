"""Runs the commands on tables, and prints what they find."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from itertools import islice

from .._calculator.precision import with_defaults
from .._client import Client
from .._tables.assignments import Assignment, parse_condition, wanted_by
from .._tables.computing.calculator import Calculator, ComputedBatch
from .._tables.computing.totals import Totals, warn_of_like_groups
from .._tables.output import STANDARD_OUTPUT, Write, is_file, writing_to
from .._tables.reading.cells import Problem
from .._tables.reading.header import Wanted
from .._tables.reading.hints import LEAVE_OUT
from .._tables.reading.layout import Layout, find_layout
from .._tables.reading.options import TableOptions
from .._tables.rendering import Renderer, lines_of_columns
from .._tables.table import Table, checked, open_table
from .._typed.decoding import STANDARD_STREAM
from .._typed.problems import BadInput
from ._messages import emit, reporting, say
from ._options import Flags
from ._progress import ProgressBar
from ._responses import Responses, lines_of_sums

# Past this many problems of one kind, they are only counted.
_SHOWN_OF_A_KIND = 5
_LINES_A_WRITE = 1000


def print_table(
    flags: Flags, options: TableOptions, assignments: list[Assignment], output: str | None
) -> None:
    """Writes the table with its new columns, and then raises BadInput if some rows were bad."""
    with surveyed(flags, options, assignments) as table, ExitStack() as stack:
        computation = Computation(flags.client, table)
        targets = [bound.target for bound in table.plan.assignments]
        renderer = Renderer(table, targets, keep_line_ends=output is not None)
        responses = Responses(len(assignments), stack) if flags.as_json else None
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
                for text in renderer.tail():
                    write(text)
            if output and is_file(output, table.source.status):
                renderer.refuse_to_erase()
        if responses:
            responses.print()
    with reporting() as warnings:
        warnings += renderer.warnings()
    if count := computation.bad_rows:
        raise BadInput(f"{count:,} {'row has' if count == 1 else 'rows have'} no result")


def print_totals(flags: Flags, options: TableOptions, terms: list[Assignment]) -> None:
    """Prints the totals, or raises BadInput if some rows are bad."""
    with surveyed(flags, options, terms) as table:
        totals = Totals(table)
        Computation(flags.client, table).give_to(totals.add, "there is no total")
    with reporting() as warnings:
        warn_of_like_groups(totals.sums, warnings)
    results = [totals.results(index, table.precision) for index in range(len(terms))]
    if totals.places:
        say(f"Note: rounded to {totals.places:,} places; --scale sets how many")
    if flags.as_json:
        emit_lines(lines_of_sums(totals.sums, results))
    elif options.by:
        headings = enumerate(map(table.heading, table.plan.group_columns))
        columns = [(name, [group[i] for group in totals.sums], True) for i, name in headings]
        columns += ((term.target, it.texts, False) for term, it in zip(terms, results, strict=True))
        emit_lines(lines_of_columns(columns, table))
    else:
        emit(" ".join(result.texts[0] for result in results) + "\n")


@contextmanager
def surveyed(flags: Flags, options: TableOptions, formulas: list[Assignment]) -> Iterator[Table]:
    client, precision, *_ = flags
    with ExitStack() as stack:
        with reporting() as warnings, closing(ProgressBar("Checking")) as bar:
            # A bad formula is reported first, with a hint from the table if that can be opened.
            source = cache(lambda: stack.enter_context(open_table(options, warnings)))

            def peek(wanted: Wanted) -> Layout:
                if options.path == STANDARD_STREAM and sys.stdin and sys.stdin.isatty():
                    raise BadInput("the table is still to be typed")
                return find_layout(source(), wanted, options, [])

            every = [checked(Client(), parse_condition(c), precision, peek) for c in options.where]
            every += (checked(client, formula, precision, peek) for formula in formulas)
            if is_file(STANDARD_OUTPUT, source().status):
                raise BadInput(
                    f"standard output is {source().name} itself; write to another file, or use -o"
                    " of fixdec csv to replace a table"
                )
            layout = find_layout(source(), wanted_by(every, options.by), options, warnings)
            table = Table(layout, every, with_defaults(client, precision), bar.show, warnings)
        yield table


def emit_lines(lines: Iterable[str]) -> None:
    lines = iter(lines)
    while text := "".join(islice(lines, _LINES_A_WRITE)):
        emit(text)


class Computation:
    """Computes a table, and reports its progress, problems and warnings on the way."""

    def __init__(self, client: Client, table: Table) -> None:
        self._calculator = Calculator(client, table)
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

    def give_to(self, add: Callable[[ComputedBatch], None], result: str) -> None:
        """Passes on every batch, and then raises BadInput if some rows were bad."""
        with closing(self.batches(show_progress=True)) as batches:
            for batch in batches:
                add(batch)
        if count := self.bad_rows:
            rows = "row is" if count == 1 else "rows are"
            raise BadInput(f"{count:,} {rows} bad, so {result}; {LEAVE_OUT}")

    def _is_among_the_first(self, problem: Problem) -> bool:
        kind = problem.label, problem.reason, bool(problem.hint)
        self._kinds[kind] += 1
        self._last_of_kind[kind] = problem
        return self._kinds[kind] <= _SHOWN_OF_A_KIND


def _describe(problem: Problem) -> str:
    return f"line {problem.line}: {problem.message}{problem.hint} [{problem.reason}]"
