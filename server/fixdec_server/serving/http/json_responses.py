"""Writes a response in protobuf's JSON form, with the fields that hold their defaults."""

import io
import json
from functools import cache
from typing import Any

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from ...engine.interface import Meter
from .schema import is_repeated

_PIECE_ROWS = 2_000
# Beyond its text, a row takes about the memory of this many digits, parsed and then as JSON.
_DIGITS_PER_ROW = 4


@cache
def _names(descriptor: Descriptor) -> list[tuple[str, str]]:
    return [(field.json_name, field.name) for field in descriptor.fields]


def _members(message: Message) -> dict[str, Any]:
    """Returns every field by its JSON name. The calls set all of a response's optional fields."""
    return {key: getattr(message, name) for key, name in _names(message.DESCRIPTOR)}


_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=_members).encode


class ResponseWriter:
    """Turns the protobuf encoding of one type of message into a line of JSON."""

    def __init__(self, descriptor: Descriptor) -> None:
        self._type = GetMessageClass(descriptor)
        self._has_columns = all(map(is_repeated, descriptor.fields))

    def to_json(self, encoded: bytes, meter: Meter) -> bytes:
        """Returns the JSON. Raises whatever the meter does."""
        meter.announce(len(encoded))
        members = _members(self._type.FromString(encoded))
        if not self._has_columns:
            return f"{_encode(members)}\n".encode()

        meter.announce(len(encoded) + _DIGITS_PER_ROW * sum(map(len, members.values())))
        output = io.BytesIO()
        for index, (name, rows) in enumerate(members.items()):
            output.write(f'{", " if index else "{"}"{name}": ['.encode())
            # The encoder holds the GIL and cannot be cancelled, so it is given a piece at a time.
            for start in range(0, len(rows), _PIECE_ROWS):
                if start:
                    meter.check_cancelled()
                    output.write(b", ")
                output.write(_encode(rows[start : start + _PIECE_ROWS])[1:-1].encode())
            output.write(b"]")
        output.write(b"}\n")
        return output.getvalue()
