"""Arrow arrays in and out. pyarrow is imported only when a caller's values need it."""

import sys
from collections.abc import Iterable
from typing import Any, Literal


def pyarrow_for(purpose: str) -> Any:
    try:
        import pyarrow
    except ImportError as error:
        hint = "install fixdec with its extra, as fixdec[arrow]"
        raise ImportError(f"{purpose} needs pyarrow; {hint}") from error
    return pyarrow


def is_offered_by(values: object) -> bool:
    """Tells whether the values have Arrow's PyCapsule interface."""
    kind = type(values)
    return hasattr(kind, "__arrow_c_stream__") or hasattr(kind, "__arrow_c_array__")


def is_numpy(values: object) -> bool:
    return isinstance(values, getattr(sys.modules.get("numpy"), "ndarray", ()))


def array_of(values: Any) -> Any:
    """Returns the values as a chunked array, or None if they are to be read item by item."""
    if is_numpy(values):
        return _from_numpy(values)
    if not is_offered_by(values):
        return None
    try:
        pa = pyarrow_for(f"reading a {type(values).__name__}")
    except ImportError:
        if isinstance(values, Iterable):
            return None
        raise
    if isinstance(values, pa.ChunkedArray):
        return values
    if isinstance(values, pa.RecordBatchReader):
        # Arrow's stream interface would keep only the text of the reader's error.
        values = values.read_all()
    if isinstance(values, pa.Array):
        return pa.chunked_array([values])
    if not hasattr(values, "__arrow_c_stream__"):
        return pa.chunked_array([pa.array(values)])
    try:
        return pa.chunked_array(values)
    except (pa.ArrowException, ImportError):
        # Arrow has no type for some series, such as Polars' Int128 and pandas' sparse ones.
        # Any other stream has failed by itself, and reading on would leave out its first rows.
        if hasattr(values, "dtype"):
            return None
        raise


def _from_numpy(values: Any) -> Any:
    """Lends an array of integers to pyarrow, if the caller has imported that already."""
    pa, numpy = sys.modules.get("pyarrow"), sys.modules["numpy"]
    # A subclass may hide values, as a masked array does.
    plain = type(values) is numpy.ndarray and values.dtype.isnative
    if pa is None or not plain or values.dtype.kind not in "iu":
        return None
    # pa.array would import pandas.
    buffers = [None, pa.py_buffer(numpy.ascontiguousarray(values))]
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.chunked_array([pa.Array.from_buffers(kind, len(values), buffers)])


def kind_of(array: Any) -> Literal["exact", "float", "null", "table", "other"]:
    from pyarrow import types

    kind = array.type
    if types.is_dictionary(kind) or types.is_run_end_encoded(kind):
        kind = kind.value_type
    text = types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind)
    if text or types.is_decimal(kind) or types.is_integer(kind):
        return "exact"
    if types.is_floating(kind):
        return "float"
    if types.is_null(kind):
        return "null"
    return "table" if types.is_struct(kind) else "other"


def in_plain_layout(array: Any) -> Any:
    """Rewrites dictionaries, runs and string views, which the engines do not read."""
    import pyarrow as pa

    def plain(chunk: Any) -> Any:
        if pa.types.is_string_view(chunk.type):
            return chunk.cast(pa.large_string())
        if pa.types.is_dictionary(chunk.type):
            return plain(chunk.dictionary).take(chunk.indices)
        if pa.types.is_run_end_encoded(chunk.type):
            from pyarrow.compute import run_end_decode

            runs = pa.RunEndEncodedArray.from_arrays(chunk.run_ends, plain(chunk.values))
            return run_end_decode(runs.slice(chunk.offset, len(chunk)))
        return chunk

    return pa.chunked_array([plain(chunk) for chunk in array.chunks])


def nulls_of(array: Any) -> bytes:
    """Returns a byte for each row, which is 1 for a null, or no bytes if there is no null."""
    if not array.null_count:
        return b""
    flags = array.is_null().cast("uint8").combine_chunks()
    return bytes(flags.buffers()[1].slice(flags.offset, len(flags)))
