"""What calls return."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import overload

from ._errors import FixdecError


@dataclass(frozen=True, slots=True, repr=False)
class Result:
    """An answer: `str(result)` is its digits. It can be the operand of another call."""

    _text: str
    inexact: bool = False

    @property
    def decimal(self) -> Decimal:
        """The same value and scale, whatever the precision of the decimal context."""
        return Decimal(self._text)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Result({self._text!r}{', inexact=True' if self.inexact else ''})"


@dataclass(frozen=True)
class BatchResult(Sequence[Result]):
    """A Result for each row. Reaching a bad row, by index or in a loop, raises that row's error.

    For bulk use, `texts`, `inexact` and (for divmod) `remainders` have one entry a row, empty or
    false for a bad one. `errors` maps the index of each bad row to its error.
    """

    texts: list[str]
    inexact: list[bool]
    remainders: list[str]
    errors: dict[int, FixdecError]

    def __len__(self) -> int:
        return len(self.texts)

    @overload
    def __getitem__(self, index: int) -> Result: ...

    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...

    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        if not self.texts[index]:
            raise self.errors[index % len(self)]
        return Result(self.texts[index], self.inexact[index])

    def __iter__(self) -> Iterator[Result]:
        return super().__iter__() if self.errors else map(Result, self.texts, self.inexact)
