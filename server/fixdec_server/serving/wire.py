"""Protobuf messages to calls and back."""

from collections.abc import Callable
from typing import Any

from google.protobuf.message import DecodeError, Message
from google.protobuf.message_factory import GetMessageClass

from fixdec.v1 import decimal_pb2

from ..calls import CALLS
from ..calls.context import Context
from ..engine.interface import Precision
from ..errors import CallError, Reason
from . import costs

SERVICE = decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"]
_PIECE_ROWS = 2_000

Fields = dict[str, Any]


class Method:
    def __init__(self, name: str) -> None:
        descriptor = SERVICE.methods_by_name[name]
        self.name = name
        self._call = CALLS[name]
        self._request_type = GetMessageClass(descriptor.input_type)
        self._response_type = GetMessageClass(descriptor.output_type)
        self._repeated = [field.name for field in descriptor.input_type.fields if field.is_repeated]
        self.has_columns = bool(self._repeated)
        self._returns_columns = all(field.is_repeated for field in descriptor.output_type.fields)

    def decode(
        self, context: Context, message: bytes, reserve: Callable[[int], None] | None = None
    ) -> Fields:
        """Parses a request. `reserve` hears the bytes of memory needed, before each stage."""
        if reserve:
            reserve(costs.of_parsing(self.has_columns, message))
        try:
            fields = fields_of(self._request_type.FromString(message))
        except DecodeError:
            cause = (
                f"the message is not a valid {self.name}Request;"
                " encode it as protobuf, with its strings in UTF-8"
            )
            raise CallError(Reason.INVALID_REQUEST, cause) from None
        if reserve:
            lengths, formula = self._column_lengths(fields), fields.get("expression", "")
            reserve(costs.of_request(len(message), lengths, formula, context.limits))
        return fields

    def _column_lengths(self, fields: Fields) -> list[int]:
        """The entries of each repeated field, and of each column inside one."""
        columns = [fields.get(name, ()) for name in self._repeated]
        return list(map(len, [*columns, *fields.get("columns", {}).values()]))

    def answer(self, context: Context, fields: Fields) -> bytes:
        """Returns the encoded response. Raises CallError, or whatever the context's meter does."""
        values = self._call(context, **fields)
        if not self._returns_columns:
            return self._response_type(**values._asdict()).SerializeToString()

        response = self._response_type()
        for name, rows in values._asdict().items():
            # In pieces, since protobuf holds the GIL and cannot be cancelled.
            for start in range(0, len(rows), _PIECE_ROWS):
                if start:
                    context.meter.check_cancelled()
                piece = rows[start : start + _PIECE_ROWS]
                if name == "errors":
                    piece = [
                        decimal_pb2.RowError(index=i, reason=r, message=m) for i, r, m in piece
                    ]
                getattr(response, name).extend(piece)
        return response.SerializeToString()


def fields_of(request: Message) -> Fields:
    """The fields that are set. Repeated ones stay inside the message, uncopied."""
    fields = {field.name: value for field, value in request.ListFields()}
    if "rounding" in request.DESCRIPTOR.fields_by_name:
        fields["precision"] = Precision(
            fields.pop("scale", None), fields.pop("rounding", 0), fields.pop("trim", False)
        )
    if "variables" in fields:
        # A protobuf map would invent an entry for each unknown name that is looked up.
        fields["variables"] = dict(fields["variables"])
    elif "columns" in fields:
        fields["columns"] = {name: column.values for name, column in fields["columns"].items()}
    return fields


METHODS = {name: Method(name) for name in CALLS}
