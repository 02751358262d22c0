"""Why a call fails, in terms that know nothing of gRPC."""

from enum import Enum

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
    """A refusal that the caller may read.

    `field` is the request field at fault, such as "b" or "values[3]". `details` become the
    ErrorInfo's metadata: `position` (a character of that field, from 1), `row` and `max_rows`.
    """

    def __init__(
        self, reason: Reason, cause: str, field: str | None = None, **details: int
    ) -> None:
        self.reason = reason
        self.field = field
        self.details = details
        self.message = f"{field}: {cause}" if field else cause
        super().__init__(self.message)


def quote(text: str, around: int = 0) -> str:
    """A short, escaped excerpt of a caller's text that includes the index `around`."""
    start = max(0, min(around - _QUOTED_CHARACTERS // 2, len(text) - _QUOTED_CHARACTERS))
    end = start + _QUOTED_CHARACTERS
    excerpt = "".join(map(_escape, text[start:end]))
    return f'{"..." if start else ""}"{excerpt}"{"..." if end < len(text) else ""}'


def _escape(character: str) -> str:
    if character == '"':
        return '\\"'
    if character.isprintable() and character != "\\":
        return character
    return character.encode("unicode_escape").decode()
