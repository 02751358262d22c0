"""The responses to the parts of one batch, read only as far as the caller needs."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

from .._errors import FixdecError, error_for

# The first row of each part, and its response.
Parts = list[tuple[int, Any]]

# An older server's RowError names the field only in its message, "field: cause". A column's name
# is quoted, escaped and perhaps cut short.
_FIELD = re.compile(r'(a|b|expression|columns\["(?:[^"\\]|\\.)*"\.*\]): ')
_MISSING = 'the value is missing; pass missing="zero" to count it as 0, or "empty" to skip it'


class BatchResponses:
    def __init__(self, parts: Parts, missing: Mapping[str, bytes]) -> None:
        """Keeps the parts. `missing` marks, for each request field, the rows that lack a value."""
        self._parts = parts
        self._missing = missing

    def __len__(self) -> int:
        return sum(len(response.results) for _, response in self._parts)

    def responses(self) -> list[Any]:
        return [response for _, response in self._parts]

    def texts(self) -> list[str]:
        return _joined(response.results for response in self.responses())

    def inexact(self) -> list[bool]:
        return _joined(response.inexact for response in self.responses())

    def remainders(self) -> list[str]:
        return _joined(getattr(response, "remainders", ()) for response in self.responses())

    def errors(self) -> dict[int, FixdecError]:
        return {index: self._error(index, bad) for index, bad in self._bad_rows()}

    def first_error(self, skip_missing: bool) -> FixdecError | None:
        count = sum(len(response.errors) for response in self.responses())
        if count == (self._count_missing() if skip_missing else 0):
            return None
        for index, bad in self._bad_rows():
            if not (skip_missing and self._missing_field(index)):
                return self._error(index, bad)
        return None

    def _bad_rows(self) -> Iterator[tuple[int, Any]]:
        for start, response in self._parts:
            for bad in response.errors:
                yield start + bad.index, bad

    def _count_missing(self) -> int:
        """Counts the rows that lack any value, all of which are bad rows."""
        marks = 0
        for rows in self._missing.values():
            marks |= int.from_bytes(rows * len(self) if len(rows) == 1 else rows, "little")
        return marks.bit_count()

    def _missing_field(self, index: int) -> str | None:
        # A column of one value serves every row.
        lacking = (field for field, rows in self._missing.items() if rows[index % len(rows)])
        return next(lacking, None)

    def _error(self, index: int, bad: Any) -> FixdecError:
        if field := self._missing_field(index):
            return error_for(bad.reason, _MISSING, field, {"row": index})
        field = bad.field or ((named := _FIELD.match(bad.message)) and named[1]) or None
        # Only a call's first bad rows have a message.
        cause = bad.message.removeprefix(f"{field}: ") or bad.reason.lower().replace("_", " ")
        return error_for(bad.reason, cause, field, {"row": index, "position": bad.position or None})


def _joined(fields: Iterable[Any]) -> list[Any]:
    first, *others = map(_as_list, fields)
    for other in others:
        first += other
    return first


def _as_list(field: Any) -> list[Any]:
    """Copies a repeated field, protobuf's or the engine's, in the way that is fastest for it."""
    if hasattr(field, "texts"):
        return cast(list[str], field.texts())
    return cast(list[Any], field[:]) if hasattr(field, "extend") else list(field)
