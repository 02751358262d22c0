"""DecimalService over gRPC."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, NoReturn

import grpc
from google.rpc import status_pb2

from fixdec_core.errors import CallError, Reason

from ..failures import RETRY_MILLISECONDS, Failure
from ..service import Service
from ..wire.methods import METHODS, SERVICE, Method

RpcContext = grpc.aio.ServicerContext[bytes, bytes]

# gRPC cancels the handler within this time of ending a call itself, as for an oversized message.
_CANCELLATION_SECONDS = 0.05


class GrpcCall:
    """A gRPC call, as the service sees it."""

    def __init__(self, context: RpcContext) -> None:
        self._context = context

    def authorization(self) -> str | None:
        metadata = self._context.invocation_metadata() or ()
        return next((str(value) for key, value in metadata if key == "authorization"), None)

    def time_remaining(self) -> float | None:
        return self._context.time_remaining()

    async def receive(self) -> bytes:
        message = await self.read()
        if message is None:
            await asyncio.sleep(_CANCELLATION_SECONDS)
            raise CallError(Reason.INVALID_REQUEST, "the call has no message; send one request")
        return message

    async def read(self) -> bytes | None:
        """Returns the next message, or None if the caller has sent its last."""
        # gRPC frees a message only if its read runs to the end, which a refusal then brings about.
        reading = asyncio.ensure_future(self._context.read())
        reading.add_done_callback(lambda task: task.cancelled() or task.exception())
        message: object = await asyncio.shield(reading)
        return message if isinstance(message, bytes) else None

    async def fail(self, failure: Failure) -> NoReturn:
        await self._context.abort(failure.code, failure.message, trailers_of(failure))


def trailers_of(failure: Failure) -> tuple[tuple[str, str | bytes], ...]:
    if not failure.details:
        return ()
    status = status_pb2.Status(code=failure.code.value[0], message=failure.message)
    for detail in failure.details:
        status.details.add().Pack(detail)
    details = ("grpc-status-details-bin", status.SerializeToString())
    if failure.reason is Reason.OVERLOADED:
        # gRPC's built-in retry policy reads this trailer, and not RetryInfo.
        return ("grpc-retry-pushback-ms", str(RETRY_MILLISECONDS)), details
    return (details,)


def add_decimal_service(server: grpc.aio.Server, service: Service) -> None:
    def handler(method: Method) -> Callable[[Any, RpcContext], Awaitable[bytes]]:
        async def handle(_messages: object, context: RpcContext) -> bytes:
            call = GrpcCall(context)
            outcome = await service.answer(method, call)
            if isinstance(outcome, bytes):
                return outcome
            await call.fail(outcome)

        return handle

    # On the wire a unary request is a stream of one message. Taking it as a stream, and as
    # bytes, leaves it to us whether the message is received at all, and when it is parsed.
    handlers: dict[str, grpc.RpcMethodHandler[bytes, bytes]] = {
        name: grpc.stream_unary_rpc_method_handler(handler(method))
        for name, method in METHODS.items()
    }
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)]
    )
