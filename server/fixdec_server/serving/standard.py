"""gRPC's standard health and reflection services."""

import asyncio
from collections.abc import AsyncIterator
from types import SimpleNamespace
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection, reflection_pb2_grpc

from .security import Token
from .wire import SERVICE


class Health(health.aio.HealthServicer):  # type: ignore[misc]
    """Needs no token, and runs on the event loop, which heavy work never holds."""

    def __init__(self) -> None:
        super().__init__()
        self._closed = asyncio.Event()

    def end_watches(self) -> None:
        """A watch never ends by itself, so it would hold up a shutdown for the whole grace time."""
        self._closed.set()

    async def Watch(self, request: Any, context: Any) -> None:
        tasks = [
            asyncio.create_task(super().Watch(request, context)),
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
        if self._token and (refusal := self._token.refusal(context)):
            await context.abort(refusal.code, refusal.message)
        async for response in super().ServerReflectionInfo(requests, context):
            yield response


async def add_standard_services(
    server: grpc.aio.Server, health: Health, token: Token | None
) -> None:
    await health.set(SERVICE.full_name, health_pb2.HealthCheckResponse.SERVING)
    # Generated code adds each method twice. As generic handlers alone they make every call a
    # little cheaper, since grpc.aio then has one source of new calls to wait on.
    generic_only = SimpleNamespace(
        add_generic_rpc_handlers=server.add_generic_rpc_handlers,
        add_registered_method_handlers=lambda service, handlers: None,
    )
    health_pb2_grpc.add_HealthServicer_to_server(health, generic_only)
    reflection_pb2_grpc.add_ServerReflectionServicer_to_server(_Reflection(token), generic_only)
