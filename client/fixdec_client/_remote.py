"""Calls a server through the generated stub."""

import asyncio
import re
import time
from collections.abc import Sequence
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from fixdec.v1 import decimal_pb2, decimal_pb2_grpc

from . import _channel
from ._attempts import LONGEST_SECONDS, Attempts
from ._calls import HEALTH, Fields
from ._connection import Connection
from ._errors import error_for

_SERVICE = decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"].full_name
_SURROGATE = re.compile("[\ud800-\udfff]")


class _Remote:
    """What the two transports share."""

    def __init__(self, connection: Connection) -> None:
        _channel.check(connection)
        self._connection = connection
        self._credentials = _channel.credentials(connection)
        self._metadata = _channel.metadata(connection)
        self._methods: dict[str, Any] = {}
        self._closed = False

    def _open(self, api: Any) -> Any:
        """Opens a channel with `grpc` or `grpc.aio`, and makes the stubs that later calls use."""
        target, arguments = self._connection.target, _channel.arguments(self._connection)
        if self._credentials:
            channel = api.secure_channel(target, self._credentials, arguments)
        else:
            channel = api.insecure_channel(target, arguments)
        self._methods = {
            **vars(decimal_pb2_grpc.DecimalServiceStub(channel)),
            HEALTH: health_pb2_grpc.HealthStub(channel).Check,
        }
        return channel

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the client is closed")

    def _send(self, method: str, request: Any, attempts: Attempts) -> Any:
        self._check_open()
        timeout = attempts.seconds_left()
        return self._methods[method](request, timeout=timeout, metadata=self._metadata)

    def _checked(self, method: str, response: Any) -> Any:
        if method == HEALTH and response.status != health_pb2.HealthCheckResponse.SERVING:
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
                return self._checked(method, self._send(method, request, attempts))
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
        if self._loop is not (loop := asyncio.get_running_loop()):
            self._loop, self._channel = loop, self._open(grpc.aio)
        request, attempts = _request(method, fields), Attempts(self._connection)
        while True:
            try:
                return self._checked(method, await self._send(method, request, attempts))
            except grpc.RpcError as failure:
                pause = attempts.pause_after(failure)
            await asyncio.sleep(pause)

    async def close(self) -> None:
        self._closed = True
        if self._channel:
            # Cutting a call under way would look to its task as if that had been cancelled.
            await self._channel.close(grace=self._connection.timeout or LONGEST_SECONDS)


def _request(method: str, fields: Fields) -> Any:
    if method == HEALTH:
        return health_pb2.HealthCheckRequest(service=_SERVICE)
    request_type = getattr(decimal_pb2, f"{method}Request")
    fields = dict(fields)
    if "precision" in fields:
        fields.update(fields.pop("precision")._asdict())
    table = fields.pop("columns", {})
    arrays = {name: fields.pop(name) for name in list(fields) if hasattr(fields[name], "as_texts")}
    try:
        request = request_type(**fields)
    except ValueError:
        request = request_type(**_encodable(fields))
    for name, values in arrays.items():
        _fill(request, name, values)
    for name, values in table.items():
        _fill(request.columns[_encodable(name)], "values", values)
    return request


def _fill(message: Any, field: str, values: Sequence[str]) -> None:
    """Sets a repeated field. An Arrow column goes in as bytes, with no Python object for a row."""
    if not isinstance(values, list):
        from ._engine import encode

        message.MergeFromString(encode(values, message.DESCRIPTOR.fields_by_name[field].number))
        return
    try:
        getattr(message, field).extend(values)
    except ValueError:
        getattr(message, field)[:] = _encodable(values)


def _encodable(value: Any) -> Any:
    """Replaces lone surrogates, which UTF-8 cannot carry, by a character that is as invalid.

    The server then reports the same reason, field and position as a call in this process would.
    """
    if isinstance(value, str):
        return _SURROGATE.sub("\N{REPLACEMENT CHARACTER}", value)
    if isinstance(value, dict):
        return {_encodable(key): _encodable(item) for key, item in value.items()}
    return list(map(_encodable, value)) if isinstance(value, list) else value
