"""Why a call fails, in terms that know nothing of gRPC."""

from collections.abc import Callable
from enum import Enum
from typing import Any

DATE_HINT = "write a date of the calendar as YYYY-MM-DD, such as 2026-01-31"
_QUOTED_CHARACTERS = 40


class Reason(Enum):
    INVALID_NUMBER = "INVALID_NUMBER"
    DIVISION_BY_ZERO = "DIVISION_BY_ZERO"
    ROUNDING_NECESSARY = "ROUNDING_NECESSARY"
    OUT_OF_DOMAIN = "OUT_OF_DOMAIN"
    UNDECIDABLE = "UNDECIDABLE"
    INVALID_EXPRESSION = "INVALID_EXPRESSION"
    INVALID_REQUEST = "INVALID_REQUEST"
    LIMIT_EXCEEDED = "LIMIT_EXCEEDED"
    OVERLOADED = "OVERLOADED"


class CallError(Exception):
    """A refusal that the caller may read. Its message is made from its other attributes.

    `cause` says what is wrong and how to put it right. It never names the row, since a client that
    sends a column in parts counts rows differently. `field` is the request field at fault, such as
    "b" or "values[3]". `details` become the ErrorInfo's metadata: `position` (a character of that
    field, from 1), `row` (from 0), `limit` (the name of the limit passed), `max_rows`, and in a
    sheet `step` and `line`.
    """

    def __init__(
        self, reason: Reason, cause: str, field: str | None = None, **details: Any
    ) -> None:
        super().__init__(cause)
        self.reason = reason
        self.cause = cause
        self.field = field
        self.details = details

    @property
    def message(self) -> str:
        row = self.details.get("row")
        if self.field == "sheet" and row is not None:
            return f"row {row}: sheet: {self.cause}"
        if self.field:
            return f"{self.field}: {self.cause}"
        return self.cause if row is None else f"row {row} fails the whole call: {self.cause}"

    def __str__(self) -> str:
        return self.message


def _escape(character: str) -> str:
    if character == '"':
        return '\\"'
    if character.isprintable() and character != "\\":
        return character
    return character.encode("unicode_escape").decode()


def quote(text: str, around: int = 0, escape: Callable[[str], str] = _escape) -> str:
    """Returns a short, escaped excerpt of a caller's text that includes the index `around`."""
    start = max(0, min(around - _QUOTED_CHARACTERS // 2, len(text) - _QUOTED_CHARACTERS))
    end = start + _QUOTED_CHARACTERS
    excerpt = "".join(map(escape, text[start:end]))
    return f'{"..." if start else ""}"{excerpt}"{"..." if end < len(text) else ""}'


def field_of(field: str, name: str) -> str:
    """Names an entry of one of a request's maps."""
    return f"{field}[{quote(name)}]"
