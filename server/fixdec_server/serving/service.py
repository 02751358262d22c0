"""DecimalService's handlers, from a call's first byte to its status."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from time import perf_counter
from typing import Any

import grpc
from grpc import StatusCode

from ..errors import CallError, Reason
from .admission import Admission
from .failures import Failure, failure_of
from .jobs import HeavyJob, LightRunner, Outcome
from .metrics import Metrics
from .options import Options
from .security import Token
from .wire import METHODS, SERVICE, Method

_Call = grpc.aio.ServicerContext[bytes, bytes]
_CANCELLED = Failure(StatusCode.CANCELLED, "")
_DEADLINE_PASSED = Failure(StatusCode.DEADLINE_EXCEEDED, "")
# A caller hangs up on its own clock, a little before the deadline as the server sees it.
_DEADLINE_SLACK_SECONDS = 0.05

_log = logging.getLogger(__name__)


class Service:
    def __init__(
        self, options: Options, admission: Admission, token: Token | None, metrics: Metrics | None
    ) -> None:
        self._max_message_bytes = options.max_message_bytes
        self._light = LightRunner(options.settings)
        self._admission = admission
        self._token = token
        self._metrics = metrics

    def add_to(self, server: grpc.aio.Server) -> None:
        # On the wire a unary request is a stream of one message. Taking it as a stream, and as
        # bytes, leaves it to us whether the message is received at all, and when it is parsed.
        handlers = {
            name: grpc.stream_unary_rpc_method_handler(self._handler(method))
            for name, method in METHODS.items()
        }
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)]
        )

    def _handler(self, method: Method) -> Callable[[Any, _Call], Awaitable[bytes]]:
        async def handle(_messages: object, call: _Call) -> bytes:
            start = perf_counter()
            try:
                outcome = await self._answer(method, call)
            except asyncio.CancelledError:
                left = call.time_remaining()
                late = left is not None and left < _DEADLINE_SLACK_SECONDS
                self._record(method, _DEADLINE_PASSED if late else _CANCELLED, start)
                raise
            except Exception as error:
                outcome = failure_of(error)
            if isinstance(outcome, bytes):
                self._record(method, None, start)
                return outcome
            self._record(method, outcome, start)
            await call.abort(outcome.code, outcome.message, outcome.trailers)

        return handle

    async def _answer(self, method: Method, call: _Call) -> Outcome:
        if self._token and (refusal := self._token.refusal(call)):
            return refusal
        message = await call.read()
        if not isinstance(message, bytes):
            raise CallError(Reason.INVALID_REQUEST, "the call has no message; send one request")

        outcome = self._light.run(method, message)
        if outcome is None:
            job = HeavyJob(method, message, self._admission.budget)
            del message
            call.add_done_callback(lambda _: job.release())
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
