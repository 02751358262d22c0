"""Estimates of a heavy call's memory in bytes, a little above the peaks measured on the kernel."""

from ..formula.parser import MAX_CHARACTERS
from ..limits import Limits

# A message exists in gRPC's buffers and as Python bytes.
PER_WIRE_BYTE = 2
# Of a step's operands and result together.
PER_DIGIT = 8

# Parsing copies a message into protobuf's arena, and then into strings.
_PER_PARSED_BYTE = 5
# An entry of a repeated field, which may be two bytes on the wire, in an array that doubles.
_PER_ENTRY = 64
# A row's result, or its error, as Python objects and in the response.
_PER_ROW = 280
_PER_FORMULA_CHARACTER = 200

_PRINTABLE = bytes(range(0x20, 0x7F))
_PIECE_BYTES = 2 << 20


def of_parsing(has_columns: bool, message: bytes) -> int:
    entries = _most_entries(message) if has_columns else 0
    return _PER_PARSED_BYTE * len(message) + _PER_ENTRY * entries


def of_request(
    message_bytes: int, column_lengths: list[int], expression: str, limits: Limits
) -> int:
    """All but the digits, which the engine announces as it goes."""
    # What is past a limit is never read, and its refusal should name that limit, not memory.
    lengths = [n for n in column_lengths if n <= limits.max_rows]
    formula = min(len(expression), MAX_CHARACTERS)
    return (
        _PER_PARSED_BYTE * message_bytes
        + _PER_ENTRY * sum(lengths)
        + _PER_ROW * max(lengths, default=0)
        + _PER_FORMULA_CHARACTER * formula
    )


def _most_entries(message: bytes) -> int:
    most = len(message) // 2
    if len(message) <= _PIECE_BYTES:
        return most
    # Our repeated fields have numbers below 4, so each entry starts with an unprintable byte.
    pieces = (message[at : at + _PIECE_BYTES] for at in range(0, len(message), _PIECE_BYTES))
    return min(most, sum(len(piece.translate(None, _PRINTABLE)) for piece in pieces))
