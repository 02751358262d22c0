"""Runs the commands on tables, and prints what they find."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from functools import cache
from itertools import islice

from .._calculator.precision import with_defaults
from .._client import Client
from .._tables.computing.calculator import Calculator, ComputedBatch
from .._tables.computing.totals import Totals, warn_of_like_groups
from .._tables.output import STANDARD_OUTPUT, is_file, writing_to
from .._tables.plan import Assignment, Kind, wanted_by
from .._tables.reading.header import Wanted
from .._tables.reading.hints import LEAVE_OUT
from .._tables.reading.layout import Layout, TableOptions, find_layout
from .._tables.rendering import Renderer, lines_of_columns
from .._tables.table import Table, checked, open_table
from .._typed.decoding import STANDARD_STREAM
from .._typed.formulas import TypedFormula
from .._typed.problems import BadInput
from ._messages import emit, say, warn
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
        targets = [bound.column for bound in table.plan.assignments]
        renderer = Renderer(table, targets, keep_line_ends=output is not None)
        responses = Responses(len(assignments), stack) if flags.as_json else None
        if responses and output is None:
            bad_rows = compute(flags.client, table, responses.add)
        else:
            with nullcontext(emit) if output is None else writing_to(output, table.source) as write:

                def add(batch: ComputedBatch) -> None:
                    write(renderer.body(batch))
                    if responses:
                        responses.add(batch)

                write(renderer.head())
                # Rows that scroll past are their own sign of progress.
                scrolling = output is None and os.isatty(STANDARD_OUTPUT)
                bad_rows = compute(flags.client, table, add, show_progress=not scrolling)
                for text in renderer.tail():
                    write(text)
                if output and is_file(output, table.source.status):
                    renderer.refuse_to_erase()
        if responses:
            responses.print()
    warn(*renderer.warnings())
    if bad_rows:
        raise BadInput(f"{bad_rows:,} {'row has' if bad_rows == 1 else 'rows have'} no result")


def print_totals(flags: Flags, options: TableOptions, formulas: Iterable[str]) -> None:
    """Prints the totals, or raises BadInput if some rows are bad."""
    terms = [Assignment(it, TypedFormula(it), Kind.TERM) for it in map(str.strip, formulas)]
    with surveyed(flags, options, terms) as table:
        totals = Totals(table)
        refuse_bad_rows(compute(flags.client, table, totals.add), "there is no total")
    warn_of_like_groups(totals.sums, warn)
    results = [totals.results(index, table.precision) for index in range(len(terms))]
    if totals.places:
        say(f"Note: rounded to {totals.places:,} places; --scale sets how many")
    if flags.as_json:
        emit_lines(lines_of_sums(totals.sums, results))
    elif options.by:
        headings = enumerate(map(table.heading, table.plan.by))
        columns = [(name, [group[i] for group in totals.sums], True) for i, name in headings]
        columns += ((term.target, it.texts, False) for term, it in zip(terms, results, strict=True))
        emit_lines(lines_of_columns(columns, table))
    else:
        emit(" ".join(result.texts[0] for result in results) + "\n")


@contextmanager
def surveyed(flags: Flags, options: TableOptions, formulas: list[Assignment]) -> Iterator[Table]:
    client, precision, *_ = flags
    with ExitStack() as stack:
        # A bad formula is reported first, with a hint from the table if that can be opened.
        source = cache(lambda: stack.enter_context(open_table(options, warn)))

        def peek(wanted: Wanted) -> Layout:
            if options.path == STANDARD_STREAM and sys.stdin and sys.stdin.isatty():
                raise BadInput("the table is still to be typed")
            return find_layout(source(), wanted, options, lambda _: None)

        typed = (TypedFormula(condition, "condition") for condition in options.where)
        where = (Assignment(it.text, it, Kind.CONDITION) for it in typed)
        every = [checked(Client(), condition, precision, peek) for condition in where]
        every += (checked(client, formula, precision, peek) for formula in formulas)
        if is_file(STANDARD_OUTPUT, source().status):
            raise BadInput(
                f"standard output is {source().name} itself; write to another file, or use -o of"
                " fixdec csv to replace a table"
            )
        layout = find_layout(source(), wanted_by(every, options.by), options, warn)
        with closing(ProgressBar("Checking")) as bar:
            table = Table(layout, every, with_defaults(client, precision), bar.show, bar.warn)
        yield table


def emit_lines(lines: Iterable[str]) -> None:
    lines = iter(lines)
    while text := "".join(islice(lines, _LINES_A_WRITE)):
        emit(text)


def compute(
    client: Client, table: Table, add: Callable[[ComputedBatch], None], show_progress: bool = True
) -> int:
    """Passes on each batch, reports progress, problems and warnings, and counts the bad rows."""
    calculator, bad_rows = Calculator(client, table), 0
    # Each kind of problem maps to its count, and to its last line.
    kinds: dict[tuple[str, str, bool], tuple[int, int]] = {}
    with closing(ProgressBar("Computing", show_progress)) as bar:
        for batch in calculator.batches(bar.show):
            add(batch)
            bad_rows += len({problem.line for problem in batch.problems})
            for problem in batch.problems:
                kind = problem.label, problem.reason, bool(problem.hint)
                earlier, _ = kinds.get(kind, (0, 0))
                kinds[kind] = earlier + 1, problem.line
                if earlier < _SHOWN_OF_A_KIND:
                    bar.close()
                    say(str(problem))
    for (label, reason, _), (count, last_line) in kinds.items():
        if (more := count - _SHOWN_OF_A_KIND) > 0:
            where = f" in {label}" if label else ""
            say(f"and {more:,} more of that kind{where}, up to line {last_line} [{reason}]")
    warn(*calculator.warnings())
    for note in calculator.notes():
        say(f"Note: {note}")
    return bad_rows


def refuse_bad_rows(count: int, consequence: str) -> None:
    if count:
        rows = "row is" if count == 1 else "rows are"
        raise BadInput(f"{count:,} {rows} bad, so {consequence}; {LEAVE_OUT}")
