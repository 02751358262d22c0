"""One call's tries: its deadline, when to try again, and the error that it ends with.

The service's refusals are read from their google.rpc details. gRPC has no such details for a broken
connection, so its own text is the only evidence of those.
"""

import random
import re
from contextlib import suppress
from time import monotonic
from typing import Any

from google.protobuf.message import DecodeError
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from .._connection import Connection
from .._errors import FixdecError, error_for

_MAX_ATTEMPTS = 5
_FIRST_PAUSE_SECONDS = 0.05
# gRPC's clock overflows on far longer timeouts, and they then pass at once.
LONGEST_SECONDS = 365 * 86400.0
# gRPC keeps the deadline on a clock of its own, which may run this far ahead of ours.
_CLOCK_SLACK_SECONDS = 0.05
# Jitter has its own generator, so that a caller's seeded `random` is left alone.
_jitter = random.SystemRandom()
_DETAILS = "grpc-status-details-bin"
_HUNG_UP = re.compile("Socket closed|Connection reset|Broken pipe|End of TCP stream")
_WHY_BROKEN_OFF = (
    "the server may be stopping, or a proxy such as haproxy before 3.2 may have lost its refusal"
    " of a large request, for overload or for the token"
)


class Attempts:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        timeout = connection.timeout
        self._deadline = None if timeout is None else monotonic() + min(timeout, LONGEST_SECONDS)
        self._failures = 0

    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - monotonic())

    def pause_after(self, rpc_error: Any) -> float:
        """Returns the seconds to wait before the next try. Raises FixdecError if there is none."""
        failure, left = _Failure(rpc_error), self.seconds_left()
        self._failures += 1
        if failure.code == StatusCode.UNAVAILABLE and self._failures < _MAX_ATTEMPTS:
            backoff = _FIRST_PAUSE_SECONDS * 2.0 ** (self._failures - 1)
            # Jitter keeps clients that were refused together from returning together.
            pause = max(backoff, failure.advised_pause) * _jitter.uniform(1, 1.5)
            if left is None or pause < left:
                return pause
        timed_out = left is not None and left < _CLOCK_SLACK_SECONDS
        raise failure.error(self._connection, timed_out) from None


class _Failure:
    """A failed call's status and details. The details that it lacks are empty."""

    def __init__(self, rpc_error: Any) -> None:
        self._text: str = rpc_error.details() or ""
        self.code: StatusCode = rpc_error.code()
        # A stopping server or a proxy broke the call off. Our own caller's cancellation never gets
        # here, since that raises KeyboardInterrupt or CancelledError.
        reset = self.code == StatusCode.INTERNAL and "RST_STREAM" in self._text
        self._was_broken_off = reset or self.code == StatusCode.CANCELLED
        if self._was_broken_off:
            self.code = StatusCode.UNAVAILABLE

        self._info = error_details_pb2.ErrorInfo()
        self._request = error_details_pb2.BadRequest()
        retry = error_details_pb2.RetryInfo()
        status = dict(iter(rpc_error.trailing_metadata() or ())).get(_DETAILS, b"")
        with suppress(DecodeError):
            for detail in status_pb2.Status.FromString(status).details:
                for known in (self._info, self._request, retry):
                    detail.Unpack(known)
        # The server asks us to wait this many seconds before the next try.
        self.advised_pause: float = retry.retry_delay.ToNanoseconds() / 1e9

    def error(self, connection: Connection, timed_out: bool) -> FixdecError:
        """Makes the error to raise. `timed_out` says that the client's own deadline has passed."""
        if self._info.domain == "fixdec":
            return self._refusal()
        code, text, target = self.code, self._text, connection.target
        if code == StatusCode.RESOURCE_EXHAUSTED:
            cause = (
                f"a message is too large: {text}; the limit is the lower of the server's"
                " --max-message-bytes and the client's max_message_bytes"
            )
            return error_for("LIMIT_EXCEEDED", cause, None, {"limit": "max_message_bytes"})
        if code == StatusCode.DEADLINE_EXCEEDED and timed_out:
            cause = f"{target} gave no answer within {connection.timeout:g} s"
            return error_for(code.name, cause, None, {"limit": "timeout"})
        if self._was_broken_off:
            text = f"{target} broke the call off ({text}); {_WHY_BROKEN_OFF}"
        elif code == StatusCode.UNAVAILABLE:
            text = f"cannot reach {target}: {_connection_fault(text)}"
        elif code == StatusCode.UNAUTHENTICATED:
            text = f"{target} refused the call: {text}"
        elif code != StatusCode.DEADLINE_EXCEEDED:
            text = f"{target} answered {code.name}: {text}"
        return error_for(code.name, text)

    def _refusal(self) -> FixdecError:
        metadata = self._info.metadata
        field = next((bad.field for bad in self._request.field_violations), None)
        details = {key: int(text) if text.isdecimal() else text for key, text in metadata.items()}
        cause = metadata.get("cause") or self._cause_from_first_release(field)
        if "max_rows" in details:
            details["limit"] = "max_rows"
        return error_for(self._info.reason, cause, field, details)

    def _cause_from_first_release(self, field: str | None) -> str:
        """Finds the cause for a server that sends only the whole message, "field: cause"."""
        if field is None and "row" in self._info.metadata:
            # That server's message counts the row within one part of the column.
            return "the result is past the server's limit of digits (--max-digits)"
        return self._text.removeprefix(f"{field}: ")


def _connection_fault(text: str) -> str:
    """Returns the last and most telling link of gRPC's chain of causes, in plainer words."""
    text = re.sub(r"^.*last error: (?:[A-Z_]+: )?(?:ipv[46]:\S+ )?", "", text, flags=re.DOTALL)
    text = re.sub(r"^Tls handshake .*OPENSSL_internal:", "the TLS handshake failed: ", text)
    if _HUNG_UP.search(text):
        return f"{text}; it may have stopped, or it may want TLS or a client certificate"
    if "WRONG_VERSION_NUMBER" in text:
        return "it does not speak TLS"
    return text.removesuffix(": OK")
