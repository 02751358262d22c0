"""A table that has been surveyed for some formulas, and is ready to be computed."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._typed.decoding import STANDARD_STREAM, Source, open_source
from .._typed.problems import BadFormula, BadInput
from .assignments import Assignment, wanted_by
from .plan import Plan
from .reading.body import Progress, Rows, read_body
from .reading.header import Wanted
from .reading.hints import brackets_hint
from .reading.layout import find_layout
from .reading.options import TableOptions
from .survey import Survey

# A batch needs a column, so a formula of no names gets this one, which only counts the rows.
ROW_COUNTER = "_"


@contextmanager
def open_table(path: str, options: TableOptions, warnings: list[str]) -> Iterator[Source]:
    with open_source(path, warnings, options.encoding, " or give --encoding") as source:
        yield source


def check_formulas(
    client: Client,
    assignments: Sequence[Assignment],
    precision: PrecisionArguments,
    path: str,
    options: TableOptions,
) -> None:
    """Has the service judge each formula and the precision, on no rows."""
    for _, formula, _ in assignments:
        names = [*formula.names, *formula.constants] or [ROW_COUNTER]
        try:
            with formula.pointing_at_faults():
                client.evaluate_batch(formula.draft, {name: [] for name in names}, **precision)
        except BadFormula as error:
            hint = _hint_from_header(formula.text, path, options)
            raise BadFormula(hint, error.formula, error.position) if hint else error from None


def _hint_from_header(formula: str, path: str, options: TableOptions) -> str | None:
    """Looks in the table for a name that the formula should have put in brackets."""
    if path == STANDARD_STREAM and sys.stdin and sys.stdin.isatty():
        return None
    with suppress(BadInput, OSError), open_table(path, options, []) as source:
        layout = find_layout(source, Wanted(set(), set(), set()), options, [])
        return brackets_hint(formula, layout)
    return None


class Table:
    """Surveys a table when it is made, and raises BadInput if it cannot be read with confidence."""

    def __init__(
        self,
        source: Source,
        options: TableOptions,
        assignments: Sequence[Assignment],
        by: Sequence[str],
        progress: Progress,
        warnings: list[str],
    ) -> None:
        self.source, self.options = source, options
        wanted = wanted_by(assignments, (name.removeprefix("[").removesuffix("]") for name in by))
        self.layout = find_layout(source, wanted, options, warnings)
        self.plan = plan = Plan(source, self.layout, assignments, by)
        if not options.header_line:
            plan.warn_of_data_as_header(warnings)
        plan.warn_of_literals_as_names(warnings)

        survey = Survey(self.layout, plan, options.decimal_mark)
        for rows in read_body(source, self.layout, options.empty_texts, progress):
            survey.add(rows)
        # New numbers are written with this mark and this separator.
        self.mark = survey.mark()
        self.separator = survey.separator(self.mark)
        warnings += survey.warnings()
        self.expressions = [
            formula.for_service(self.mark, bool(options.decimal_mark), plan.is_name, warnings)
            for _, formula, _ in assignments
        ]

    def read(self, progress: Progress) -> Iterator[Rows]:
        empty_texts, on_server = self.options.empty_texts, self.options.on_server
        return read_body(self.source, self.layout, empty_texts, progress, on_server)
