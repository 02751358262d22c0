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

from .security import Token
from .uploads import Call, Cut, Uploads
from .wire import SERVICE

# A health request holds a service's name and nothing else.
_MAX_HEALTH_BYTES = 1024


class Health(health.aio.HealthServicer):  # type: ignore[misc]
    """Needs no token, and runs on the event loop, which heavy work never holds.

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
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(health.SERVICE_NAME, handlers)]
        )

    def end_watches(self) -> None:
        """A watch never ends by itself, so it would hold up a shutdown for the whole grace time."""
        self._closed.set()

    async def _request(self, call: Call) -> Any:
        try:
            message = await self._uploads.receive(call, health.SERVICE_NAME)
        except Cut as cut:
            await cut.aborting
            raise
        if message is not None and len(message) <= _MAX_HEALTH_BYTES:
            with contextlib.suppress(DecodeError):
                return health_pb2.HealthCheckRequest.FromString(message)
        del message  # The traceback would keep it alive.
        cause = f"send one HealthCheckRequest of at most {_MAX_HEALTH_BYTES:,} bytes"
        await call.abort(grpc.StatusCode.INVALID_ARGUMENT, cause)

    async def _check(self, _messages: object, call: Call) -> Any:
        return await self.Check(await self._request(call), call)

    async def _watch(self, _messages: object, call: Call) -> None:
        tasks = [
            asyncio.create_task(self.Watch(await self._request(call), call)),
            asyncio.create_task(self._closed.wait()),
        ]
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)


class _Reflection(reflection.aio.ReflectionServicer):  # type: ignore[misc]
    def __init__(self, token: Token | None) -> None:
        super().__init__([SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME])
        self._token = token

    async def ServerReflectionInfo(self, requests: Any, context: Any) -> AsyncIterator[Any]:
        authorization = dict(context.invocation_metadata()).get("authorization")
        if self._token and (refusal := self._token.refusal(authorization)):
            await context.abort(refusal.code, refusal.message)
        async for response in super().ServerReflectionInfo(requests, context):
            yield response


async def add_standard_services(
    server: grpc.aio.Server, health: Health, token: Token | None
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
