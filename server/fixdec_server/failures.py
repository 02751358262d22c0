"""Turns whatever stops a call into the status and the rich details that its caller gets."""

import asyncio
import logging
import sys
from typing import Any, NamedTuple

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
# These are all the codes that a call can fail with, each with its name and status over HTTP.
STATUSES = {
    StatusCode.CANCELLED: ("canceled", 499),
    StatusCode.INVALID_ARGUMENT: ("invalid_argument", 400),
    StatusCode.DEADLINE_EXCEEDED: ("deadline_exceeded", 504),
    StatusCode.RESOURCE_EXHAUSTED: ("resource_exhausted", 429),
    StatusCode.UNIMPLEMENTED: ("unimplemented", 501),
    StatusCode.INTERNAL: ("internal", 500),
    StatusCode.UNAVAILABLE: ("unavailable", 503),
    StatusCode.UNAUTHENTICATED: ("unauthenticated", 401),
}

_log = logging.getLogger(__name__)


class Failure(NamedTuple):
    code: StatusCode
    message: str
    reason: Reason | None = None
    # These are google.rpc messages: ErrorInfo, and then BadRequest or RetryInfo where they apply.
    details: tuple[Message, ...] = ()


# A call ends with its encoded response, or with a failure.
Outcome = bytes | Failure

CANCELLED = Failure(StatusCode.CANCELLED, "the call was cancelled")


class Stopped(Exception):
    """The one way in which the server ends a call that is under way.

    It is no CallError, which a batch would take for the fault of one row, and go on.
    """

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def current_task() -> "asyncio.Task[Any]":
    task = asyncio.current_task()
    assert task
    return task


class Interruptible:
    """A block of the current task. `interrupt` breaks off what it awaits, and it raises Stopped."""

    failure: Failure | None = None

    def __enter__(self) -> "Interruptible":
        self._task = current_task()
        return self

    def interrupt(self, failure: Failure) -> None:
        self.failure = failure
        self._task.cancel()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self.failure and kind is asyncio.CancelledError:
            if sys.version_info >= (3, 11):
                self._task.uncancel()
            raise Stopped(self.failure)


def overloaded(cause: str) -> Failure:
    message = f"the server is overloaded: {cause}; retry shortly"
    return _refusal(CallError(Reason.OVERLOADED, message))


def failure_of(error: Exception) -> Failure:
    """Describes an error, and keeps no hold on its traceback, which holds the call's memory."""
    if isinstance(error, CallError):
        return _refusal(error)
    if isinstance(error, Stopped):
        return error.failure
    if isinstance(error, MemoryError):
        _log.warning("out of memory; lower --max-memory")
        return overloaded("it ran out of memory")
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
