"""Writes rows as the bytes of a protobuf field, or as the buffers of an Arrow decimal array."""

import sys
from collections.abc import Iterable, Sequence

from ..interface import EngineFault, FaultCode, Meter, Rounding, delimited_header
from . import limbs, operations
from .column import Row
from .number import Number


def encode_texts(texts: Iterable[str], field: int, meter: Meter) -> bytes:
    encoded = bytearray()
    for text in texts:
        meter.check_cancelled()
        entry = text.encode()
        encoded += delimited_header(field, len(entry)) + entry
    return bytes(encoded)


def write_decimals(rows: Sequence[Row], precision: int, scale: int) -> tuple[bytes, bytes]:
    width = 16 if precision <= 38 else 32
    validity, values = bytearray(b"\xff" * ((len(rows) + 7) // 8)), bytearray()
    for index, row in enumerate(rows):
        coefficient = 0
        if not isinstance(row, Number):
            validity[index // 8] ^= 1 << index % 8
        elif row.sign:
            if row.magnitude + scale > precision:
                raise EngineFault(FaultCode.RESULT_TOO_LARGE, index)
            aligned, inexact = operations.rescale(row, scale, Rounding.DOWN)
            if inexact:
                raise EngineFault(FaultCode.RESULT_TOO_LARGE, index)
            coefficient = row.sign * int(limbs.to_digits(aligned.aligned(scale)))
        values += coefficient.to_bytes(width, sys.byteorder, signed=True)
    return bytes(validity), bytes(values)
