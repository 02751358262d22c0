"""The one path that every call takes, whichever door it came in by: gRPC or HTTP."""

import asyncio
import logging
import math
from time import perf_counter
from typing import Any, Protocol
from weakref import WeakSet

from grpc import StatusCode

from .capacity.admission import Admission
from .capacity.runners import HeavyCall, LightRunner
from .capacity.uploads import Uploads
from .failures import CANCELLED, Failure, Outcome, failure_of
from .metrics import Metrics
from .options import Options
from .security import BearerToken
from .wire.methods import Method

_DEADLINE_PASSED = Failure(StatusCode.DEADLINE_EXCEEDED, "the call's deadline has passed")
# A caller hangs up by its own clock, which may be this far ahead of the deadline by ours.
_DEADLINE_SLACK_SECONDS = 0.05

_log = logging.getLogger(__name__)


class Call(Protocol):
    """What a door tells the service of one call."""

    def authorization(self) -> str | None:
        """Returns the authorization header. It is asked for only where a token is required."""

    async def receive(self) -> bytes:
        """Returns the request's message. Raises CallError or Stopped to refuse the call."""

    def time_remaining(self) -> float | None:
        """Returns the seconds until the caller's deadline, if it set one."""


class Service:
    """Checks the token, admits and runs a call, and records how it ended."""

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
        self._tasks: WeakSet[Any] = WeakSet()
        self._last_arrival = -math.inf

    def calls_under_way(self) -> list["asyncio.Task[object]"]:
        return [task for task in self._tasks if not task.done()]

    def quiet_seconds(self) -> float:
        return perf_counter() - self._last_arrival

    async def answer(self, method: Method, call: Call) -> Outcome:
        """Returns the encoded response, or a Failure.

        Await it in a task that serves this call alone and also sends the response: the call holds
        its memory, and holds up a shutdown, until that task ends. The door stops the work by
        cancelling it, when the caller hangs up or the deadline passes.
        """
        self._last_arrival = start = perf_counter()
        task = asyncio.current_task()
        assert task
        self._tasks.add(task)
        try:
            outcome = await self._outcome(method, call, task)
        except asyncio.CancelledError:
            left = call.time_remaining()
            late = left is not None and left < _DEADLINE_SLACK_SECONDS
            self._record(method, _DEADLINE_PASSED if late else CANCELLED, start)
            raise
        except Exception as error:
            outcome = failure_of(error)
        self._record(method, None if isinstance(outcome, bytes) else outcome, start)
        return outcome

    async def _outcome(self, method: Method, call: Call, task: "asyncio.Task[Any]") -> Outcome:
        if self.token and (refusal := self.token.refusal(call.authorization())):
            return refusal
        if refusal := self.uploads.refusal():
            return refusal
        message = await self.uploads.watched(call.receive())
        outcome = self._light.run(method, message)
        if outcome is None:
            heavy = HeavyCall(method, message, self.budget)
            del message
            task.add_done_callback(lambda _: heavy.release())
            outcome = await self._admission.run(heavy)

        if isinstance(outcome, bytes) and len(outcome) > self._max_message_bytes:
            cause = (
                f"the response of {len(outcome):,} bytes is past the limit of"
                f" {self._max_message_bytes:,} (--max-message-bytes); ask for less in one call"
            )
            return Failure(StatusCode.RESOURCE_EXHAUSTED, cause)
        return outcome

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
