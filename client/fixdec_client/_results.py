"""What calls return."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import TYPE_CHECKING, Any, cast, overload

from ._columns.parts import BatchResponses
from ._errors import FixdecError


@dataclass(frozen=True, slots=True, repr=False)
class Result:
    """An answer: `str(result)` is its digits. It can be the operand of another call.

    It is always true, even if it is zero, and equals only a Result with the same digits and
    `inexact`. Use `decimal` for arithmetic.
    """

    _text: str
    inexact: bool = False

    @property
    def decimal(self) -> Decimal:
        """Returns the same value and scale, whatever the precision of the decimal context."""
        return Decimal(self._text)

    def __str__(self) -> str:
        return self._text

    def __format__(self, spec: str) -> str:
        """Formats the value as a Decimal would. With no spec, it gives the digits as they are."""
        return format(self.decimal, spec) if spec else self._text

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

    # A client's result has these attributes, and makes each field from `_rows` on first use.
    # They have no annotations, which would make them fields.
    _rows = cast(BatchResponses | None, None)
    _scale = cast(int | None, None)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in BatchResult.__dataclass_fields__ or self._rows is None:
                raise AttributeError(f"'BatchResult' object has no attribute {name!r}")
            return vars(self).setdefault(name, getattr(self._rows, name)())

    def __getstate__(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {**values, "_scale": self._scale}

    def __len__(self) -> int:
        return len(self.texts if self._rows is None or "texts" in vars(self) else self._rows)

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

    def to_arrow(self, precision: int | None = None) -> Any:
        """Returns the rows as a pyarrow array of decimals, with a null for each bad row.

        Its scale is the request's (0 if that is negative), or else the largest among the rows.

        Args:
            precision: Its digits in all, up to 76. By default 38, or 76 if a row needs that.

        Raises:
            LimitExceededError: The row at `index` does not fit. Nothing is rounded to fit.
        """
        from ._columns.decimal_arrays import decimal_array
        from ._columns.engine import results_from

        # Once `texts` has been made, the caller may have changed it.
        if self._rows is not None and "texts" not in vars(self):
            parts = [response.results for response in self._rows.responses()]
        else:
            parts = [results_from(list(self.texts))]
            if parts[0].column.bad_rows != self.texts.count(""):
                raise ValueError("texts holds something that is neither a number nor empty")
        return decimal_array(parts, precision, self._scale)


def batch_result(rows: BatchResponses, scale: int | None) -> BatchResult:
    """Makes a BatchResult whose fields are still to be read. `scale` is the request's."""
    result = object.__new__(BatchResult)
    vars(result).update(_rows=rows, _scale=scale)
    return result
