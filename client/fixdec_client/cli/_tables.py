"""Runs the commands on tables, and prints what they find."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing

from .._calculator.non_terminating import PLACES
from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._tables.assignments import Assignment
from .._tables.computing import check_formulas
from .._tables.output import STANDARD_OUTPUT, Write, is_file, writing_to
from .._tables.table import Table, TableOptions
from .._typed.decoding import open_source
from .._typed.problems import BadInput, quote
from ._messages import emit, reporting, say
from ._progress import ProgressBar
from ._responses import Responses


def print_table(
    client: Client,
    path: str,
    encoding: str | None,
    assignments: Sequence[Assignment],
    precision: PrecisionArguments,
    options: TableOptions,
    output: str | None,
    as_json: bool,
) -> None:
    """Writes the table with its new columns, and then raises BadInput if some rows were bad."""
    check_formulas(client, assignments, precision)
    with ExitStack() as stack:
        with reporting() as warnings, closing(ProgressBar("Checking")) as bar:
            source = stack.enter_context(
                open_source(path, warnings, encoding, " or give --encoding")
            )
            if is_file(STANDARD_OUTPUT, source.status):
                raise BadInput(
                    f"standard output is {source.name} itself; use -o to replace a table"
                )
            table = Table(client, source, assignments, precision, options, bar.show)
            warnings += table.warnings
        responses = Responses(assignments, stack) if as_json else None
        if output is None:
            bad_rows = _write(table, None if responses else emit, responses)
        else:
            with writing_to(output, source) as write:
                bad_rows = _write(table, write, responses)
                if is_file(output, source.status):
                    table.refuse_to_erase()
        if responses:
            responses.print()
    if line := table.renderer.emptied_line:
        say(f"Warning: an empty operand has emptied a filled cell, first on line {line}")
    for target, places in table.calculator.rounded_places.items():
        say(
            f"Note: answers in {quote(target)} that never end are rounded to"
            f" {'' if places == PLACES else 'at least '}{PLACES} places; --scale sets how many"
        )
    if bad_rows:
        raise BadInput(f"{bad_rows:,} {'row has' if bad_rows == 1 else 'rows have'} no result")


def _write(table: Table, write: Write | None, responses: Responses | None) -> int:
    """Computes and writes the rows, and returns how many were bad."""
    # Rows that scroll past are their own sign of progress.
    scrolling = write is emit and os.isatty(STANDARD_OUTPUT)
    bad_rows = 0
    if write:
        write(table.renderer.head())
    with closing(ProgressBar("Computing", not scrolling)) as bar:
        for rows, outcome in table.compute(bar.show):
            if write:
                write(table.renderer.body(rows, outcome))
            if responses:
                responses.add(outcome)
            if problems := outcome.problems:
                bar.close()
                say(*(f"line {rows.lines[p.row]}: {p.message} [{p.reason}]" for p in problems))
                bad_rows += len({problem.row for problem in problems})
    return bad_rows
