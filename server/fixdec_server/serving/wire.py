"""Protobuf messages to calls and back."""

from collections.abc import Mapping
from typing import Any

from google.protobuf.message import DecodeError, Message
from google.protobuf.message_factory import GetMessageClass

from fixdec.v1 import decimal_pb2

from ..calls import CALLS
from ..calls.context import Context
from ..errors import CallError, Reason

SERVICE = decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"]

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

    def decode(self, message: bytes) -> Fields:
        try:
            return fields_of(self._request_type.FromString(message))
        except DecodeError:
            cause = (
                f"the message is not a valid {self.name}Request;"
                " encode it as protobuf, with its strings in UTF-8"
            )
            raise CallError(Reason.INVALID_REQUEST, cause) from None

    def count_values(self, fields: Fields) -> int:
        """The entries of all repeated fields, those of every column included."""
        columns: Mapping[str, Any] = fields.get("columns", {})
        entries = sum(len(fields.get(name, ())) for name in self._repeated)
        return entries + sum(map(len, columns.values()))

    def answer(self, context: Context, fields: Fields) -> Message:
        """Raises CallError, or whatever the context's meter does."""
        values = self._call(context, **fields)._asdict()
        errors = values.pop("errors", ())
        response: Any = self._response_type(**values)
        for index, reason, message in errors:
            if context.meter:
                context.meter(0)
            response.errors.add(index=index, reason=reason, message=message)
        return response  # type: ignore[no-any-return]


def fields_of(request: Message) -> Fields:
    """The fields that are set. Repeated ones stay inside the message, uncopied."""
    fields = {field.name: value for field, value in request.ListFields()}
    if "variables" in fields:
        # A protobuf map would invent an entry for each unknown name that is looked up.
        fields["variables"] = dict(fields["variables"])
    elif "columns" in fields:
        fields["columns"] = {name: column.values for name, column in fields["columns"].items()}
    return fields


METHODS = {name: Method(name) for name in CALLS}
