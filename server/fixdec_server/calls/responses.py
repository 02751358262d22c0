"""The responses of decimal.proto, field for field."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, overload

# A batch explains this many bad rows; the rest carry their index and reason alone.
_ROW_MESSAGES = 100


class Answer(NamedTuple):
    result: str
    inexact: bool


class Division(NamedTuple):
    quotient: str
    remainder: str


class Order(NamedTuple):
    order: int


class Shares(NamedTuple):
    shares: list[str]


class RowError(NamedTuple):
    index: int  # type: ignore[assignment]  # The wire's name hides tuple.index.
    reason: str
    message: str


class RowErrors(Sequence[RowError]):
    """Kept by field: a million RowErrors would stall the garbage collector for 200 ms at a time."""

    def __init__(self) -> None:
        self._indices: list[int] = []
        self._reasons: list[str] = []
        self._messages: list[str] = []

    @property
    def wants_message(self) -> bool:
        return len(self._indices) < _ROW_MESSAGES

    def add(self, index: int, reason: str, message: str = "") -> None:
        self._messages.append(message if self.wants_message else "")
        self._indices.append(index)
        self._reasons.append(reason)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, at: int) -> RowError: ...

    @overload
    def __getitem__(self, at: slice) -> list[RowError]: ...

    def __getitem__(self, at: int | slice) -> RowError | list[RowError]:
        if isinstance(at, slice):
            return list(map(RowError, self._indices[at], self._reasons[at], self._messages[at]))
        return RowError(self._indices[at], self._reasons[at], self._messages[at])

    def __iter__(self) -> Iterator[RowError]:
        return map(RowError, self._indices, self._reasons, self._messages)


class BatchRows(NamedTuple):
    results: list[str]
    remainders: list[str]
    inexact: list[bool]
    errors: RowErrors


class FormulaRows(NamedTuple):
    results: list[str]
    inexact: list[bool]
    errors: RowErrors
