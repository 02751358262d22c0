"""fixdec csv. One pass surveys the whole table; a second computes and writes it."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing
from itertools import chain
from typing import NamedTuple

from ..._client import Client
from .._decoding import Source, open_source
from .._endless import PLACES
from .._messages import BadInput, emit, quote, say
from .._options import Precision
from .assignments import Assignment, inputs_of, key_of, parse_assignment
from .body import read_body
from .computing import Calculator, check_formulas
from .layout import find_layout
from .output import STANDARD_OUTPUT, Write, is_file, writing_to
from .progress import Progress
from .rendering import Renderer, Style
from .responses import Responses
from .survey import Survey

__all__ = ["Job", "compute_table", "parse_assignment"]


class Job(NamedTuple):
    path: str
    assignments: Sequence[Assignment]
    # None for standard output.
    output: str | None
    encoding: str | None
    separator: str | None
    decimal_mark: str | None
    as_json: bool
    precision: Precision
    on_server: bool


def compute_table(client: Client, job: Job) -> None:
    """Raises BadInput for bad rows, once all the others are written."""
    check_formulas(client, job.assignments, job.precision)
    with ExitStack() as stack:
        source = stack.enter_context(open_source(job.path, job.encoding, " or give --encoding"))
        if is_file(STANDARD_OUTPUT, source.status):
            raise BadInput(f"standard output is {source.name} itself; use -o to replace a table")
        table = _Table(client, job, source)
        responses = Responses(job.assignments, stack) if job.as_json else None
        if job.output is None:
            table.write(None if responses else emit, responses)
        else:
            with writing_to(job.output, source) as write:
                table.write(write, responses)
                if is_file(job.output, source.status):
                    table.refuse_to_erase()
        if responses:
            responses.print()
    table.report()


class _Table:
    def __init__(self, client: Client, job: Job, source: Source) -> None:
        names = inputs_of(job.assignments)
        self._source, self._on_server = source, job.on_server
        self._layout = layout = find_layout(source, names, job.separator)
        inputs = {key_of(name): layout.column(name) for name in names}
        # Asked now, so that a doubled name is refused before a long survey.
        targets = {key_of(each.target): layout.find(each.target) for each in job.assignments}

        survey = Survey(layout, inputs.values(), job.decimal_mark)
        with closing(Progress("Checking")) as progress:
            for rows in read_body(source, layout, progress):
                survey.add(rows)
        mark = survey.mark()
        for warning in survey.warnings():
            say(f"Warning: {warning}")

        self._calculator = Calculator(client, job.assignments, job.precision, layout, inputs, mark)
        style = Style(survey.separator(mark), mark, keep_line_ends=job.output is not None)
        self._renderer = Renderer(layout, job.assignments, targets, style)
        self._bad_rows = 0

    def write(self, write: Write | None, responses: Responses | None) -> None:
        # Rows that scroll past are their own sign of progress.
        scrolling = write is emit and os.isatty(STANDARD_OUTPUT)
        if write:
            write(self._renderer.head())
        with closing(Progress("Computing", not scrolling)) as progress:
            batches = read_body(self._source, self._layout, progress, self._on_server)
            for rows, outcome in chain.from_iterable(map(self._calculator.compute, batches)):
                if write:
                    write(self._renderer.body(rows, outcome))
                if responses:
                    responses.add(outcome)
                if problems := outcome.problems:
                    progress.close()
                    say(*(f"line {rows.lines[p.row]}: {p.message} [{p.reason}]" for p in problems))
                    self._bad_rows += len({problem.row for problem in problems})

    def refuse_to_erase(self) -> None:
        if line := self._renderer.spoiled_line:
            raise BadInput(
                f"{self._source.name} is unchanged, as an empty result would erase a cell on line"
                f" {line}; correct the bad rows, or write to another file"
            )

    def report(self) -> None:
        if line := self._renderer.emptied_line:
            say(f"Warning: an empty operand has emptied a filled cell, first on line {line}")
        for target, places in self._calculator.endless.items():
            say(
                f"Note: answers in {quote(target)} that never end are rounded to"
                f" {'' if places == PLACES else 'at least '}{PLACES} places; --scale sets how many"
            )
        if count := self._bad_rows:
            raise BadInput(f"{count:,} {'row has' if count == 1 else 'rows have'} no result")
