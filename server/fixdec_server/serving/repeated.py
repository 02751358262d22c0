"""Moves repeated fields between a message's bytes and the engine, with no Python object for a row.

Reading here accepts only what every protobuf parser reads alike. For anything else it returns None,
and protobuf then parses the whole message.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from fixdec.v1 import decimal_pb2

from ..calls.context import Context
from ..calls.rows import InexactFlags, ResultColumn, RowErrors
from ..engine.columns import PackedTexts
from ..engine.interface import delimited_header
from ..formula import MAX_VARIABLES

# These are the field numbers in a map's entry, and of the values in a Column.
_KEY, _VALUE, _VALUES = 1, 2, 1
# Protobuf holds the GIL and cannot be cancelled, so it writes errors in pieces.
_PIECE_ROWS = 2_000


def take_columns(
    context: Context, message: bytes, numbers: Mapping[str, int]
) -> tuple[dict[str, Any], bytes] | None:
    """Takes out the fields with those names and numbers. Returns them, and the message's rest."""
    fields: dict[str, Any] = {}
    for name, number in numbers.items():
        is_map = name == "columns"
        found = _split(context, message, number, is_text=not is_map)
        if found is None:
            return None
        entries, message = found
        fields[name] = _column_map(context, entries) if is_map else entries
        if fields[name] is None:
            return None
    return fields, message


def _split(
    context: Context, message: bytes, number: int, is_text: bool
) -> tuple[PackedTexts, bytes] | None:
    parts = context.arithmetic.split_field(message, number, is_text)
    return parts and (PackedTexts(parts[0], parts[1]), parts[2])


def _column_map(context: Context, entries: PackedTexts) -> dict[str, PackedTexts] | None:
    if len(entries) > MAX_VARIABLES:
        return None
    columns = {}
    for index in range(len(entries)):
        context.meter.check_cancelled()
        value = _split(context, entries.entry(index), _VALUE, is_text=False)
        key = value and _split(context, value[1], _KEY, is_text=True)
        if not value or not key or len(value[0]) != 1 or len(key[0]) != 1 or key[1]:
            return None
        texts = _split(context, value[0].entry(0), _VALUES, is_text=True)
        if not texts or texts[1]:
            return None
        columns[key[0][0]] = texts[0]
    return columns


def encode(context: Context, rows: Sequence[object], number: int) -> Iterator[bytes]:
    """Yields the bytes of one of a response's repeated fields."""
    if isinstance(rows, ResultColumn):
        yield rows.encode(number)
    elif isinstance(rows, InexactFlags) and rows:
        yield delimited_header(number, len(rows)) + bytes(rows)
    elif isinstance(rows, RowErrors):
        errors = iter(rows)
        while piece := list(islice(errors, _PIECE_ROWS)):
            context.meter.check_cancelled()
            entries = (
                decimal_pb2.RowError(index=index, reason=reason, message=text).SerializeToString()
                for index, reason, text in piece
            )
            yield b"".join([delimited_header(number, len(entry)) + entry for entry in entries])
