"""Lines up the columns of one batch or sheet, whether they come one by one or as a table."""

import sys
from collections.abc import Callable, Collection, Container, Mapping
from functools import partial
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from fixdec_core import errors
from fixdec_core.engine.interface import Meter
from fixdec_core.errors import CallError, quote

from .._errors import error_for, warn
from .._operands import Operand, text_of
from .._splitting import Columns
from . import arrow
from .reading import ArrowStream, Values, is_lone, read_column, read_lone, read_texts, rows_in

if TYPE_CHECKING:
    from fixdec_core.sheet.reading import Sheet

Table = Mapping[str, Operand | Values | None] | ArrowStream

# The service refuses more columns than this, and a table may have many more.
_MAX_COLUMNS = 1_000
_column_field = partial(errors.field_of, "columns")


class Frame(NamedTuple):
    columns: Columns
    # By request field, the `missing` bytes of each column that has some.
    missing: dict[str, bytes]


def read_operands(
    operands: Mapping[str, Any],
    missing_is_zero: bool,
    field_of: Callable[[str], str] = str,
    text_names: Container[str] = (),
) -> Frame:
    """Reads columns and lone operands, each of which serves every row."""
    frame = Frame({}, {})
    lone = {name for name, values in operands.items() if is_lone(values)}
    for name, values in operands.items():
        try:
            read = read_lone if name in lone else read_column
            column = read_texts(values) if name in text_names else read(values, missing_is_zero)
        except TypeError as error:
            error.args = (f"{field_of(name)}: {error}",)
            raise
        frame.columns[name] = column.texts
        if column.missing:
            frame.missing[field_of(name)] = column.missing
    _warn_of_unlike_labels(operands, field_of)
    if not all(map(len, frame.columns.values())):
        # The service would count a lone operand as a row, and find the columns uneven.
        frame.columns.update({name: [] for name in lone})
    return frame


def read_table(table: Any, expression: str, missing_is_zero: bool) -> Frame:
    """Reads the columns that the formula names. The others only count the rows."""
    named = _named_columns(table)
    used, text_names = _names_in(expression, {name for name, _ in named}, missing_is_zero)
    operands = _pick_columns(named, used)
    unused = {name: rows_in(values) for name, values in named if name not in used}
    if 0 in unused.values():
        operands = {name: [] if is_lone(values) else values for name, values in operands.items()}
    frame = read_operands(operands, missing_is_zero, _column_field, text_names)
    _add_stand_ins(frame.columns, unused, may_drop=not isinstance(table, Mapping))
    return frame


def read_variables(
    variables: Mapping[str, Any] | None, formula: str | Container[str]
) -> dict[str, str]:
    """Returns each variable's text. `formula` may be just the names that are used only as text."""
    texts = {}
    # A pandas row serves as a mapping, but has no truth value.
    given = {} if variables is None else dict(variables)
    for name, value in given.items():
        try:
            texts[name] = text_of(value)
        except TypeError:
            text_names = _names_in(formula, given)[1] if isinstance(formula, str) else formula
            if name not in text_names or not is_lone(value):
                raise
            (texts[name],) = read_texts(value).texts
    return texts


def _names_in(
    expression: str, names: Collection[str], missing_is_zero: bool = False
) -> tuple[Container[str], Container[str]]:
    """Returns the names that a formula uses, and those of them that it uses only as text."""
    from fixdec_core.formula.prepared import prepare  # Slow to import, and only formulas need it.

    try:
        program = prepare(expression, names, Meter()).program
    except CallError:
        # The service is the judge, and a server of another version may accept the formula.
        return {name for name in names if name in expression}, ()
    if missing_is_zero:
        _warn_of_hidden_gaps(program.inputs)
    return program.variables, program.variables.keys() - program.inputs.keys()


def _pick_columns(named: list[tuple[str, Any]], used: Container[str]) -> dict[str, Any]:
    operands: dict[str, Any] = {}
    for name, values in named:
        if name in operands:
            cause = "two columns have this name; rename one"
            raise error_for("INVALID_REQUEST", cause, _column_field(name))
        if name in used:
            operands[name] = values
    return operands


def _warn_of_unlike_labels(operands: Mapping[str, Any], field_of: Callable[[str], str]) -> None:
    kind = getattr(sys.modules.get("pandas"), "Series", ())
    series = [(name, it) for name, it in operands.items() if isinstance(it, kind) and len(it) > 1]
    for (first, a), (second, b) in pairwise(series):
        if len(a) == len(b) and not a.index.equals(b.index):
            return warn(
                f"{field_of(first)} and {field_of(second)} have different indexes, but their rows"
                " are paired by position; to pair them by label, align them first, as with"
                " a, b = a.align(b), or else call .reset_index(drop=True) on each"
            )


def _warn_of_hidden_gaps(inputs: Collection[Any]) -> None:
    from fixdec_core.formula.program import numbers_tested_for_gaps

    if tested := numbers_tested_for_gaps(inputs):
        warn(f'with missing="zero", {quote(tested[0])} is never ""; compare it with 0 instead')


def _add_stand_ins(columns: Columns, unused: Mapping[str, int | None], may_drop: bool) -> None:
    """Stands in for unused columns, given their lengths, or None for a lone value.

    The service thus counts and checks the rows, and can suggest a name for a misspelt one.
    """
    lengths = {len(texts) for texts in columns.values()}
    shortest = 0 if 0 in (*lengths, *unused.values()) else 1
    for name, length in unused.items():
        if length is not None and length not in lengths:
            columns[name] = [""] * length
            lengths.add(length)
        elif not may_drop or len(columns) < _MAX_COLUMNS:
            columns[name] = [""] * shortest


def _named_columns(table: Any) -> list[tuple[str, Any]]:
    kind = type(table)
    if hasattr(kind, "items"):
        # This serves pandas too, whose labels need not be strings.
        return [(str(name), values) for name, values in table.items()]
    if hasattr(kind, "get_columns"):
        # Polars hands its series over without pyarrow.
        return [(series.name, series) for series in table.get_columns()]
    if arrow.is_offered_by(table):
        pa = arrow.pyarrow_for(f"reading a {kind.__name__}")
        if isinstance(table, pa.Table | pa.RecordBatch):
            return list(zip(table.column_names, table.columns, strict=True))
        array = arrow.array_of(table)
        if array is not None and arrow.kind_of(array) == "table":
            return list(zip((field.name for field in array.type), array.flatten(), strict=True))
    raise TypeError(f"columns is a table, or a mapping from names to columns, not {kind.__name__}")


def read_sheet_inputs(
    text: str, variables: Mapping[str, Any] | None, table: Any, missing_is_zero: bool
) -> tuple[dict[str, str], Frame, "Sheet"]:
    """Returns the variables, the columns, and the sheet as it was read. Raises FixdecError."""
    from fixdec_core.sheet.reading import read_sheet  # Slow to import, and only sheets need it.

    given = {} if variables is None else dict(variables)
    named = [] if table is None else _named_columns(table)
    names = {*given, *(name for name, _ in named)}
    try:
        sheet = read_sheet(text, names)
    except CallError as error:
        raise error_for(error.reason.value, error.cause, error.field, error.details) from None
    text_names = sheet.variables.keys() - sheet.inputs.keys()
    texts = read_variables(given, text_names)
    if not names.issuperset(sheet.variables):
        # The service will refuse the sheet, and can offer the nearest of these names.
        offered = sorted(names.difference(given, sheet.steps))[:_MAX_COLUMNS]
        return texts, Frame({name: [] for name in offered}, {}), sheet

    if missing_is_zero:
        _warn_of_hidden_gaps(sheet.inputs)
    operands = _pick_columns(named, sheet.variables)
    frame = read_operands(operands, missing_is_zero, _column_field, text_names)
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
