"""Writes a batch's results as an Arrow array of decimals."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from fixdec_core.calls.rows import ResultColumn
from fixdec_core.engine.interface import EngineFault

from .._errors import FixdecError, LimitExceededError, error_for, warn
from .arrow import pyarrow_for

# The most digits of Arrow's decimal128 and decimal256.
_NARROW, _WIDE = 38, 76


def decimal_array(parts: Sequence[ResultColumn], precision: int | None, scale: int | None) -> Any:
    """Joins the parts into one array, as `BatchResult.to_arrow` describes."""
    pa = pyarrow_for("to_arrow")
    if precision is not None and not 1 <= precision <= _WIDE:
        raise ValueError(f"precision is from 1 to {_WIDE}, not {precision}")
    scale = max(part.column.written_scale for part in parts) if scale is None else max(0, scale)
    if precision is not None:
        return _joined(pa, parts, precision, scale)
    with suppress(LimitExceededError):
        return _joined(pa, parts, _NARROW, scale)
    array = _joined(pa, parts, _WIDE, scale)
    warn(
        f"the results need {array.type}, which Polars, DuckDB and Spark cannot read; round them to"
        " fewer places with scale=, or take their texts"
    )
    return array


def _joined(pa: Any, parts: Sequence[ResultColumn], precision: int, scale: int) -> Any:
    if scale > precision:
        # Arrow would allow such a type, but Parquet and the other libraries do not.
        raise _too_long(_row_with_most_places(parts), precision, scale)

    kind = (pa.decimal128 if precision <= _NARROW else pa.decimal256)(precision, scale)
    arrays, start = [], 0
    for part in parts:
        try:
            written = part.context.buffers.write_decimals(part.column, precision, scale)
        except EngineFault as fault:
            raise _too_long(start + fault.index, precision, scale) from None
        buffers = list(map(pa.py_buffer, written))
        arrays.append(pa.Array.from_buffers(kind, len(part), buffers, part.column.bad_rows))
        start += len(part)
    return arrays[0] if len(arrays) == 1 else pa.concat_arrays(arrays)


def _row_with_most_places(parts: Sequence[ResultColumn]) -> int | None:
    texts = enumerate(text for part in parts for text in part)
    good = (row for row in texts if row[1])
    return max(good, key=lambda row: len(row[1].partition(".")[2]), default=(None,))[0]


def _too_long(row: int | None, precision: int, scale: int) -> FixdecError:
    hint = "raise the precision" if precision < _WIDE else "use the result's texts"
    cause = f"the result does not fit DECIMAL({precision}, {scale}); {hint}, or lower the scale"
    return error_for("LIMIT_EXCEEDED", cause, None, {"row": row})
