"""DecimalService over gRPC."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, NoReturn

import grpc
from google.rpc import status_pb2

from ..errors import CallError, Reason
from .failures import RETRY_MILLISECONDS, Failure, Stopped
from .service import Service
from .uploads import Cut, Uploads
from .wire import METHODS, SERVICE, Method

RpcContext = grpc.aio.ServicerContext[bytes, bytes]

# gRPC cancels the handler within this time of ending a call itself, as for an oversized message.
_CANCELLATION_SECONDS = 0.05


class GrpcCall:
    """A gRPC call, as the service sees it."""

    def __init__(self, context: RpcContext, uploads: Uploads) -> None:
        self._context = context
        self._uploads = uploads
        self._aborting: Awaitable[object] | None = None

    def authorization(self) -> str | None:
        metadata = self._context.invocation_metadata() or ()
        return next((str(value) for key, value in metadata if key == "authorization"), None)

    def time_remaining(self) -> float | None:
        return self._context.time_remaining()

    async def receive(self) -> bytes:
        try:
            message = await self._uploads.receive(self._context, "")
        except Cut as cut:
            self._aborting = cut.aborting
            raise Stopped(cut.failure) from None
        if message is None:
            await asyncio.sleep(_CANCELLATION_SECONDS)
            raise CallError(Reason.INVALID_REQUEST, "the call has no message; send one request")
        return message

    async def fail(self, failure: Failure) -> NoReturn:
        if self._aborting:
            await self._aborting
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


def add_decimal_service(server: grpc.aio.Server, service: Service, uploads: Uploads) -> None:
    def handler(method: Method) -> Callable[[Any, RpcContext], Awaitable[bytes]]:
        async def handle(_messages: object, context: RpcContext) -> bytes:
            call = GrpcCall(context, uploads)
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
