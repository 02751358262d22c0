"""The one path that every call takes, whichever door it came in by: gRPC or HTTP."""

import asyncio
import logging
import math
from collections.abc import Awaitable
from time import perf_counter
from typing import Protocol

from grpc import StatusCode

from fixdec_core.errors import CallError, Reason

from .capacity.admission import Admission
from .capacity.runners import HeavyCall, LightRunner
from .capacity.uploads import Uploads
from .failures import CANCELLED, Failure, Outcome, failure_of
from .metrics import Metrics
from .options import Options
from .security import BearerToken
from .wire.methods import Method

NO_MESSAGE = failure_of(
    CallError(Reason.INVALID_REQUEST, "the call has no message; send one request")
)
_DEADLINE_PASSED = Failure(StatusCode.DEADLINE_EXCEEDED, "the call's deadline has passed")
# A caller hangs up by its own clock, which may be this far ahead of the deadline by ours.
_DEADLINE_SLACK_SECONDS = 0.05
_POLL_SECONDS = 0.01

_log = logging.getLogger(__name__)


class Caller(Protocol):
    """What a door tells the service of one call."""

    def authorization(self) -> str | None:
        """Returns the authorization header. It is asked for only where a token is required."""

    def time_remaining(self) -> float | None:
        """Returns the seconds until the caller's deadline, if it set one."""


class Call(Caller, Protocol):
    async def receive(self) -> bytes | None:
        """Returns the next message, or None after the last. May raise CallError or Stopped."""


def broken_off(call: Caller) -> Failure:
    left = call.time_remaining()
    return _DEADLINE_PASSED if left is not None and left < _DEADLINE_SLACK_SECONDS else CANCELLED


class Service:
    """Checks the token, admits and runs a call, and records how it ended.

    The steps are `begin`, receiving the message as an upload, `run_if_light`, `conclude`, sending
    the answer, and `end`. Any thread may take them; `answer` does so on the event loop.
    """

    def __init__(
        self,
        options: Options,
        admission: Admission,
        token: BearerToken | None,
        metrics: Metrics | None,
    ) -> None:
        self.budget = admission.budget
        self.uploads = Uploads(self.budget, options.max_receive_seconds)
        self.token = token
        # It is set on the first signal, from when health checks should fail.
        self.draining = False
        self._max_message_bytes = options.max_message_bytes
        self._light = LightRunner(options.settings)
        self._admission = admission
        self._metrics = metrics
        # Each call has the time at which it began.
        self._under_way: dict[Caller, float] = {}
        self._last_arrival = -math.inf

    async def finish_calls_under_way(self) -> None:
        """Waits for those calls that have begun by now."""
        for call in self._under_way.copy():
            while call in self._under_way:
                await asyncio.sleep(_POLL_SECONDS)

    def quiet_seconds(self) -> float:
        return perf_counter() - self._last_arrival

    async def answer(self, method: Method, call: Call) -> Outcome:
        """Takes a call through all the steps, and returns the encoded response or a Failure.

        Await it in a task that serves this call alone and also sends the response: the call holds
        its memory, and holds up a shutdown, until that task ends. The door stops the work by
        cancelling it, when the caller hangs up or the deadline passes.
        """
        return await self._in_task(method, call, self._receive_and_run(method, call))

    async def answer_heavy(self, method: Method, call: Caller, heavy: HeavyCall) -> Outcome:
        """Does as `answer` does, for a call that has come as far as `run_if_light`."""
        return await self._in_task(method, call, self._admission.run(heavy))

    def begin(self, call: Caller) -> Failure | None:
        """Returns a failure if the call's message is not to be received."""
        self._last_arrival = self._under_way[call] = perf_counter()
        return (self.token and self.token.refusal(call.authorization())) or self.uploads.refusal()

    def run_if_light(self, method: Method, message: bytes) -> Outcome | HeavyCall:
        outcome = self._light.run(method, message)
        return HeavyCall(method, message, self.budget) if outcome is None else outcome

    def conclude(self, method: Method, call: Caller, outcome: Outcome) -> Outcome:
        """Counts the call, and returns what to send."""
        if isinstance(outcome, bytes) and len(outcome) > self._max_message_bytes:
            cause = (
                f"the response of {len(outcome):,} bytes is past the limit of"
                f" {self._max_message_bytes:,} (--max-message-bytes); ask for less in one call"
            )
            outcome = Failure(StatusCode.RESOURCE_EXHAUSTED, cause)
        self._record(method, None if isinstance(outcome, bytes) else outcome, self._under_way[call])
        return outcome

    def end(self, call: Caller) -> None:
        del self._under_way[call]

    async def _in_task(self, method: Method, call: Caller, work: Awaitable[Outcome]) -> Outcome:
        task = asyncio.current_task()
        assert task
        task.add_done_callback(lambda _: self.end(call))
        try:
            outcome = await work
        except asyncio.CancelledError:
            self.conclude(method, call, broken_off(call))
            raise
        except Exception as error:
            outcome = failure_of(error)
        return self.conclude(method, call, outcome)

    async def _receive_and_run(self, method: Method, call: Call) -> Outcome:
        if refusal := self.begin(call):
            return refusal
        if (message := await self.uploads.watched(call.receive())) is None:
            return NO_MESSAGE
        outcome = self.run_if_light(method, message)
        del message
        return await self._admission.run(outcome) if isinstance(outcome, HeavyCall) else outcome

    def _record(self, method: Method, failure: Failure | None, start: float) -> None:
        seconds = perf_counter() - start
        if self._metrics:
            self._metrics.record(method.name, failure, seconds)
        if _log.isEnabledFor(logging.DEBUG):
            # The failure's message is left out, since it quotes operands.
            fields = {
                "method": method.name,
                "status": failure.code.name if failure else "OK",
                "reason": failure.reason.value if failure and failure.reason else None,
                "seconds": round(seconds, 6),
            }
            _log.debug("call", extra={"fields": fields})
