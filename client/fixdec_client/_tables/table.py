"""A table that has been surveyed for some formulas, and is ready to be computed."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._typed.decoding import WORKBOOKS, Source, decode, open_bytes
from .._typed.evidence import MARK_HINT
from .._typed.formulas import TypedFormula
from .._typed.problems import BadFormula, BadInput, Warn, quote
from .plan import Assignment, Kind, Plan
from .reading.body import Progress, Rows, read_body
from .reading.cells import ROW_COUNTER, Cells, Columns, Faults
from .reading.header import Wanted, key_of
from .reading.hints import brackets_hint
from .reading.layout import Layout, TableOptions
from .selection import Condition
from .survey import Survey


@contextmanager
def open_table(options: TableOptions, warn: Warn) -> Iterator[Source]:
    with open_bytes(options.path) as source:
        if source.start.startswith(WORKBOOKS):
            from .reading.workbook import read_worksheet

            yield read_worksheet(source, options, warn)
        elif options.worksheet is not None:
            raise BadInput(f"{source.name} is no xlsx or xls workbook; leave out --worksheet")
        else:
            yield decode(source, warn, options.encoding, " or give --encoding")


def checked(
    client: Client,
    given: Assignment,
    precision: PrecisionArguments,
    peek: Callable[[Wanted], Layout],
) -> Assignment:
    """Has the service judge a formula and the precision, on no rows.

    A term that is no formula, but is a column's name, comes back as that column.
    """
    formula, kind = given.formula, given.kind
    if kind is Kind.SHEET:
        return given
    if kind is Kind.CONDITION and TypedFormula(formula.text).is_valid:
        hint = "compare it with something, as in x != 0"
        raise BadInput(f"{quote(formula.text)} is a number where a condition belongs; {hint}")
    names = [*formula.names, *formula.constants] or [ROW_COUNTER]
    try:
        with formula.pointing_at_faults():
            no_rows: Columns = {name: [] for name in names}
            client.evaluate_batch(formula.as_sent(formula.draft), no_rows, **precision)
        return given
    except BadFormula as error:
        fault, hint = error, ""
    if kind is Kind.TERM and (summed := re.fullmatch(r"(?i)sum\s*\(([^,;]*)\)", formula.text)):
        hint = f"fixdec total adds up the rows by itself; give only {summed[1]}"
    with suppress(BadInput, OSError):
        layout = peek(Wanted({key_of(formula.text)}, set(), set()))
        if kind is Kind.TERM and key_of(formula.text) in map(key_of, layout.header.cells):
            # A full-width bracket matches the usual one in a header, but does not end the name.
            return given._replace(formula=TypedFormula(f"[{formula.text.replace(']', '］')}]"))
        hint = brackets_hint(formula.text, layout) or hint
    raise BadFormula(hint, fault.formula, fault.position) if hint else fault


class Table:
    """Surveys a table when it is made, and raises BadInput if it cannot be read with confidence."""

    def __init__(
        self,
        layout: Layout,
        assignments: Sequence[Assignment],
        precision: PrecisionArguments,
        progress: Progress,
        warn: Warn,
    ) -> None:
        # The precision has a server's defaults, for what is worked out in this process.
        self.layout, self.source, self.precision = layout, layout.source, precision
        self.plan = plan = Plan(layout, assignments)
        if not layout.options.header_line:
            plan.warn_of_data_as_header(warn)
        plan.warn_of_literals_as_names(warn)
        tested = [name for bound in plan.every for name in bound.formula.tested_for_gaps]
        if tested and layout.options.empty_is_zero:
            warn(f'with --missing zero, {quote(tested[0])} is never ""; compare it with 0 instead')

        # These names of groups get back a space in front.
        self.runnable: set[str] = set()
        # Which rows count may depend on the decimal mark, which those rows have a say in.
        survey = self._survey(None, progress)
        if plan.conditions and survey.mark() != self.mark:
            survey = self._survey(survey.mark(), progress)
            if survey.mark() != self.mark:
                raise BadInput(f"which rows meet --where depends on the decimal mark; {MARK_HINT}")
        # New numbers are written with this mark and this separator.
        self.mark: str = survey.mark()
        self.separator = survey.separator(self.mark)
        for warning in survey.warnings():
            warn(warning)
        self._conditions = self._conditions_for(warn)
        formulas = (it for it in plan.assignments if it.kind is not Kind.SHEET)
        self.expressions = [self._for_service(bound, warn) for bound in formulas]

    def heading(self, column: int) -> str:
        return self.layout.header.cells[column].strip() or f"[#{column + 1}]"

    def read(self, progress: Progress) -> Iterator[Rows]:
        is_long = self.layout.options.on_server or bool(self.plan.keys)
        return read_body(self.layout, progress, is_long)

    def cells(self, rows: Rows) -> Cells:
        """Reads the cells in use, in the rows that count."""
        bad_rows: Faults = {}
        for condition in self._conditions:
            rows = condition.apply(rows, bad_rows)
        return Cells(rows, self.plan.assignments, self.plan.by, self.mark, bad_rows)

    def _survey(self, mark: str | None, progress: Progress) -> Survey:
        survey = Survey(self.layout, self.plan)
        self.mark = mark or survey.likely_mark()
        conditions = self._conditions_for(lambda _: None)
        for rows in read_body(self.layout, progress):
            for condition in conditions:
                survey.add_condition(rows, condition.bound)
                rows = condition.apply(rows, {})
            survey.add(rows)
            for column in self.plan.keys:
                self.runnable.update(rows.runnable_once_trimmed(column))
        return survey

    def _conditions_for(self, warn: Warn) -> list[Condition]:
        every, mode = self.plan.conditions, self.precision["rounding"]
        return [Condition(it, self._for_service(it, warn), self.mark, mode) for it in every]

    def _for_service(self, bound: Assignment, warn: Warn) -> str:
        formula, is_given = bound.formula, bool(self.layout.options.decimal_mark)
        return formula.for_service(self.mark, is_given, self.plan.is_name, warn)
