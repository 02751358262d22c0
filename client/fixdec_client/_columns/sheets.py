"""Reads what a sheet names, of a caller's variables and table."""

from collections.abc import Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

from fixdec_core.errors import CallError

from .._errors import error_for
from .frames import (
    MAX_COLUMNS,
    Frame,
    column_field,
    named_columns,
    pick_columns,
    read_operands,
    read_variables,
    rows_in,
)
from .reading import is_lone

if TYPE_CHECKING:
    from fixdec_core.sheet.reading import Sheet


def read_sheet_inputs(
    text: str, variables: Mapping[str, Any] | None, table: Any, missing_is_zero: bool
) -> tuple[dict[str, str], Frame, "Sheet"]:
    """Returns the variables, the columns, and the sheet as it was read. Raises FixdecError."""
    from fixdec_core.sheet.reading import read_sheet  # Slow to import, and only sheets need it.

    given = {} if variables is None else dict(variables)
    named = [] if table is None else named_columns(table)
    names = {*given, *(name for name, _ in named)}
    try:
        sheet = read_sheet(text, names)
    except CallError as error:
        raise error_for(error.reason.value, error.cause, error.field, error.details) from None
    text_names = sheet.variables.keys() - sheet.inputs.keys()
    texts = read_variables(given, text_names)
    if not names.issuperset(sheet.variables):
        # The service will refuse the sheet, and can offer the nearest of these names.
        offered = sorted(names.difference(given, sheet.steps))[:MAX_COLUMNS]
        return texts, Frame({name: [] for name in offered}, {}), sheet

    operands = pick_columns(named, sheet.variables)
    frame = read_operands(operands, missing_is_zero, column_field, text_names)
    lone = [name for name, values in operands.items() if is_lone(values)]
    lengths = (len(column) for name, column in frame.columns.items() if name not in lone)
    counts = chain(lengths, (rows_in(values) for _, values in named))
    rows = next((count for count in counts if count is not None), 1)
    for name in lone:
        frame.columns[name] = list(frame.columns[name]) * rows
    if named and not operands:
        # This column only counts the rows, and no step can have its name.
        frame.columns["]"] = [""] * rows
    return texts, frame, sheet
