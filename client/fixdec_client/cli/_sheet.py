"""Runs `fixdec sheet`, and prints the rows, the groups and the single values."""

import json
import os
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import chain, compress

from .._errors import FixdecError
from .._sheet_result import SheetResult
from .._tables.computing.calculator import ComputedBatch
from .._tables.computing.totals import warn_of_like_groups
from .._tables.plan import Assignment, Kind
from .._tables.reading.cells import ROW_COUNTER, Columns
from .._tables.reading.layout import TableOptions
from .._tables.rendering import lines_of_columns, table_with_columns
from .._tables.table import Table
from .._typed.formulas import TypedFormula
from .._typed.language import spelling_of
from .._typed.numbers import POINT
from .._typed.operands import Arguments
from .._typed.problems import BadFormula, BadInput, quote
from ._messages import emit, say, warn
from ._options import Flags
from ._tables import compute, emit_lines, refuse_bad_rows, surveyed


def print_sheet(
    text: str, bindings: dict[str, str], flags: Flags, options: TableOptions, only: str | None
) -> None:
    table, columns, lines = None, Columns(), list[int]()
    with ExitStack() as stack:
        arguments = Arguments(flags.decimal_mark, warn, options.path)
        sheet = TypedFormula(arguments.text(text), "sheet")
        if not sheet.is_valid and os.path.isfile(text):
            raise BadInput(f"{quote(text)} is not a sheet; put @ before a file to read it")
        if options.path and sheet.is_valid:
            if unused := bindings.keys() - {*sheet.names, *sheet.constants}:
                warn(f"the sheet has no {quote(min(unused))}; a variable's case must match")
            reader = Assignment("", TypedFormula(sheet.text, "sheet", bindings), Kind.SHEET)
            table = stack.enter_context(surveyed(flags, options, [reader]))
            arguments.assume_point = table.mark == POINT
            columns, lines = _read_columns(flags, table)
        _, variables = arguments.read_formula(sheet, bindings)
        try:
            result = flags.client.evaluate_sheet(sheet.text, variables, columns, **flags.precision)
        except FixdecError as error:
            if error.field != "sheet" and error.index is None:
                raise
            raise _explained(error, sheet.text, lines) from None

        keys = {name: cells for name, cells in result.groups.items() if name not in result.names}
        warn_of_like_groups(zip(*keys.values(), strict=True), warn)
        if result.inexact:
            say(f"Note: the scale has rounded {', '.join(map(spelling_of, result.inexact))}")
        parts = _parts(result, table, sheet.texts)
        if only and only not in parts:
            raise BadInput(f"the sheet returns no {only}; leave out --only to see what it does")
        if flags.as_json:
            return emit(_as_json(result) + "\n")
        for index, part in enumerate([parts[only]] if only else parts.values()):
            emit_lines(chain(["\n"] * bool(index), part))


def _read_columns(flags: Flags, table: Table) -> tuple[Columns, list[int]]:
    """Returns the columns that the sheet reads, and the line of each row."""
    [bound], lines = table.plan.assignments, list[int]()
    columns: Columns = {name: [] for name in bound.operands or [ROW_COUNTER]}

    def add(batch: ComputedBatch) -> None:
        operands, rows, _ = batch.cells.operands_of(bound, {})
        lines.extend(map(batch.cells.rows.lines.__getitem__, rows))
        for name, values in operands.items():
            columns[name] += values

    refuse_bad_rows(compute(flags.client, table, add), "the sheet has no result")
    return columns, lines


def _explained(error: FixdecError, text: str, lines: list[int]) -> BadInput:
    """Names the table's line for a row, and shows only the sheet's line that is at fault."""
    row = "" if error.index is None else f"row {error.index + 1}: "
    if error.index is not None and lines:
        row = f"line {lines[error.index]} of the table: "
    message = f"{row}{error.cause.replace('set a scale', 'give --scale')} [{error.reason}]"
    if error.field != "sheet" or not error.position:
        return BadInput(message)
    start = text.rfind("\n", 0, error.position - 1) + 1
    return BadFormula(message, text[start:].partition("\n")[0], error.position - start)


def _parts(result: SheetResult, table: Table | None, texts: set[str]) -> dict[str, Iterable[str]]:
    operands = table.plan.assignments[0].operands if table else {}
    headings = {name: table.heading(column) for name, column in operands.items() if table}
    groups = [(headings.get(name, name), it, name in texts) for name, it in result.groups.items()]
    rows = lines_of_columns([(name, it, False) for name, it in result.columns.items()], None)
    parts: dict[str, Iterable[str]] = {
        "rows": table_with_columns(table, result.columns) if table else rows,
        "groups": lines_of_columns(groups, table),
        "values": (f"{spelling_of(name)} = {value}\n" for name, value in result.values.items()),
    }
    return dict(compress(parts.items(), (result.columns, groups, result.values)))


def _as_json(result: SheetResult) -> str:
    values = {name: str(value) for name, value in result.values.items()}
    columns, groups = (
        {name: {"values": cells} for name, cells in part.items()}
        for part in (result.columns, result.groups)
    )
    lists = {"inexact": result.inexact, "names": result.names}
    return json.dumps({"values": values, "columns": columns, "groups": groups, **lists})
