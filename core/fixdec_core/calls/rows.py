"""A response's repeated fields. They stay in the engine's columns until someone wants objects."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from ..context import Context
from ..engine.interface import Column, FaultCode
from ..errors import CallError
from .operands import faults_of

# A batch explains this many bad rows. The rest have no message.
ROW_MESSAGES = 100

_REASONS = {code.value: code.name for code in FaultCode}

T = TypeVar("T")


class _LazyList(Sequence[T]):
    """Acts as a list, which is made when it is first indexed."""

    @abstractmethod
    def __iter__(self) -> Iterator[T]: ...

    @cached_property
    def _list(self) -> list[T]:
        return list(iter(self))

    def __getitem__(self, at: Any) -> Any:
        return self._list[at]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._list == list(other)


class ResultColumn(_LazyList[str]):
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


class InexactFlags(_LazyList[bool]):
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


Place = tuple[str, int]


class RowErrors(_LazyList[RowError]):
    """Holds a column's bad rows.

    Given a row and its FaultCode, `explain` returns its error. `locate` returns only that error's
    field and position, at far less cost.
    """

    def __init__(
        self,
        column: Column,
        explain: Callable[[int, int], CallError],
        locate: Callable[[int, int], Place],
    ) -> None:
        self._column, self._locate = column, locate
        first = islice(faults_of(column), ROW_MESSAGES)
        self._messages = {row: explain(row, code).message for row, code in first}

    def __len__(self) -> int:
        return self._column.bad_rows

    def __iter__(self) -> Iterator[RowError]:
        for row, code in faults_of(self._column):
            message = self._messages.get(row, "")
            yield RowError(row, _REASONS[code], message, *self._locate(row, code))

    def by_cause(self) -> dict[tuple[str, str, str, int], list[int]]:
        """Lists the rows that have each reason, message, field and position."""
        alike, locate, messages = defaultdict(list), self._locate, self._messages
        for row, code in faults_of(self._column):
            alike[code, messages.get(row, ""), locate(row, code)].append(row)
        return {(_REASONS[code], text, *at): rows for (code, text, at), rows in alike.items()}
