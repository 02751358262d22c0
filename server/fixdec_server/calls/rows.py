"""A response's repeated fields. They stay in the engine's columns until someone wants objects."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar, overload

from ..engine.interface import Arithmetic, Column, FaultCode
from .operands import faults_of

# A batch explains this many bad rows. The rest carry their index and reason alone.
ROW_MESSAGES = 100

_REASONS = {code.value: code.name for code in FaultCode}

T = TypeVar("T")


class _Rows(Sequence[T]):
    """Acts as a list, which is made when it is first indexed."""

    @abstractmethod
    def __iter__(self) -> Iterator[T]: ...

    @cached_property
    def _list(self) -> list[T]:
        return list(iter(self))

    @overload
    def __getitem__(self, at: int) -> T: ...

    @overload
    def __getitem__(self, at: slice) -> list[T]: ...

    def __getitem__(self, at: int | slice) -> T | list[T]:
        return self._list[at]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._list == list(other)

    def __repr__(self) -> str:
        return repr(self._list)


class ResultColumn(_Rows[str]):
    """Holds a text for each row, which is empty for a bad one."""

    def __init__(self, arithmetic: Arithmetic, column: Column, trim: bool = False) -> None:
        self._arithmetic = arithmetic
        self.column = arithmetic.trim_column(column) if trim else column

    def __len__(self) -> int:
        return len(self.column)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts())

    def texts(self) -> list[str]:
        return self._arithmetic.write_column(self.column)

    def encode(self, field: int) -> bytes:
        """Returns the bytes of the repeated protobuf field with that number."""
        return self._arithmetic.encode_column(self.column, field)

    def decimals(self, precision: int, scale: int) -> tuple[bytes, bytes]:
        """Returns the buffers of an Arrow array, as `Arithmetic.write_decimals` does."""
        return self._arithmetic.write_decimals(self.column, precision, scale)


class InexactFlags(_Rows[bool]):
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


class RowErrors(_Rows[RowError]):
    """Holds a column's bad rows. `explain` gives the message for a row and its FaultCode."""

    def __init__(self, column: Column, explain: Callable[[int, int], str]) -> None:
        self._column = column
        first = islice(faults_of(column), ROW_MESSAGES)
        self.messages = {row: explain(row, code) for row, code in first}

    def __len__(self) -> int:
        return self._column.bad_rows

    def __iter__(self) -> Iterator[RowError]:
        for row, code in faults_of(self._column):
            yield RowError(row, _REASONS[code], self.messages.get(row, ""))
