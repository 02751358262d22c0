"""The gRPC port: its transport, its settings and its services."""

import contextlib
import logging
import os
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import grpc

from ..addresses import Address
from ..options import Options, StartupError
from ..service import Service
from .aio_transport import aio_server
from .health import Health
from .reflection import reflection_handlers

# A call may send this much before it is read. More is faster over a long link, but each call
# that waits inside gRPC may then hold more.
_LOOKAHEAD_BYTES = 768 * 1024
# A call that waits inside gRPC takes at least this much.
_PENDING_CALL_BYTES = 8 * 1024
_PING_TIMEOUT_MS = 20_000
# Clients may ping this often. The default of five minutes cuts off those with a short keepalive.
_LEAST_PING_INTERVAL_MS = 5_000

_log = logging.getLogger(__name__)


class GrpcDoor:
    def __init__(self, options: Options, service: Service) -> None:
        self._health = Health(service)
        self.transport, make_server = _choose_transport()
        handlers = self._health.handlers() | reflection_handlers(service.token)
        self._server = make_server(_channel_arguments(options), handlers, service)
        self.start = self._server.start

    def bind(self, address: Address, credentials: grpc.ServerCredentials | None) -> Address:
        """Returns the address bound. Raises StartupError."""
        # grpcio's public API raises an error where the queue returns 0.
        with contextlib.suppress(RuntimeError):
            if credentials:
                port = self._server.add_secure_port(str(address), credentials)
            else:
                port = self._server.add_insecure_port(str(address))
            if port:
                return address._replace(port=port)
        what = "that address or the TLS files" if credentials else "that address"
        cause = f"gRPC refused {what}; set GRPC_VERBOSITY=ERROR to see why"
        raise StartupError(f"--listen: cannot listen on {address}: {cause}")

    async def stop(self, seconds: float) -> None:
        """Stops listening, and gives the calls under way this long to finish."""
        self._health.closed.set()
        await self._server.stop(seconds)


def _choose_transport() -> tuple[str, Callable[..., Any]]:
    name = os.environ.get("FIXDEC_TRANSPORT", "")
    if name not in ("", "queue", "aio"):
        raise StartupError(f"FIXDEC_TRANSPORT is {name!r}; set it to queue or aio")
    if name == "aio":
        return name, aio_server
    try:
        from .completion_queue import check
        from .queue_transport import QueueTransport

        check()
    except Exception as error:
        cause = f"the completion queue of grpcio {version('grpcio')} fails its check: {error!r}"
        if name:
            raise StartupError(f"FIXDEC_TRANSPORT: {cause}") from None
        _log.warning("serving on grpcio's public API, which is slower: %s", cause)
        return "aio", aio_server
    return "queue", QueueTransport


def _channel_arguments(options: Options) -> list[tuple[str, int]]:
    most_pending = min(max(50_000, options.max_memory // _PENDING_CALL_BYTES), 2**31 - 1)
    arguments = {
        # gRPC's default is on, which lets a second server take half of the calls unnoticed.
        "grpc.so_reuseport": int(options.reuse_port),
        "grpc.max_receive_message_length": options.max_message_bytes,
        # Probing widens the windows until gRPC buffers whole messages that nobody has admitted.
        "grpc.http2.bdp_probe": 0,
        "grpc.http2.lookahead_bytes": _LOOKAHEAD_BYTES,
        # By default gRPC cancels calls past the first 1,000 that wait for us, and any that has
        # waited 30 s. No client retries those, so its limits are moved far beyond our own.
        "grpc.server.max_pending_requests": most_pending,
        "grpc.server.max_pending_requests_hard_limit": most_pending,
        "grpc.server_max_unrequested_time_in_server": 3600,
        "grpc.keepalive_time_ms": int(options.keepalive_seconds * 1000),
        "grpc.keepalive_timeout_ms": _PING_TIMEOUT_MS,
        # In grpcio 1.86 it is this one, 60 s by default, that drops a silent peer.
        "grpc.http2.ping_timeout_ms": _PING_TIMEOUT_MS,
        "grpc.keepalive_permit_without_calls": 1,
        "grpc.http2.max_pings_without_data": 0,
        "grpc.http2.min_ping_interval_without_data_ms": _LEAST_PING_INTERVAL_MS,
    }
    if options.max_connection_seconds:
        # With no grace time set, the calls under way on an old connection all finish.
        arguments["grpc.max_connection_age_ms"] = max(1, int(options.max_connection_seconds * 1000))
    return list(arguments.items())
