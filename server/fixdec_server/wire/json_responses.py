"""Writes a response in protobuf's JSON form, with the fields that hold their defaults."""

import io
import json
from collections.abc import Iterable
from itertools import islice
from typing import Any

from fixdec_core.calls.rows import ResultColumn, RowErrors
from fixdec_core.engine.interface import Meter

_PIECE_ROWS = 2_000
# Beyond its text, a row takes the memory of about this many digits while it is a Python string.
_DIGITS_PER_ROW = 8

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def to_json(response: Any, meter: Meter) -> bytes:
    """Returns a line of JSON. Raises whatever the meter does."""
    # Each field's name is one word, and so is its JSON name too.
    members = response._asdict()
    if isinstance(response[0], str | int):
        return f"{_encode(members)}\n".encode()
    for name in members.keys() & {"columns", "groups"}:
        members[name] = {key: {"values": column} for key, column in members[name].items()}
    output = io.BytesIO()
    _write_object(output, members, meter)
    output.write(b"\n")
    return output.getvalue()


def _write_object(output: io.BytesIO, members: dict[str, Any], meter: Meter) -> None:
    output.write(b"{")
    for index, (name, value) in enumerate(members.items()):
        output.write(f"{', ' if index else ''}{_encode(name)}: ".encode())
        if isinstance(value, str):
            output.write(_encode(value).encode())
        elif isinstance(value, dict):
            _write_object(output, value, meter)
        else:
            _write_array(output, value, meter)
    output.write(b"}")


def _write_array(output: io.BytesIO, items: Iterable[object], meter: Meter) -> None:
    """Gives the encoder a piece at a time, since it holds the GIL and cannot be cancelled."""
    if isinstance(items, ResultColumn):
        meter.announce(output.tell() + items.column.most_digits + _DIGITS_PER_ROW * len(items))
    elif isinstance(items, RowErrors):
        items = (error._asdict() for error in items)
    output.write(b"[")
    remaining, separator = iter(items), ""
    while piece := list(islice(remaining, _PIECE_ROWS)):
        meter.announce(output.tell() // 2)
        output.write(f"{separator}{_encode(piece)[1:-1]}".encode())
        separator = ", "
    output.write(b"]")
