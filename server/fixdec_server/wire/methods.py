"""Turns a request's bytes into a call, and its answer into a response's bytes."""

from collections.abc import Callable, Sequence
from typing import Any

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import DecodeError
from google.protobuf.message_factory import GetMessageClass

from fixdec.v1 import decimal_pb2
from fixdec_core.calls import CALLS
from fixdec_core.context import Context
from fixdec_core.engine.interface import Precision
from fixdec_core.errors import CallError, Reason

from ..capacity import costs
from . import repeated
from .schema import is_repeated

SERVICE = decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"]
_PIECE_ROWS = 20_000
_LONG_CHARACTERS = 100_000

Fields = dict[str, Any]


class Method:
    def __init__(self, name: str) -> None:
        descriptor = SERVICE.methods_by_name[name]
        self.name = name
        self._call = CALLS[name]
        self._request_type = GetMessageClass(descriptor.input_type)
        self._response_type = GetMessageClass(descriptor.output_type)
        self._has_precision = "rounding" in descriptor.input_type.fields_by_name
        self._columns = _repeated_fields(descriptor.input_type)
        self._has_variables = self._columns.pop("variables", None) is not None
        self._result_columns = _repeated_fields(descriptor.output_type)

    def decode(
        self, context: Context, message: bytes, reserve: Callable[[int], None] | None = None
    ) -> Fields:
        """Parses a request. `reserve` hears all the memory that it needs, before each stage."""
        memory = costs.PER_PARSED_BYTE * len(message)
        if reserve:
            reserve(memory)
        taken = repeated.take_columns(context, message, self._columns) if self._columns else None
        if reserve and not taken and (self._columns or self._has_variables):
            memory += costs.of_parsed_entries(message)
            reserve(memory)
        columns, rest = taken or ({}, message)
        fields = self._parse(rest) | columns
        if reserve:
            reserve(memory + self._memory_for(context, fields))
        if self._columns and not taken:
            self._copy_columns(context, fields)
        return fields

    def answer(self, context: Context, fields: Fields) -> bytes:
        """Returns the encoded response. Raises CallError, or whatever the context's meter does."""
        if self._has_precision:
            fields["precision"] = Precision(
                fields.pop("scale", None), fields.pop("rounding", 0), fields.pop("trim", False)
            )
        return self._encode(context, self._call(context, **fields))

    def _encode(self, context: Context, values: Any) -> bytes:
        if isinstance(values[0], str) and len(values[0]) > _LONG_CHARACTERS:
            # Protobuf would copy field 1 three times, and small calls would wait for the GIL.
            rest = self._encode(context, type(values)("", *values[1:]))
            return b"".join([context.buffers.encode_texts([values[0]], 1), rest])
        if not self._result_columns:
            return self._response_type(**values._asdict()).SerializeToString()
        pieces: list[bytes] = []
        for name, number in self._result_columns.items():
            pieces += repeated.encode(context, getattr(values, name), number)
        return b"".join(pieces)

    def _parse(self, message: bytes) -> Fields:
        """Returns the fields that are set. Repeated ones stay inside the message, uncopied."""
        try:
            request = self._request_type.FromString(message)
        except DecodeError:
            cause = (
                f"the message is not a valid {self.name}Request;"
                " encode it as protobuf, with its strings in UTF-8"
            )
            raise CallError(Reason.INVALID_REQUEST, cause) from None
        fields = {field.name: value for field, value in request.ListFields()}
        if variables := fields.get("variables"):
            # A protobuf map would invent an entry for each unknown name that is looked up.
            fields["variables"] = {name: variables[name] for name in variables}
        if "columns" in fields:
            fields["columns"] = {name: column.values for name, column in fields["columns"].items()}
        return fields

    def _memory_for(self, context: Context, fields: Fields) -> int:
        lengths = list(map(len, self._columns_of(fields).values()))
        return costs.of_request(
            lengths, fields.get("expression") or fields.get("sheet", ""), context.limits
        )

    def _columns_of(self, fields: Fields) -> Fields:
        """Returns each repeated string field, or each column of the map, by name."""
        if "columns" in self._columns:
            return dict(fields.get("columns", {}))
        return {name: fields[name] for name in self._columns if name in fields}

    def _copy_columns(self, context: Context, fields: Fields) -> None:
        """Replaces protobuf's own containers, which an engine cannot read, by lists."""
        holder = fields.get("columns", fields)
        for name, values in self._columns_of(fields).items():
            # A column with too many rows is refused by its length alone.
            if len(values) <= context.limits.max_rows:
                holder[name] = _as_list(context, values)


def _as_list(context: Context, values: Sequence[str]) -> list[str]:
    # Slicing is the fastest way out of a repeated protobuf field, but it holds the GIL.
    texts: list[str] = []
    for start in range(0, len(values), _PIECE_ROWS):
        context.meter.check_cancelled()
        texts += values[start : start + _PIECE_ROWS]
    return texts


def _repeated_fields(message: Descriptor) -> dict[str, int]:
    """Returns the numbers of the lists and maps, by name."""
    return {field.name: field.number for field in message.fields if is_repeated(field)}


METHODS = {name: Method(name) for name in CALLS}
PATHS = {f"/{SERVICE.full_name}/{name}": method for name, method in METHODS.items()}
