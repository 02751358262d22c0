"""The reference engine's Buffers, which documents each method."""

import sys
from collections.abc import Sequence
from typing import cast

from .. import interface
from ..interface import EngineFault, FaultCode, Meter, Rounding
from ..protobuf import delimited_header
from . import limbs, operations
from .column import Column
from .number import Number, write


class ReferenceBuffers:
    def __init__(self, meter: Meter | None, /) -> None:
        self._meter = meter or Meter()

    def take_texts(self, message: bytes, start: int, stop: int, field: int, /) -> None:
        """Leaves every message to protobuf, which is faster than Python would be."""

    find_messages = take_texts

    def encode_column(self, column: interface.Column, field: int, /) -> bytes:
        self._meter.announce(cast(Column, column).written_digits)
        texts = []
        for row in cast(Column, column).rows:
            self._meter.check_cancelled()
            texts.append(write(row, False) if isinstance(row, Number) else "")
        return self.encode_texts(texts, field)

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

    def write_decimals(
        self, column: interface.Column, precision: int, scale: int, /
    ) -> tuple[bytes, bytes]:
        width = 16 if precision <= 38 else 32
        validity, values = bytearray(b"\xff" * ((len(column) + 7) // 8)), bytearray()
        for index, row in enumerate(cast(Column, column).rows):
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
