"""One exception class for each way that a call can fail."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any


class FixdecError(Exception):
    """A failed call, or a bad row of a batch. Its message is made from its attributes.

    Attributes:
        reason: The service's reason or, where it gave none, the name of the gRPC status.
        cause: What is wrong and how to put it right, without the field or the row.
        field: The request field at fault, such as "b" or "values[3]".
        position: The character at fault in that field, from 1.
        index: The row at fault, from 0.
        limit: The setting that the call went past: "max_digits", "max_total_digits", "max_rows",
            "max_message_bytes" or "timeout".

    The last four are None where they do not apply.
    """

    reason = "UNKNOWN"
    cause: str = ""
    field: str | None = None
    position: int | None = None
    index: int | None = None
    limit: str | None = None
    # The server's --max-rows, when that is the limit passed.
    _max_rows: int | None = None


class InvalidNumberError(FixdecError):
    """An operand is not a decimal number."""

    reason = "INVALID_NUMBER"


class DivisionByZeroError(FixdecError):
    """A divisor is zero."""

    reason = "DIVISION_BY_ZERO"


class RoundingNecessaryError(FixdecError):
    """The answer does not fit the scale and may not be rounded."""

    reason = "ROUNDING_NECESSARY"


class OutOfDomainError(FixdecError):
    """A function has no value there, as in sqrt(-1)."""

    reason = "OUT_OF_DOMAIN"


class UndecidableError(FixdecError):
    """An irrational value is too close to a rounding boundary to tell its side."""

    reason = "UNDECIDABLE"


class InvalidExpressionError(FixdecError):
    """A formula has bad syntax, an unknown name or a wrong count of arguments."""

    reason = "INVALID_EXPRESSION"


class InvalidRequestError(FixdecError):
    """An unknown mode or operation, uneven columns, or bad weights."""

    reason = "INVALID_REQUEST"


class LimitExceededError(FixdecError):
    """A number, a column, a formula or a message is too large."""

    reason = "LIMIT_EXCEEDED"


class UnavailableError(FixdecError):
    """The server could not be reached, even after retries. The call is safe to repeat."""

    reason = "UNAVAILABLE"


class OverloadedError(UnavailableError):
    """The server has no room for more heavy work now."""

    reason = "OVERLOADED"


class DeadlineExceededError(FixdecError):
    """The client's timeout or the server's --max-seconds passed."""

    reason = "DEADLINE_EXCEEDED"


class UnauthenticatedError(FixdecError):
    """The server wants a token, or another one."""

    reason = "UNAUTHENTICATED"


_KINDS: list[type[FixdecError]] = [*FixdecError.__subclasses__(), OverloadedError]
_BY_REASON = {kind.reason: kind for kind in _KINDS}


def error_for(
    reason: str, cause: str, field: str | None = None, details: Mapping[str, Any] | None = None
) -> FixdecError:
    """Makes the error for a reason. `details` has the keys of the service's ErrorInfo metadata."""
    details = details or {}
    error = _BY_REASON.get(reason, FixdecError)()
    error.reason, error.cause, error.field = reason, cause, field
    error.position, error.index = details.get("position"), details.get("row")
    error.limit, error._max_rows = details.get("limit"), details.get("max_rows")
    error.args = (_message(error),)
    return error


def errors_like(model: FixdecError, rows: Iterable[int]) -> dict[int, FixdecError]:
    """Makes a bad row's error again for each of those rows, at far less cost than `error_for`."""
    kind, attributes, message = type(model), vars(model), str(model).partition(": ")[2]
    errors = {}
    for row in rows:
        error = errors[row] = kind(f"row {row}: {message}")
        error.__dict__ = {**attributes, "index": row}
    return errors


def count_rows_from(error: FixdecError, start: int) -> None:
    """Moves an error from its row in a part to its row in the whole column."""
    if error.index is None:
        return
    if _field_names_row(error):
        error.field = f"{str(error.field).rpartition('[')[0]}[{start + error.index}]"
    error.index += start
    error.args = (_message(error),)


def _field_names_row(error: FixdecError) -> bool:
    return error.field is not None and error.field.endswith(f"[{error.index}]")


def _message(error: FixdecError) -> str:
    message = f"{error.field}: {error.cause}" if error.field else error.cause
    if error.index is None or _field_names_row(error):
        return message
    if isinstance(error, LimitExceededError):
        return f"row {error.index} fails the whole call: {message}"
    return f"row {error.index}: {message}"


def warn(message: str) -> None:
    """Warns, and points at the line that called the client."""
    level = 1
    while sys._getframe(level).f_globals.get("__name__", "").startswith(f"{__package__}._"):
        level += 1
    warnings.warn(message, stacklevel=level + 1)
