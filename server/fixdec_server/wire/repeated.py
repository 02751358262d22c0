"""Moves repeated fields between a message's bytes and the engine, with no Python object a row."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from fixdec.v1 import decimal_pb2
from fixdec_core.calls.rows import InexactFlags, ResultColumn, RowErrors
from fixdec_core.context import Context
from fixdec_core.engine import protobuf
from fixdec_core.formula.syntax.parser import MAX_VARIABLES

# Protobuf holds the GIL and cannot be cancelled, so it writes errors in pieces.
_PIECE_ROWS = 2_000
# A byte of the errors is held in a piece and in the response, which is about half a digit's memory.
_BYTES_A_DIGIT = 2


def take_columns(
    context: Context, message: bytes, numbers: Mapping[str, int]
) -> tuple[dict[str, Any], bytes] | None:
    """Takes out the fields with those names and numbers. Returns them, and the message's rest.

    Returns None for a message that protobuf must parse whole.
    """
    fields: dict[str, Any] = {}
    for name, number in numbers.items():
        found = (
            protobuf.take_columns(context.buffers, message, number, MAX_VARIABLES)
            if name == "columns"
            else protobuf.take_texts(context.buffers, message, number)
        )
        if found is None:
            return None
        fields[name], message = found
    return fields, message


def encode(context: Context, rows: Iterable[object], number: int) -> Iterator[bytes]:
    """Yields the bytes of one of a response's lists or maps."""
    if isinstance(rows, ResultColumn):
        yield context.buffers.encode_column(rows.column, number)
    elif isinstance(rows, list):
        yield context.buffers.encode_texts(rows, number)
    elif isinstance(rows, dict):
        for name, it in rows.items():
            pieces = [it.encode()] if isinstance(it, str) else encode(context, it, protobuf.VALUES)
            yield from protobuf.map_entry(number, name, b"".join(pieces))
    elif isinstance(rows, InexactFlags) and rows:
        yield protobuf.delimited_header(number, len(rows)) + bytes(rows)
    elif isinstance(rows, RowErrors):
        errors, size = iter(rows), 0
        while piece := list(islice(errors, _PIECE_ROWS)):
            context.meter.announce(size // _BYTES_A_DIGIT)
            entries = (decimal_pb2.RowError(**it._asdict()).SerializeToString() for it in piece)
            encoded = b"".join([protobuf.delimited_header(number, len(it)) + it for it in entries])
            size += len(encoded)
            yield encoded
