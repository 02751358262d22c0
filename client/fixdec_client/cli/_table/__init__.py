"""fixdec csv. One pass surveys the whole table; a second computes and writes it."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple

from ..._client import Client
from .._decoding import Source, open_source
from .._endless import PLACES
from .._messages import BadInput, emit, quote, say
from .._options import Precision
from .assignments import Assignment, inputs_of, key_of, parse_assignment
from .body import read_body
from .computing import Calculator, check_formulas
from .layout import Layout, find_layout
from .output import Write, is_source, writing_to
from .progress import Progress
from .rendering import Renderer
from .responses import Responses
from .survey import Survey

_STANDARD_OUTPUT = 1


class Job(NamedTuple):
    path: str
    assignments: Sequence[str]
    # None for standard output.
    output: str | None
    encoding: str | None
    separator: str | None
    decimal_mark: str | None
    as_json: bool
    precision: Precision


def compute_table(client: Client, job: Job) -> None:
    """Raises BadInput for bad rows, once all the others are written."""
    assignments = list(map(parse_assignment, job.assignments))
    check_formulas(client, assignments, job.precision)
    with open_source(job.path, job.encoding, " or give --encoding") as source:
        if job.output is None and is_source(_STANDARD_OUTPUT, source):
            raise BadInput(f"standard output is {source.name} itself; use -o to replace a table")
        names = inputs_of(assignments)
        layout = find_layout(source, names, job.separator)
        inputs = {key_of(name): layout.column(name) for name in names}
        mark, separator = _survey(source, layout, inputs, job.decimal_mark)
        calculator = Calculator(client, assignments, job.precision, layout, inputs, mark)
        renderer = Renderer(layout, assignments, separator, mark, job.output is not None)
        bad_rows = _write(job, assignments, source, layout, calculator, renderer)

    if renderer.emptied_line:
        line = renderer.emptied_line
        say(f"Warning: line {line} is the first where an empty operand has emptied a filled cell")
    for target, places in calculator.endless.items():
        say(
            f"Note: answers in {quote(target)} that never end are rounded to"
            f" {'' if places == PLACES else 'at least '}{PLACES} places; --scale sets how many"
        )
    if bad_rows:
        raise BadInput(f"{bad_rows:,} {'row has' if bad_rows == 1 else 'rows have'} no result")


def _survey(
    source: Source, layout: Layout, inputs: dict[str, int], given_mark: str | None
) -> tuple[str, str]:
    """The decimal mark, and the separator to write."""
    survey = Survey(layout, list(inputs.values()), given_mark)
    with closing(Progress("Checking")) as progress:
        for rows in read_body(source, layout, progress):
            survey.add(rows)
    mark = survey.mark()
    for warning in survey.warnings():
        say(f"Warning: {warning}")
    return mark, survey.separator(mark)


def _write(
    job: Job,
    assignments: Sequence[Assignment],
    source: Source,
    layout: Layout,
    calculator: Calculator,
    renderer: Renderer,
) -> int:
    """Returns the count of bad rows."""
    bad_rows = 0
    with ExitStack() as stack:
        responses = Responses(assignments, stack) if job.as_json else None
        write: Write = emit
        if job.output is not None:
            write = stack.enter_context(writing_to(job.output, source))
        elif responses:
            write = len  # The table itself goes nowhere.
        # Rows that scroll past are their own sign of progress.
        scrolling = write is emit and sys.stdout is not None and sys.stdout.isatty()
        progress = stack.enter_context(closing(Progress("Computing", not scrolling)))

        write(renderer.head())
        for rows in read_body(source, layout, progress):
            outcome = calculator.compute(rows)
            write(renderer.body(rows, outcome))
            if responses:
                responses.add(outcome)
            if problems := outcome.problems:
                progress.close()
                say(*(f"line {rows.lines[p.row]}: {p.message} [{p.reason}]" for p in problems))
                bad_rows += len({problem.row for problem in problems})
        progress.close()
        if renderer.spoiled_line and job.output is not None and is_source(job.output, source):
            raise BadInput(
                f"{job.output} is unchanged, as an empty result would erase a cell on line"
                f" {renderer.spoiled_line}; mend the bad rows, or write to another file"
            )
        if responses:
            responses.print()
    return bad_rows
