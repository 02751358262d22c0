"""A call whose request and response are JSON."""

from collections.abc import Callable
from typing import Any

from fixdec_core.context import Context

from .json_requests import request_reader
from .json_responses import to_json
from .methods import SERVICE, Fields, Method

# A byte is held as the body, as text and in a string. One wide character makes Python store the
# whole text, and its own string, at four bytes a character.
_MEMORY_PER_BYTE = 12
# A value is a Python object and a place in a list.
_MEMORY_PER_VALUE = 100


def memory_to_read(body: bytes) -> int:
    """Returns the most bytes of memory that reading this JSON can take."""
    return _MEMORY_PER_BYTE * len(body) + _MEMORY_PER_VALUE * body.count(b",")


class JsonMethod(Method):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._read = request_reader(SERVICE.methods_by_name[name].input_type)

    def decode(
        self, context: Context, message: bytes, reserve: Callable[[int], None] | None = None
    ) -> Fields:
        if reserve:
            reserve(memory := memory_to_read(message))
        fields = self._read(message)
        if "columns" in fields:
            fields["columns"] = {key: it.get("values", []) for key, it in fields["columns"].items()}
        if reserve:
            reserve(memory + self._memory_for(context, fields))
        return fields

    def _encode(self, context: Context, values: Any) -> bytes:
        return to_json(values, context.meter)
