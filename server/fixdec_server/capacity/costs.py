"""Estimates a heavy call's memory in bytes, a little above the peaks measured on the kernel."""

from fixdec_core.formula.syntax.parser import MAX_CHARACTERS
from fixdec_core.limits import Limits

# A message exists in gRPC's buffers and as Python bytes.
PER_WIRE_BYTE = 2
# This is for each digit of a step's operands and result together.
PER_DIGIT = 8
# Parsing copies a message: into protobuf's arena and then into strings, or into packed columns.
PER_PARSED_BYTE = 5

# A value has an offset, and a place in an engine's column.
_PER_VALUE = 48
# A row has a place in the results, and may have an error, which the response holds twice.
_PER_ROW = 100
# A short call of a function such as pmt becomes dozens of steps and instructions.
_PER_FORMULA_CHARACTER = 1_300

# An entry that protobuf parses may be two bytes on the wire, in an array that doubles.
_PER_PARSED_ENTRY = 64
_PRINTABLE = bytes(range(0x20, 0x7F))
_PIECE_BYTES = 2 << 20


def of_request(column_lengths: list[int], expression: str, limits: Limits) -> int:
    """Estimates all but the message and the digits, which the engine announces as it goes."""
    # What is past a limit is never read, and its refusal should name that limit, not memory.
    lengths = [length for length in column_lengths if length <= limits.max_rows]
    return (
        _PER_VALUE * sum(lengths)
        + _PER_ROW * max(lengths, default=0)
        + _PER_FORMULA_CHARACTER * min(len(expression), MAX_CHARACTERS)
    )


def of_parsed_entries(message: bytes) -> int:
    """Estimates what protobuf takes for the repeated fields that the engine did not take out."""
    most = len(message) // 2
    if len(message) > _PIECE_BYTES:
        # Our repeated fields have numbers below 4, so each entry starts with an unprintable byte.
        pieces = (message[at : at + _PIECE_BYTES] for at in range(0, len(message), _PIECE_BYTES))
        most = min(most, sum(len(piece.translate(None, _PRINTABLE)) for piece in pieces))
    return _PER_PARSED_ENTRY * most
