"""A call whose request and response are JSON."""

from collections.abc import Callable

from ...calls.context import Context
from ..wire import SERVICE, Fields, Method
from .json_requests import RequestReader
from .json_responses import ResponseWriter

# A byte is held as the body, as text, in a string and twice as protobuf. One wide character makes
# Python store the whole text, and its own string, at four bytes a character.
_MEMORY_PER_BYTE = 12
# A value is a Python object, a place in a list and an entry of a repeated field.
_MEMORY_PER_VALUE = 100


def memory_to_read(body: bytes) -> int:
    """Returns the most bytes of memory that turning this JSON into protobuf can take."""
    return _MEMORY_PER_BYTE * len(body) + _MEMORY_PER_VALUE * body.count(b",")


class JsonMethod(Method):
    """Converts around the protobuf method, on its thread and within its share of the budget."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        descriptor = SERVICE.methods_by_name[name]
        self._reader = RequestReader(descriptor.input_type)
        self._writer = ResponseWriter(descriptor.output_type)

    def decode(
        self, context: Context, message: bytes, reserve: Callable[[int], None] | None = None
    ) -> Fields:
        if reserve:
            reserve(memory_to_read(message))
        return super().decode(context, self._reader.to_protobuf(message), reserve)

    def answer(self, context: Context, fields: Fields) -> bytes:
        return self._writer.to_json(super().answer(context, fields), context.meter)
