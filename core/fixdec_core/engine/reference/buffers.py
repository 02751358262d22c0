"""Adds the methods of Buffers, which documents each, to the reference engine."""

import sys
from collections.abc import Sequence

from ..interface import EngineFault, FaultCode, Rounding
from ..protobuf import delimited_header
from . import limbs, operations
from .arithmetic import ReferenceArithmetic
from .column import Column
from .number import Number


class ReferenceImplementation(ReferenceArithmetic):
    def split_field(self, message: bytes, start: int, stop: int, field: int, is_text: bool) -> None:
        """Leaves every message to protobuf, which is faster than Python would be."""

    def encode_column(self, column: Column, field: int, /) -> bytes:
        return self.encode_texts(self.write_column(column), field)

    def encode_texts(self, texts: Sequence[str], field: int, /) -> bytes:
        encoded = bytearray()
        for text in texts:
            self._meter.check_cancelled()
            entry = text.encode()
            encoded += delimited_header(field, len(entry)) + entry
        return bytes(encoded)

    def measure_texts(self, texts: Sequence[object], /) -> int | None:
        lengths = [len(text) for text in texts if isinstance(text, str)]
        return sum(lengths) if len(lengths) == len(texts) else None

    def number_texts(self, texts: Sequence[str], /) -> None:
        return None

    def write_decimals(self, column: Column, precision: int, scale: int, /) -> tuple[bytes, bytes]:
        width = 16 if precision <= 38 else 32
        validity, values = bytearray(b"\xff" * ((len(column) + 7) // 8)), bytearray()
        for index, row in enumerate(column.rows):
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
