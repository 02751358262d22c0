"""One call's tries: its deadline, when to try again, and the error that it ends with."""

import random
from time import monotonic
from typing import Any

from grpc import StatusCode

from .._connection import Connection
from .failures import Failure

_MAX_ATTEMPTS = 5
_FIRST_PAUSE_SECONDS = 0.05
# gRPC's clock overflows on far longer timeouts, and they then pass at once.
LONGEST_SECONDS = 365 * 86400.0
# gRPC keeps the deadline on a clock of its own, which may run this far ahead of ours.
_CLOCK_SLACK_SECONDS = 0.05
# Jitter has its own generator, so that a caller's seeded `random` is left alone.
_jitter = random.SystemRandom()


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
        failure, left = Failure(rpc_error), self.seconds_left()
        self._failures += 1
        if failure.code == StatusCode.UNAVAILABLE and self._failures < _MAX_ATTEMPTS:
            backoff = _FIRST_PAUSE_SECONDS * 2.0 ** (self._failures - 1)
            # Jitter keeps clients that were refused together from returning together.
            pause = max(backoff, failure.advised_pause) * _jitter.uniform(1, 1.5)
            if left is None or pause < left:
                return pause
        timed_out = left is not None and left < _CLOCK_SLACK_SECONDS
        raise failure.error(self._connection, timed_out) from None
