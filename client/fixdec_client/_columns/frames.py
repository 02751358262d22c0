"""Lines up the columns of one batch, whether they come one by one or as a table."""

from collections.abc import Callable, Container, Mapping
from typing import Any, NamedTuple

from fixdec_core.engine.interface import Meter
from fixdec_core.errors import CallError, quote

from .._errors import error_for
from .._operands import Operand
from .._splitting import Columns
from . import arrow
from .reading import (
    ArrowStream,
    Values,
    is_lone,
    length_of,
    read_column,
    read_lone,
)

Table = Mapping[str, Operand | Values | None] | ArrowStream

# The service refuses more columns than this, and a table may have many more.
_MAX_COLUMNS = 1_000


class Frame(NamedTuple):
    columns: Columns
    # By request field, the `missing` bytes of each column that has some.
    missing: dict[str, bytes]


def read_operands(
    operands: Mapping[str, Any], missing_is_zero: bool, field_of: Callable[[str], str] = str
) -> Frame:
    """Reads columns and lone operands, each of which serves every row."""
    frame = Frame({}, {})
    lone = {name for name, values in operands.items() if is_lone(values)}
    for name, values in operands.items():
        try:
            column = (read_lone if name in lone else read_column)(values, missing_is_zero)
        except TypeError as error:
            error.args = (f"{field_of(name)}: {error}",)
            raise
        frame.columns[name] = column.texts
        if column.missing:
            frame.missing[field_of(name)] = column.missing
    if not all(map(len, frame.columns.values())):
        # The service would count a lone operand as a row, and find the columns uneven.
        frame.columns.update({name: [] for name in lone})
    return frame


def read_table(table: Any, expression: str, missing_is_zero: bool) -> Frame:
    """Reads the columns that the formula names. The others only count the rows."""
    named = _named_columns(table)
    used = _variables_of(expression, {name for name, _ in named})
    operands: dict[str, Any] = {}
    for name, values in named:
        if name in used:
            if name in operands:
                cause = "two columns have this name; rename one"
                raise error_for("INVALID_REQUEST", cause, column_field(name))
            operands[name] = values
    unused = {name: _length(values) for name, values in named if name not in used}
    if 0 in unused.values():
        operands = {name: [] if is_lone(values) else values for name, values in operands.items()}
    frame = read_operands(operands, missing_is_zero, column_field)
    _add_stand_ins(frame.columns, unused, may_drop=not isinstance(table, Mapping))
    return frame


def column_field(name: str) -> str:
    """Names a formula's column as the service's errors do."""
    return f"columns[{quote(name)}]"


def _variables_of(expression: str, names: set[str]) -> Container[str]:
    from fixdec_core.formula.prepared import prepare  # Slow to import, and only formulas need it.

    try:
        return prepare(expression, names, Meter()).program.variables
    except CallError:
        # The service is the judge, and a server of another version may accept the formula.
        return {name for name in names if name in expression}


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


def _length(values: Any) -> int | None:
    return None if is_lone(values) or isinstance(values, bytes) else length_of(values)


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
