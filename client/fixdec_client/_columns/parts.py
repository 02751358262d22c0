"""The responses to the parts of one batch, read only as far as the caller needs."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import compress, cycle
from operator import attrgetter
from typing import Any, cast

from .._errors import FixdecError, error_for, errors_like

# The first row of each part, and its response.
Parts = list[tuple[int, Any]]

# An older server's RowError names the field only in its message, "field: cause". A column's name
# is quoted, escaped and perhaps cut short.
_FIELD = re.compile(r'(a|b|expression|columns\["(?:[^"\\]|\\.)*"\.*\]): ')
_CAUSE = attrgetter("reason", "message", "field", "position")
_MISSING = 'the value is missing; pass missing="zero" to count it as 0, or "empty" to skip it'


class BatchResponses:
    def __init__(self, parts: Parts, missing: dict[str, bytes]) -> None:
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
        errors: dict[int, FixdecError] = {}
        for field, marks in reversed(self._missing.items()):
            errors |= errors_like(_missing(0, field), compress(range(len(self)), cycle(marks)))
        for start, response in self._parts if len(errors) < self._count_bad() else ():
            for cause, rows in _by_cause(response.errors).items():
                others = [index for row in rows if (index := start + row) not in errors]
                errors |= errors_like(_error(0, *cause), others)
        return {index: errors[index] for index in sorted(errors)}

    def first_error(self, skip_missing: bool) -> FixdecError | None:
        if self._count_bad() == (self._count_missing() if skip_missing else 0):
            return None
        for start, response in self._parts:
            for bad in response.errors:
                if not (field := self._missing_field(start + bad.index)):
                    return _error(start + bad.index, *_CAUSE(bad))
                if not skip_missing:
                    return _missing(start + bad.index, field)
        return None

    def _count_bad(self) -> int:
        return sum(len(response.errors) for response in self.responses())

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


def _by_cause(errors: Any) -> Any:
    """Does RowErrors.by_cause, for protobuf's repeated field too."""
    if hasattr(errors, "by_cause"):
        return errors.by_cause()
    alike = defaultdict(list)
    for bad in errors:
        alike[_CAUSE(bad)].append(bad.index)
    return alike


def _missing(row: int, field: str) -> FixdecError:
    return error_for("INVALID_NUMBER", _MISSING, field, {"row": row})


def _error(row: int, reason: str, message: str, field: str, position: int) -> FixdecError:
    if not field and (named := _FIELD.match(message)):
        field = named[1]
    # Only a call's first bad rows have a message.
    cause = message.removeprefix(f"{field}: ") or reason.lower().replace("_", " ")
    return error_for(reason, cause, field or None, {"row": row, "position": position or None})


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
