"""gRPC's standard health service."""

import asyncio
import contextlib
from typing import Any

from google.protobuf.message import DecodeError
from grpc import StatusCode
from grpc_health.v1 import health_pb2

from ..failures import Failure, Outcome, Stopped
from ..service import Service
from ..wire.methods import SERVICE
from .stream import Handler, Stream

NAME = health_pb2.DESCRIPTOR.services_by_name["Health"].full_name
# A health request holds a service's name and nothing else.
_MAX_BYTES = 1024
_NAMES = ("", SERVICE.full_name)
_NOT_FOUND = Failure(StatusCode.NOT_FOUND, f'ask about "" or "{SERVICE.full_name}"')


class Health:
    """Answers health checks with no token, on the event loop, which heavy work never holds.

    Since anyone may call it, its messages are received under the same bounds as the service's.
    """

    def __init__(self, service: Service) -> None:
        self._uploads = service.uploads
        self._draining = service.draining
        # This ends the watches, which would otherwise hold up a shutdown for the whole grace time.
        self.closed = asyncio.Event()

    def handlers(self) -> dict[str, Handler]:
        handlers: dict[str, Handler] = {"Check": self._check, "Watch": self._watch}
        # Older releases of grpcio-health-checking lack List's messages.
        if hasattr(health_pb2, "HealthListRequest"):
            handlers["List"] = self._list
        return {f"/{NAME}/{method}": handler for method, handler in handlers.items()}

    async def _check(self, stream: Stream) -> Outcome:
        name = (await self._request(stream, health_pb2.HealthCheckRequest)).service
        return bytes(self._status(name).SerializeToString()) if name in _NAMES else _NOT_FOUND

    async def _list(self, stream: Stream) -> bytes:
        await self._request(stream, health_pb2.HealthListRequest)
        statuses = {name: self._status(name) for name in _NAMES}
        return bytes(health_pb2.HealthListResponse(statuses=statuses).SerializeToString())

    async def _watch(self, stream: Stream) -> None:
        name = (await self._request(stream, health_pb2.HealthCheckRequest)).service
        await stream.send((first := self._status(name)).SerializeToString())
        await self._draining.wait()
        if (last := self._status(name)) != first:
            await stream.send(last.SerializeToString())
        await self.closed.wait()

    def _status(self, name: str) -> Any:
        known = "NOT_SERVING" if self._draining.is_set() else "SERVING"
        return health_pb2.HealthCheckResponse(status=known if name in _NAMES else "SERVICE_UNKNOWN")

    async def _request(self, stream: Stream, kind: Any) -> Any:
        message = await self._uploads.watched(stream.receive())
        if message is not None and len(message) <= _MAX_BYTES:
            with contextlib.suppress(DecodeError):
                request = kind.FromString(message)
                # gRPC would buffer further messages unwatched for as long as a watch lasts.
                if await self._uploads.watched(stream.receive()) is None:
                    return request
        cause = f"send one {kind.__name__} of at most {_MAX_BYTES:,} bytes"
        raise Stopped(Failure(StatusCode.INVALID_ARGUMENT, cause))
