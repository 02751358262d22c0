"""gRPC's standard health and reflection services."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from types import SimpleNamespace
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from grpc_health.v1 import health, health_pb2
from grpc_reflection.v1alpha import reflection, reflection_pb2_grpc

from ..capacity.uploads import Uploads
from ..failures import Failure, Stopped
from ..security import BearerToken
from ..wire.methods import SERVICE
from .door import GrpcCall, RpcContext

# A health request holds a service's name and nothing else.
_MAX_HEALTH_BYTES = 1024
_HEALTH_NAMES = ("", SERVICE.full_name)


class Health(health.aio.HealthServicer):  # type: ignore[misc]
    """Answers health checks with no token, on the event loop, which heavy work never holds.

    Since anyone may call it, its messages are received under the same bounds as the service's.
    """

    def __init__(self, uploads: Uploads) -> None:
        super().__init__()
        self._uploads = uploads
        self._closed = asyncio.Event()

    def add_to(self, server: grpc.aio.Server) -> None:
        encode = health_pb2.HealthCheckResponse.SerializeToString
        handlers: dict[str, Any] = {
            "Check": grpc.stream_unary_rpc_method_handler(self._check, None, encode),
            "Watch": grpc.stream_stream_rpc_method_handler(self._watch, None, encode),
        }
        # Older releases of grpcio-health-checking lack List's messages.
        if response := getattr(health_pb2, "HealthListResponse", None):
            encode = response.SerializeToString
            handlers["List"] = grpc.stream_unary_rpc_method_handler(self._list, None, encode)
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(health.SERVICE_NAME, handlers)]
        )

    def end_watches(self) -> None:
        """Ends the watches, which would otherwise hold up a shutdown for the whole grace time."""
        self._closed.set()

    async def _request(self, context: RpcContext, request_type: Any) -> Any:
        call = GrpcCall(context)
        try:
            request = _parse(request_type, await self._uploads.watched(call.read()))
            # gRPC would buffer further messages unwatched for as long as a watch lasts.
            if request is not None and await self._uploads.watched(call.read()) is None:
                return request
            cause = f"send one {request_type.__name__} of at most {_MAX_HEALTH_BYTES:,} bytes"
            failure = Failure(grpc.StatusCode.INVALID_ARGUMENT, cause)
        except Stopped as stopped:
            failure = stopped.failure
        await call.fail(failure)

    async def _check(self, _messages: object, context: RpcContext) -> Any:
        request = await self._request(context, health_pb2.HealthCheckRequest)
        return await self.Check(request, context)

    async def _list(self, _messages: object, context: RpcContext) -> Any:
        await self._request(context, health_pb2.HealthListRequest)
        statuses = {
            name: await self.Check(health_pb2.HealthCheckRequest(service=name), context)
            for name in _HEALTH_NAMES
        }
        return health_pb2.HealthListResponse(statuses=statuses)

    async def _watch(self, _messages: object, context: RpcContext) -> None:
        request = await self._request(context, health_pb2.HealthCheckRequest)
        tasks = [
            asyncio.create_task(self.Watch(request, context)),
            asyncio.create_task(self._closed.wait()),
        ]
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)


def _parse(request_type: Any, message: bytes | None) -> Any:
    """Returns a health request, or None if the message is missing, too long or malformed."""
    if message is not None and len(message) <= _MAX_HEALTH_BYTES:
        with contextlib.suppress(DecodeError):
            return request_type.FromString(message)
    return None


class _Reflection(reflection.aio.ReflectionServicer):  # type: ignore[misc]
    def __init__(self, token: BearerToken | None) -> None:
        super().__init__([SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME])
        self._token = token

    async def ServerReflectionInfo(self, requests: Any, context: Any) -> AsyncIterator[Any]:
        authorization = dict(context.invocation_metadata()).get("authorization")
        if self._token and (refusal := self._token.refusal(authorization)):
            await context.abort(refusal.code, refusal.message)
        async for response in super().ServerReflectionInfo(requests, context):
            yield response


async def add_standard_services(
    server: grpc.aio.Server, health: Health, token: BearerToken | None
) -> None:
    await health.set(SERVICE.full_name, health_pb2.HealthCheckResponse.SERVING)
    health.add_to(server)
    # Generated code adds each method twice. As generic handlers alone they make every call a
    # little cheaper, since grpc.aio then has one source of new calls to wait on.
    generic_only = SimpleNamespace(
        add_generic_rpc_handlers=server.add_generic_rpc_handlers,
        add_registered_method_handlers=lambda service, handlers: None,
    )
    reflection_pb2_grpc.add_ServerReflectionServicer_to_server(_Reflection(token), generic_only)
