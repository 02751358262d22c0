"""One call's tries: its deadline, when to try again, and the error that it ends with."""

import random
import re
from time import monotonic
from typing import Any

from google.protobuf.message import DecodeError
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from ._connection import Connection
from ._errors import FixdecError, error_for

_MAX_ATTEMPTS = 5
_FIRST_PAUSE_SECONDS = 0.05
# gRPC's clock overflows on far longer timeouts, and they then pass at once.
LONGEST_SECONDS = 365 * 86400.0
_HUNG_UP = re.compile("Socket closed|Connection reset|Broken pipe|End of TCP stream")
# Its own generator, so that a caller's seeded `random` is left alone.
_jitter = random.SystemRandom()


class Attempts:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        timeout = connection.timeout
        self._deadline = None if timeout is None else monotonic() + min(timeout, LONGEST_SECONDS)
        self._failures = 0

    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - monotonic())

    def pause_after(self, failure: Any) -> float:
        """Seconds to wait before the next try. Raises the call's FixdecError if there is none."""
        details = _Details(failure)
        self._failures += 1
        if _code(failure) == StatusCode.UNAVAILABLE and self._failures < _MAX_ATTEMPTS:
            backoff = _FIRST_PAUSE_SECONDS * 2 ** (self._failures - 1)
            advised = details.retry.retry_delay.ToNanoseconds() / 1e9
            # Jitter keeps clients that were refused together from returning together.
            pause: float = max(backoff, advised) * _jitter.uniform(1, 1.5)
            left = self.seconds_left()
            if left is None or pause < left:
                return pause
        raise self._error(failure, details) from None

    def _error(self, failure: Any, details: "_Details") -> FixdecError:
        code, text, target = _code(failure), failure.details() or "", self._connection.target
        if details.info.domain == "fixdec":
            field = next((bad.field for bad in details.request.field_violations), None)
            numbers = {k: int(v) for k, v in details.info.metadata.items() if v.isdecimal()}
            return error_for(details.info.reason, text, field, numbers)
        if code == StatusCode.RESOURCE_EXHAUSTED:
            if "--max-message-bytes" not in text:
                text = (
                    f"a message is too large ({text}); ask for less in one call, or raise the"
                    " server's --max-message-bytes and the client's max_message_bytes"
                )
            return error_for("LIMIT_EXCEEDED", text)
        if code == StatusCode.UNAVAILABLE:
            text = f"cannot reach {target}: {_cause(text)}"
        elif code == StatusCode.DEADLINE_EXCEEDED and "--max-seconds" not in text:
            timeout = self._connection.timeout
            text = f"{target} gave no answer " + (f"within {timeout:g} s" if timeout else "in time")
        elif code == StatusCode.UNAUTHENTICATED:
            text = f"{target} refused the call: {text}"
        elif code != StatusCode.DEADLINE_EXCEEDED:
            text = f"{target} answered {code.name}: {text}"
        return error_for(code.name, text)


class _Details:
    """A failure's google.rpc details. Those that it lacks are empty."""

    def __init__(self, failure: Any) -> None:
        self.info = error_details_pb2.ErrorInfo()
        self.request = error_details_pb2.BadRequest()
        self.retry = error_details_pb2.RetryInfo()
        for key, value in failure.trailing_metadata() or ():
            if key == "grpc-status-details-bin":
                try:
                    for detail in status_pb2.Status.FromString(value).details:
                        for known in (self.info, self.request, self.retry):
                            detail.Unpack(known)
                except DecodeError:
                    return


def _code(failure: Any) -> StatusCode:
    """A call that a stopping server or a proxy broke off counts as UNAVAILABLE.

    No cancellation of our caller's gets here: that raises KeyboardInterrupt or CancelledError.
    """
    code: StatusCode = failure.code()
    reset = code == StatusCode.INTERNAL and "RST_STREAM" in (failure.details() or "")
    return StatusCode.UNAVAILABLE if reset or code == StatusCode.CANCELLED else code


def _cause(text: str) -> str:
    """The last and most telling link of gRPC's chain of causes, in plainer words."""
    text = re.sub(r"^.*last error: (?:[A-Z_]+: )?(?:ipv[46]:\S+ )?", "", text, flags=re.DOTALL)
    text = re.sub(r"^Tls handshake .*OPENSSL_internal:", "the TLS handshake failed: ", text)
    if _HUNG_UP.search(text):
        return f"{text}; it may have stopped, or it may want TLS or a client certificate"
    if "WRONG_VERSION_NUMBER" in text:
        return "it does not speak TLS"
    return text.removesuffix(": OK")
