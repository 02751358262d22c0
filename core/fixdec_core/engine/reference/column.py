"""Rows of numbers and faults."""

from ..interface import FaultCode
from .number import Number

Row = Number | FaultCode


class Column:
    def __init__(self, rows: list[Row], inexact: list[bool] | None = None) -> None:
        self.rows = rows
        self.numbers = [row for row in rows if isinstance(row, Number)]
        self.digits = self.most_digits = sum(number.digits for number in self.numbers)
        self.written_digits = sum(number.written_digits for number in self.numbers)
        self.written_scale = max((number.scale for number in self.numbers), default=0)
        self.bad_rows = len(rows) - len(self.numbers)
        self.scale = max((number.scale for number in self.numbers if number.sign), default=0)
        self.magnitude = max([0, *(number.magnitude for number in self.numbers)])
        self.first_negative = next(
            (i for i, row in enumerate(rows) if isinstance(row, Number) and row.sign < 0), None
        )
        self._inexact = inexact or [False] * len(rows)

    def __len__(self) -> int:
        return len(self.rows)

    def fault_codes(self) -> bytes:
        return bytes(row if isinstance(row, FaultCode) else 0 for row in self.rows)

    def failed_instruction(self, row: int, /) -> int:
        return -1

    def inexact(self) -> bytes:
        return bytes(self._inexact)


def paired_rows(a: Column, b: Column) -> list[tuple[Row, Row]]:
    left = a.rows * len(b) if len(a) == 1 else a.rows
    right = b.rows * len(left) if len(b) == 1 else b.rows
    return list(zip(left, right, strict=True))
