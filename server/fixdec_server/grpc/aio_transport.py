"""The fallback: gRPC on grpcio's public API, which serves every call on the event loop."""

import asyncio
from collections.abc import Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any, cast

import grpc

from ..failures import Failure
from ..service import Service
from ..wire.methods import PATHS
from .stream import Arguments, Handler, outcome_of, trailers_of

_Context = grpc.aio.ServicerContext[bytes, bytes]
# gRPC cancels the handler within this time of ending a call itself, as for an oversized message.
_CANCELLATION_SECONDS = 0.05


def aio_server(arguments: Arguments, standard: Mapping[str, Handler], service: Service) -> Any:
    handlers = dict(standard) | {path: partial(service.answer, it) for path, it in PATHS.items()}

    def route(details: grpc.HandlerCallDetails) -> Any:
        handler = handlers.get(details.method)
        if details.method.endswith(("/Watch", "/ServerReflectionInfo")):
            return handler and grpc.stream_stream_rpc_method_handler(partial(_serve, handler))
        return handler and grpc.stream_unary_rpc_method_handler(partial(_serve, handler))

    return grpc.aio.server(handlers=[cast(Any, SimpleNamespace(service=route))], options=arguments)


async def _serve(handler: Handler, _messages: object, context: _Context) -> bytes | None:
    if isinstance(outcome := await outcome_of(handler, _Stream(context)), Failure):
        await context.abort(outcome.code, outcome.message, trailers_of(outcome))
    return outcome


class _Stream:
    def __init__(self, context: _Context) -> None:
        self._context = context
        self._is_empty = True
        self.time_remaining = context.time_remaining
        self.send = context.write

    def authorization(self) -> str | None:
        metadata = self._context.invocation_metadata() or ()
        return next((str(value) for key, value in metadata if key == "authorization"), None)

    async def receive(self) -> bytes | None:
        # gRPC frees a message only if its read runs to the end, which a refusal then brings about.
        reading = asyncio.ensure_future(self._context.read())
        reading.add_done_callback(lambda task: task.cancelled() or task.exception())
        if isinstance(message := await asyncio.shield(reading), bytes):
            self._is_empty = False
            return message
        if self._is_empty:
            await asyncio.sleep(_CANCELLATION_SECONDS)
        return None
