"""A response's repeated fields. They stay in the engine's columns until someone wants objects."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from ..context import Context
from ..engine.interface import Column, FaultCode
from ..errors import CallError
from .faults import operand_error, position_of_fault
from .operands import faults_of

# A batch explains this many bad rows. The rest have no message.
ROW_MESSAGES = 100

_REASONS = {code.value: code.name for code in FaultCode}
# Looking up an enum's member costs as much as the rest of locating an error.
_INVALID_NUMBER = FaultCode.INVALID_NUMBER


class ResultColumn:
    """Holds a text for each row, which is empty for a bad one."""

    def __init__(self, context: Context, column: Column, trim: bool = False) -> None:
        self.context = context
        self.column = context.arithmetic.trim_column(column) if trim else column

    def __len__(self) -> int:
        return len(self.column)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts())

    def texts(self) -> list[str]:
        return self.context.arithmetic.write_column(self.column)


class InexactFlags:
    def __init__(self, column: Column) -> None:
        self._column = column

    def __len__(self) -> int:
        return len(self._column)

    def __iter__(self) -> Iterator[bool]:
        return iter(memoryview(bytes(self)).cast("?"))

    def __bytes__(self) -> bytes:
        """Returns 1 or 0 for each row."""
        return self._column.inexact()


class RowError(NamedTuple):
    index: int  # type: ignore[assignment]  # The wire's name hides tuple.index.
    reason: str
    message: str
    # These two are empty and 0 where no field, or no character of it, is at fault.
    field: str
    position: int


# These are a field and a position in it, as in RowError.
Place = tuple[str, int]
# These are a request's field, its texts, whether they are read as dates, and what was read.
Operand = tuple[str, Sequence[str], bool, Column]


class RowErrors:
    """Holds a column's bad rows. One that is INVALID_NUMBER is put down to its first bad operand.

    Given any other and its FaultCode, `explain` returns its error. `locate` returns only that
    error's place, at far less cost.
    """

    def __init__(
        self,
        context: Context,
        column: Column,
        operands: Iterable[Operand],
        explain: Callable[[int, int], CallError],
        locate: Callable[[int, int], Place],
    ) -> None:
        self._column, self._locate = column, locate
        self._bad_operands = [
            (field, texts, is_date, read.fault_codes())
            for field, texts, is_date, read in operands
            if read.bad_rows
        ]
        self._messages = {}
        for row, code in islice(faults_of(column), ROW_MESSAGES):
            if code == _INVALID_NUMBER:
                field, text, is_date = self._bad_value(row)
                error = operand_error(code, text, field, context.limits, is_date)
            else:
                error = explain(row, code)
            self._messages[row] = error.message

    def __len__(self) -> int:
        return self._column.bad_rows

    def __iter__(self) -> Iterator[RowError]:
        for row, code in faults_of(self._column):
            place = self._locate_value(row) if code == _INVALID_NUMBER else self._locate(row, code)
            yield RowError(row, _REASONS[code], self._messages.get(row, ""), *place)

    def by_cause(self) -> dict[tuple[str, str, str, int], list[int]]:
        """Lists the rows that have each reason, message, field and position."""
        alike, locate, messages = defaultdict(list), self._locate, self._messages
        for row, code in faults_of(self._column):
            place = self._locate_value(row) if code == _INVALID_NUMBER else locate(row, code)
            alike[code, messages.get(row, ""), place].append(row)
        return {(_REASONS[code], text, *at): rows for (code, text, at), rows in alike.items()}

    def _bad_value(self, row: int) -> tuple[str, str, bool]:
        for field, texts, is_date, codes in self._bad_operands:
            # A column of one value serves every row.
            if codes[at := row % len(codes)]:
                return field, texts[at], is_date
        raise LookupError(row)

    def _locate_value(self, row: int) -> Place:
        field, text, is_date = self._bad_value(row)
        return field, 0 if is_date else self._position_in(text)

    @cached_property
    def _position_in(self) -> Callable[[str], int]:
        # The bad values of a column are mostly the same few.
        return lru_cache(position_of_fault)
