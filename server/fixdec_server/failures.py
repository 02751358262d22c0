"""Turns whatever stops a call into the status and the rich details that its caller gets."""

import logging
from typing import NamedTuple

from google.protobuf.message import Message
from google.rpc import error_details_pb2
from grpc import StatusCode

from fixdec_core.errors import CallError, Reason

DOMAIN = "fixdec"
RETRY_MILLISECONDS = 250
# Clients drop trailers past 8 KB at random. The message travels four times, once of them
# percent-encoded, and the field once.
_MESSAGE_BYTES = 900
_FIELD_BYTES = 400

_log = logging.getLogger(__name__)


class Failure(NamedTuple):
    code: StatusCode
    message: str
    reason: Reason | None = None
    # These are google.rpc messages: ErrorInfo, and then BadRequest or RetryInfo where they apply.
    details: tuple[Message, ...] = ()


CANCELLED = Failure(StatusCode.CANCELLED, "the call was cancelled")


class Stopped(Exception):
    """Ends a call with the given failure."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def overloaded(cause: str) -> CallError:
    return CallError(Reason.OVERLOADED, f"the server is overloaded: {cause}; retry shortly")


def failure_of(error: Exception) -> Failure:
    """Describes an error, and keeps no hold on its traceback, which holds the call's memory."""
    if isinstance(error, CallError):
        return _refusal(error)
    if isinstance(error, Stopped):
        return error.failure
    if isinstance(error, MemoryError):
        _log.warning("out of memory; lower --max-memory")
        return _refusal(overloaded("it ran out of memory"))
    _log.error("internal error", exc_info=error)
    return Failure(StatusCode.INTERNAL, "internal error; the server's log has the details")


def _refusal(error: CallError) -> Failure:
    message = _shortened(error.message, _MESSAGE_BYTES)
    metadata = {name: str(value) for name, value in error.details.items()}
    metadata["cause"] = _shortened(error.cause, _MESSAGE_BYTES)
    details: list[Message] = [
        error_details_pb2.ErrorInfo(reason=error.reason.value, domain=DOMAIN, metadata=metadata)
    ]
    if error.field:
        violation = {"field": _shortened(error.field, _FIELD_BYTES), "description": message}
        details.append(error_details_pb2.BadRequest(field_violations=[violation]))

    code = StatusCode.INVALID_ARGUMENT
    if error.reason is Reason.OVERLOADED:
        code = StatusCode.UNAVAILABLE
        retry = error_details_pb2.RetryInfo()
        retry.retry_delay.FromMilliseconds(RETRY_MILLISECONDS)
        details.append(retry)
    return Failure(code, message, error.reason, tuple(details))


def _shortened(text: str, limit: int) -> str:
    """Cuts the middle, since a message starts with the field and ends with the hint."""
    encoded = text.encode(errors="replace")
    if len(encoded) > limit:
        encoded = encoded[: limit // 2] + b"..." + encoded[-limit // 2 :]
    return encoded.decode(errors="ignore")
