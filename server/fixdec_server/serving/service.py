"""DecimalService's handlers, from a call's first byte to its status."""

import asyncio
import logging
import math
from collections.abc import Awaitable, Callable
from time import perf_counter
from typing import Any
from weakref import WeakSet

import grpc
from grpc import StatusCode

from ..errors import CallError, Reason
from .admission import Admission
from .failures import Failure, failure_of
from .jobs import HeavyJob, LightRunner, Outcome
from .metrics import Metrics
from .options import Options
from .security import Token
from .uploads import Call, Cut, Uploads
from .wire import METHODS, SERVICE, Method

_CANCELLED = Failure(StatusCode.CANCELLED, "")
_DEADLINE_PASSED = Failure(StatusCode.DEADLINE_EXCEEDED, "")
_SLACK_SECONDS = 0.05

_log = logging.getLogger(__name__)


class Service:
    def __init__(
        self,
        options: Options,
        admission: Admission,
        uploads: Uploads,
        token: Token | None,
        metrics: Metrics | None,
    ) -> None:
        self._max_message_bytes = options.max_message_bytes
        self._light = LightRunner(options.settings)
        self._admission = admission
        self._token = token
        self._metrics = metrics
        self._uploads = uploads
        # gRPC's task for a call outlives our handler: it also sends the response.
        self._tasks: WeakSet[Any] = WeakSet()
        self._last_arrival = -math.inf

    def calls_under_way(self) -> list["asyncio.Task[object]"]:
        return [task for task in self._tasks if not task.done()]

    def quiet_seconds(self) -> float:
        return perf_counter() - self._last_arrival

    def add_to(self, server: grpc.aio.Server) -> None:
        # On the wire a unary request is a stream of one message. Taking it as a stream, and as
        # bytes, leaves it to us whether the message is received at all, and when it is parsed.
        handlers: dict[str, grpc.RpcMethodHandler[bytes, bytes]] = {
            name: grpc.stream_unary_rpc_method_handler(self._handler(method))
            for name, method in METHODS.items()
        }
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)]
        )

    def _handler(self, method: Method) -> Callable[[Any, Call], Awaitable[bytes]]:
        async def handle(_messages: object, call: Call) -> bytes:
            self._last_arrival = start = perf_counter()
            self._tasks.add(asyncio.current_task())
            try:
                outcome = await self._answer(method, call)
            except asyncio.CancelledError:
                # A caller hangs up by its own clock, a little before the deadline by ours.
                left = call.time_remaining()
                late = left is not None and left < _SLACK_SECONDS
                self._record(method, _DEADLINE_PASSED if late else _CANCELLED, start)
                raise
            except Cut as cut:
                self._record(method, cut.failure, start)
                await cut.aborting
                raise
            except Exception as error:
                outcome = failure_of(error)
            if isinstance(outcome, bytes):
                self._record(method, None, start)
                return outcome
            self._record(method, outcome, start)
            await call.abort(outcome.code, outcome.message, outcome.trailers)

        return handle

    async def _answer(self, method: Method, call: Call) -> Outcome:
        if self._token and (refusal := self._token.refusal(call)):
            return refusal
        message = await self._uploads.receive(call, method.name)
        if message is None:
            # A call that gRPC has ended, as for an oversized message, is cancelled in a moment.
            await asyncio.sleep(_SLACK_SECONDS)
            raise CallError(Reason.INVALID_REQUEST, "the call has no message; send one request")

        outcome = self._light.run(method, message)
        if outcome is None:
            job = HeavyJob(method, message, self._admission.budget)
            del message
            call.add_done_callback(lambda _: job.release())  # type: ignore[arg-type]
            outcome = await self._admission.run(job)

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
            # Never the failure's message, which quotes operands.
            fields = {
                "method": method.name,
                "status": failure.code.name if failure else "OK",
                "reason": failure.reason.value if failure and failure.reason else None,
                "seconds": round(seconds, 6),
            }
            _log.debug("call", extra={"fields": fields})
