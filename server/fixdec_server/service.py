"""The one path that every call takes, whichever door it came in by: gRPC or HTTP."""

import asyncio
import logging
from collections.abc import Awaitable
from time import monotonic
from typing import Protocol

from grpc import StatusCode

from fixdec_core.errors import CallError, Reason

from .capacity.admission import Admission
from .capacity.runners import HeavyCall, LightRunner
from .capacity.uploads import Uploads
from .failures import CANCELLED, Failure, Outcome, current_task, failure_of
from .metrics import Metrics
from .options import Options
from .security import BearerToken
from .wire.methods import Method

NO_MESSAGE = failure_of(CallError(Reason.INVALID_REQUEST, "the call has no message; send one"))
_DEADLINE_PASSED = Failure(StatusCode.DEADLINE_EXCEEDED, "the call's deadline has passed")
# A caller hangs up by its own clock, which may be this far ahead of the deadline by ours.
_DEADLINE_SLACK_SECONDS = 0.05

_log = logging.getLogger(__name__)


class Call(Protocol):
    """What a door tells the service of one call."""

    def authorization(self) -> str | None:
        """Returns the authorization header. It is asked for only where a token is required."""

    def receive(self) -> Awaitable[bytes | None]:
        """Gives the next message, or None after the last. May raise CallError or Stopped."""

    def time_remaining(self) -> float | None:
        """Returns the seconds until the caller's deadline, if it set one."""


def broken_off(call: Call) -> Failure:
    left = call.time_remaining()
    return _DEADLINE_PASSED if left is not None and left < _DEADLINE_SLACK_SECONDS else CANCELLED


class Service:
    """Checks the token, admits and runs a call, and records how it ended.

    The steps are `begin`, receiving the message as an upload, `run_if_light` and `conclude`. Any
    thread may take them; `answer` does so on the event loop.
    """

    def __init__(self, options: Options) -> None:
        self._admission = Admission(options)
        self.budget = self._admission.budget
        self.uploads = Uploads(self.budget, options.max_receive_seconds)
        self.token = BearerToken(options.token_file) if options.token_file else None
        self.metrics = Metrics(self._admission) if options.metrics_listen else None
        # It is set on the first signal, from when health checks should fail.
        self.draining = asyncio.Event()
        self._max_message_bytes = options.max_message_bytes
        self._light = LightRunner(options.settings, self.budget)
        # Each call has the time at which it began.
        self.under_way: dict[Call, float] = {}
        self.last_arrival = float("-inf")

    async def answer(
        self, method: Method, call: Call, heavy: HeavyCall | None = None, has_arrived: bool = False
    ) -> Outcome:
        """Takes a call through the steps, or on from `run_if_light` if that has found it `heavy`.

        Await it in a task that serves this call alone and also sends the response: a heavy call
        holds its memory, and holds up a shutdown, until that task ends. The door stops the work by
        cancelling it, when the caller hangs up or the deadline passes.
        """
        try:
            outcome: Outcome | HeavyCall | None = heavy or self.begin(call)
            if outcome is None:
                message = call.receive() if has_arrived else self.uploads.watched(call.receive())
                outcome = self.run_if_light(method, await message)
            if isinstance(outcome, HeavyCall):
                outcome = await self._admission.run(heavy := outcome)
        except asyncio.CancelledError:
            self.conclude(method, call, broken_off(call))
            raise
        except Exception as error:
            outcome = failure_of(error)
        outcome = self.conclude(method, call, outcome)
        if heavy:
            self.under_way[call] = monotonic()
            current_task().add_done_callback(lambda _: self.under_way.pop(call))
        return outcome

    def begin(self, call: Call) -> Failure | None:
        """Returns a failure if the call's message is not to be received."""
        self.last_arrival = self.under_way[call] = monotonic()
        return (self.token and self.token.refusal(call.authorization())) or self.uploads.refusal()

    def run_if_light(self, method: Method, message: bytes | None) -> Outcome | HeavyCall:
        return NO_MESSAGE if message is None else self._light.run(method, message)

    def conclude(self, method: Method, call: Call, outcome: Outcome) -> Outcome:
        """Counts and logs the call, and returns what to send."""
        if isinstance(outcome, bytes) and len(outcome) > self._max_message_bytes:
            cause = (
                f"the response of {len(outcome):,} bytes is past the limit of"
                f" {self._max_message_bytes:,} (--max-message-bytes); ask for less in one call"
            )
            outcome = Failure(StatusCode.RESOURCE_EXHAUSTED, cause)
        failure = None if isinstance(outcome, bytes) else outcome
        seconds = monotonic() - self.under_way.pop(call)
        if self.metrics:
            self.metrics.record(method.name, failure, seconds)
        if _log.isEnabledFor(logging.DEBUG):
            # The failure's message is left out, since it quotes operands.
            fields = {
                "method": method.name,
                "status": failure.code.name if failure else "OK",
                "reason": failure.reason.value if failure and failure.reason else None,
                "seconds": round(seconds, 6),
            }
            _log.debug("call", extra={"fields": fields})
        return outcome
