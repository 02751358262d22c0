"""Turns a call's fields into a request's bytes, and a response's bytes into its fields."""

import re
from types import SimpleNamespace
from typing import Any

from fixdec.v1 import decimal_pb2
from fixdec_core.engine import protobuf

from .._calls import Fields
from .._columns.engine import buffers, results_from
from .._columns.reading import in_wire_form

_SURROGATE = re.compile("[\ud800-\udfff]")
# This is the number of `results` in the responses of both Batch and EvaluateBatch.
_RESULTS = 1


def encode_request(method: str, fields: Fields) -> bytes:
    try:
        return _encode(method, fields)
    except ValueError:
        return _encode(method, _encodable(fields))


def decode_response(method: str, message: bytes) -> Any:
    """Returns the response. A batch's results become the engine's column, as in this process."""
    parse = getattr(decimal_pb2, f"{method}Response").FromString
    if method not in ("Batch", "EvaluateBatch"):
        return parse(message)
    taken = protobuf.take_texts(buffers(), message, _RESULTS)
    rest = parse(taken[1] if taken else message)
    fields = {field.name: getattr(rest, field.name) for field in rest.DESCRIPTOR.fields}
    fields["results"] = results_from(taken[0] if taken else rest.results[:])
    return SimpleNamespace(**fields)


def _encode(method: str, fields: Fields) -> bytes:
    """Leaves single values to protobuf, and columns to the engine, which is quicker with them."""
    request_type = getattr(decimal_pb2, f"{method}Request")
    descriptors = request_type.DESCRIPTOR.fields_by_name
    singles: Fields = {}
    pieces: list[bytes] = []
    for name, value in fields.items():
        if name == "precision":
            singles |= value._asdict()
        elif name == "columns":
            for key, texts in value.items():
                column = _encode_column(texts, protobuf.VALUES)
                pieces += protobuf.map_entry(descriptors[name].number, key, column)
        elif isinstance(value, list) or hasattr(value, "as_texts"):
            pieces.append(_encode_column(value, descriptors[name].number))
        else:
            singles[name] = value
    return b"".join([request_type(**singles).SerializeToString(), *pieces])


def _encode_column(texts: Any, number: int) -> bytes:
    return buffers().encode_texts(in_wire_form(texts), number)


def _encodable(value: Any) -> Any:
    """Replaces lone surrogates, which UTF-8 cannot carry, by a character that is as invalid.

    The server then reports the same reason, field and position as a call in this process would.
    """
    if isinstance(value, str):
        return _SURROGATE.sub("\N{REPLACEMENT CHARACTER}", value)
    if isinstance(value, dict):
        return {_encodable(key): _encodable(item) for key, item in value.items()}
    return list(map(_encodable, value)) if isinstance(value, list) else value
