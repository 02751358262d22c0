"""Turns whatever a caller gives as a column into the texts of a request."""

import sys
from collections.abc import Iterable, Mapping, Sequence, Sized
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple, Protocol, cast

from fixdec_core.engine.buffers import ArrowColumn

from .._integers import integer_text
from .._operands import Operand, text_of
from . import arrow
from .engine import buffers


class _ArrowArray(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> Any: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Values = Iterable[Operand | None] | _ArrowArray | ArrowStream

_FLOATS = (
    "a float is not exact; load the column as text or decimals, as with pandas' read_csv(dtype=str)"
    " or Polars' read_csv(infer_schema=False); if it is loaded already, round it to its true places"
    " and cast it to text, as with .round(2).astype(str) or .round(2).cast(str)"
)
_TIMES = "a column of text may hold dates, but not times of day; convert it to dates"
_TABLE = "expected one column, not a table; pick the column, as in table['price']"


class Column(NamedTuple):
    texts: Sequence[str]
    # A byte for each row, which is 1 where a missing value makes it bad. Empty if none does.
    missing: bytes = b""


def is_lone(values: object) -> bool:
    """Tells one operand, which serves every row, from a column."""
    if isinstance(values, str):
        return True
    if isinstance(values, Iterable):
        return getattr(values, "ndim", None) == 0
    return not arrow.is_offered_by(values)


def read_lone(value: Any, missing_is_zero: bool) -> Column:
    if _is_null(value):
        return Column(["0"]) if missing_is_zero else Column([""], b"\1")
    return Column([text_of(value)])


def read_texts(values: Any) -> Column:
    """Reads a column that is used only as text. It may hold dates, and a missing value is empty."""
    return Column(read_column([values] if is_lone(values) else values, as_text=True).texts)


def read_column(values: Any, missing_is_zero: bool = False, as_text: bool = False) -> Column:
    if type(values) is list:
        return _read_items(_as_texts(values) if as_text else values, missing_is_zero)
    if isinstance(values, str | bytes | bytearray | Mapping):
        raise TypeError(f"expected an iterable of operands, not one {type(values).__name__}")
    if hasattr(type(values), "columns") or getattr(values, "ndim", 1) > 1:
        raise TypeError(_TABLE)
    dtype = str(getattr(values, "dtype", "")).lower()
    if dtype.startswith("float") and len(values):
        raise TypeError(_FLOATS)
    if not _holds_objects(values) and (array := arrow.array_of(values)) is not None:
        return _read_arrow(_dates_as_texts(array) if as_text else array, missing_is_zero)
    if arrow.is_numpy(values) and values.dtype.kind in "mMV":
        if not as_text or values.dtype.kind != "M":
            raise TypeError(f"a column holds decimals, integers or strings, not {values.dtype}")
        # At a finer unit, `tolist` would give bare counts of nanoseconds.
        values = values.astype("datetime64[us]")
    # numpy's own items are far slower to make and to read than Python's.
    items = values.tolist() if arrow.is_numpy(values) else list(values)
    return _read_items(_as_texts(items) if as_text else items, missing_is_zero, not dtype)


def rows_in(values: Any) -> int | None:
    """Counts a column's rows without reading its values. A lone value has no count."""
    if is_lone(values) or isinstance(values, bytes):
        return None
    if isinstance(values, Sized):
        return len(values)
    if isinstance(values, Iterable):
        return sum(1 for _ in values)
    return len(arrow.array_of(values))


def in_wire_form(texts: Any) -> Sequence[str]:
    """Writes an Arrow column's numbers as strings once, ahead of measuring and sending them."""
    return texts if isinstance(texts, list) else cast(Sequence[str], texts.as_texts())


def _holds_objects(values: Any) -> bool:
    """Detects a series of objects. Arrow would give its Decimals one scale, not each its own."""
    dtype = getattr(values, "dtype", None)
    return str(getattr(getattr(dtype, "categories", None), "dtype", dtype)).lower() == "object"


def _as_texts(items: list[Any]) -> list[Any]:
    """Writes each date as text, and each missing value as the empty text."""
    if buffers().measure_texts(items) is not None:
        return items
    return [
        "" if _is_null(it) or it != it else _date_text(it) if isinstance(it, date) else it
        for it in items
    ]


def _date_text(day: date) -> str:
    if not isinstance(day, datetime):
        return day.isoformat()
    if day.time() != time():
        raise TypeError(_TIMES)
    return day.date().isoformat()


def _dates_as_texts(array: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_timestamp(array.type):
        from pyarrow.compute import local_timestamp

        moments = local_timestamp(array)
        array = moments.cast(pa.date32())
        if not array.cast(moments.type).equals(moments):
            raise TypeError(_TIMES)
    return array.cast(pa.date32()).cast(pa.string()) if pa.types.is_date(array.type) else array


def _read_arrow(array: Any, missing_is_zero: bool) -> Column:
    kind = arrow.kind_of(array)
    if kind == "table":
        raise TypeError(_TABLE)
    if kind == "null" or not len(array):
        return _read_items([None] * len(array), missing_is_zero)
    if kind == "float":
        raise TypeError(_FLOATS)
    if kind == "other":
        raise TypeError(f"a column holds decimals, integers or strings, not {array.type}")
    array = arrow.in_plain_layout(array)
    missing = b"" if missing_is_zero else arrow.nulls_of(array)
    return Column(ArrowColumn(array, missing_is_zero), missing)


def _read_items(items: list[Any], missing_is_zero: bool, may_be_floats: bool = True) -> Column:
    if buffers().measure_texts(items) is not None:
        return Column(items)
    kinds = set(map(type, items))
    if kinds == {Decimal}:
        return Column(list(map(str, items)))
    if kinds == {int}:
        return Column(list(map(integer_text, items)))
    # NaN stands for a missing value only among values of other kinds.
    if may_be_floats and all(issubclass(kind, float) for kind in kinds):
        raise TypeError(_FLOATS)

    texts, missing = [], bytearray(len(items))
    for row, item in enumerate(items):
        if type(item) is str:
            texts.append(item)
        elif _is_null(item) or (isinstance(item, float) and item != item):
            texts.append("0" if missing_is_zero else "")
            missing[row] = not missing_is_zero
        elif isinstance(item, float):
            raise TypeError(_FLOATS)
        else:
            texts.append(text_of(item))
    return Column(texts, bytes(missing) if 1 in missing else b"")


def _is_null(value: object) -> bool:
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None)
