"""One exception class for each way that a call can fail."""

from collections.abc import Mapping


class FixdecError(Exception):
    """A failed call, or a bad row of a batch.

    `reason` is the service's reason or, where it gave none, the name of the gRPC status. Where
    they apply, `field` is the request field at fault, `position` the character in it (from 1),
    and `index` the row (from 0).
    """

    reason = "UNKNOWN"
    field: str | None = None
    position: int | None = None
    index: int | None = None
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
    reason: str, message: str, field: str | None = None, details: Mapping[str, int] | None = None
) -> FixdecError:
    error = _BY_REASON.get(reason, FixdecError)(message)
    error.reason, error.field = reason, field
    if details:
        error.position = details.get("position")
        error.index = details.get("row")
        error._max_rows = details.get("max_rows")
    return error
