"""Calls a server over gRPC."""

import asyncio
import gc
import os
import time
from typing import Any
from weakref import WeakSet

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from fixdec.v1 import decimal_pb2

from .._calls import HEALTH, Fields
from .._connection import Connection
from .._errors import error_for
from . import channel
from .attempts import LONGEST_SECONDS, Attempts
from .messages import decode_response, encode_request

_SERVICE = decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"]
_FORKED = (
    "this process was forked while an AsyncClient was open, and grpc.aio cannot work after that;"
    ' close every AsyncClient before forking, start processes by "spawn", or use Client here'
)

# While any channel or call of grpc.aio exists, so does its thread, which a forked child would lack.
_aio_objects: WeakSet[Any] = WeakSet()
_inherited_aio: list[Any] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        # A closed client's calls may be garbage that has yet to be collected.
        before=lambda: _aio_objects and gc.collect(),
        after_in_child=lambda: _inherited_aio.extend(_aio_objects),
    )


class _Remote:
    """What the two transports share."""

    def __init__(self, connection: Connection) -> None:
        channel.check(connection)
        self._connection = connection
        self._credentials = channel.credentials(connection)
        self._metadata = channel.metadata(connection)
        self._methods: dict[str, Any] = {}
        self._closed = False

    def _open(self, api: Any) -> Any:
        """Opens a channel with `grpc` or `grpc.aio`, and makes the stubs that later calls use."""
        target, arguments = self._connection.target, channel.arguments(self._connection)
        if self._credentials:
            opened = api.secure_channel(target, self._credentials, arguments)
        else:
            opened = api.insecure_channel(target, arguments)
        self._methods = {
            name: opened.unary_unary(f"/{_SERVICE.full_name}/{name}", _registered_method=True)
            for name in _SERVICE.methods_by_name
        }
        self._methods[HEALTH] = health_pb2_grpc.HealthStub(opened).Check
        return opened

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the client is closed")

    def _send(self, method: str, request: Any, attempts: Attempts) -> Any:
        self._check_open()
        timeout = attempts.seconds_left()
        return self._methods[method](request, timeout=timeout, metadata=self._metadata)

    def _response(self, method: str, response: Any) -> Any:
        if method != HEALTH:
            return decode_response(method, response)
        if response.status != health_pb2.HealthCheckResponse.SERVING:
            raise error_for("UNAVAILABLE", f"{self._connection.target} is not serving")
        return response


class RemoteTransport(_Remote):
    def __init__(self, connection: Connection) -> None:
        super().__init__(connection)
        self._channel = self._open(grpc)

    def call(self, method: str, fields: Fields) -> Any:
        request, attempts = _request(method, fields), Attempts(self._connection)
        while True:
            try:
                return self._response(method, self._send(method, request, attempts))
            except grpc.RpcError as failure:
                pause = attempts.pause_after(failure)
            time.sleep(pause)

    def close(self) -> None:
        self._closed = True
        self._channel.close()


class AsyncRemoteTransport(_Remote):
    """Opens a channel at the first call in each event loop, since a channel belongs to one."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._channel: Any = None

    async def call(self, method: str, fields: Fields) -> Any:
        self._check_open()
        if _inherited_aio:
            raise RuntimeError(_FORKED)
        if self._loop is not (loop := asyncio.get_running_loop()):
            self._loop, self._channel = loop, self._open(grpc.aio)
            _aio_objects.add(self._channel)
        request, attempts = _request(method, fields), Attempts(self._connection)
        while True:
            try:
                return self._response(method, await self._send(method, request, attempts))
            except grpc.RpcError as failure:
                # The traceback holds the call, and the caller may keep the error.
                pause = attempts.pause_after(failure.with_traceback(None))
            await asyncio.sleep(pause)

    def _send(self, method: str, request: Any, attempts: Attempts) -> Any:
        _aio_objects.add(call := super()._send(method, request, attempts))
        return call

    async def close(self) -> None:
        self._closed = True
        if self._channel and not _inherited_aio:
            # Cutting a call under way would look to its task as if that had been cancelled.
            await self._channel.close(grace=self._connection.timeout or LONGEST_SECONDS)
        self._channel, self._methods = None, {}


def _request(method: str, fields: Fields) -> Any:
    if method == HEALTH:
        return health_pb2.HealthCheckRequest(service=_SERVICE.full_name)
    return encode_request(method, fields)
