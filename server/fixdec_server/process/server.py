"""Start-up and shutdown."""

import asyncio
import contextlib
import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from time import monotonic
from typing import TYPE_CHECKING

import grpc

from ..addresses import Address
from ..capacity import allocator
from ..capacity.admission import Admission
from ..grpc.door import add_decimal_service
from ..grpc.standard import Health, add_standard_services
from ..metrics import Metrics
from ..options import Options, StartupError
from ..security import BearerToken, server_credentials
from ..service import Service
from . import logs

if TYPE_CHECKING:
    from ..http.door import HttpDoor

# A small call takes the GIL many times, and each time may wait this long for a worker that is
# running Python. The default is 5 ms.
_GIL_SWITCH_SECONDS = 0.0002
_QUIET_SECONDS = 0.5
# A call may send this much before it is read. More is faster over a long link, but each call
# that waits inside gRPC may then hold more.
_LOOKAHEAD_BYTES = 768 * 1024
# A call that waits inside gRPC takes at least this much.
_PENDING_CALL_BYTES = 8 * 1024
_PING_TIMEOUT_MS = 20_000
# Clients may ping this often. The default of five minutes cuts off those with a short keepalive.
_LEAST_PING_INTERVAL_MS = 5_000

_log = logging.getLogger(__name__)


def serve(options: Options) -> None:
    """Serves until SIGTERM or SIGINT, and then ends the process. Raises StartupError."""
    sys.setswitchinterval(_GIL_SWITCH_SECONDS)
    try:
        import uvloop
    except ImportError:
        asyncio.run(_serve(options))
    else:
        uvloop.run(_serve(options))


async def _serve(options: Options) -> None:
    signals: asyncio.Queue[signal.Signals] = asyncio.Queue()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)

    token = BearerToken(options.token_file) if options.token_file else None
    credentials = server_credentials(options)
    admission = Admission(options)
    server = grpc.aio.server(options=_channel_arguments(options))
    address = _bind(server, options, credentials)
    metrics = metrics_address = None
    if options.metrics_listen:
        metrics = Metrics(admission)
        with _listening("--metrics-listen", options.metrics_listen):
            metrics_address = metrics.serve(options.metrics_listen)

    service = Service(options, admission, token, metrics)
    health = Health(service.uploads)
    await add_standard_services(server, health, token)
    add_decimal_service(server, service)
    http = await _open_http(options, service)
    await server.start()
    # What start-up made is kept for good; the collector need not pause calls to look at it.
    gc.freeze()
    _announce(options, address, metrics_address, http.url if http else None)

    tending = asyncio.create_task(allocator.tend(admission.budget, options.workers))

    first = await signals.get()
    _log.info("stopping", extra={"fields": {"signal": first.name}})
    service.draining = True
    await health.enter_graceful_shutdown()
    finished = asyncio.create_task(_wind_down(server, http, service, health, options))
    second_signal = asyncio.create_task(signals.get())
    await asyncio.wait([finished, second_signal], return_when=asyncio.FIRST_COMPLETED)
    tending.cancel()
    _log.info("stopped")
    logging.shutdown()
    # Closing the sockets fails whatever is left as UNAVAILABLE. Unwinding would cancel it instead.
    os._exit(0)


async def _open_http(options: Options, service: Service) -> "HttpDoor | None":
    if not options.http_listen:
        return None
    from ..http.door import HttpDoor  # Only a server that asks for HTTP pays for the import.

    door = HttpDoor(options, service)
    try:
        with _listening("--http-listen", options.http_listen):
            await door.open(options.http_listen)
    except StartupError as error:
        if not options.http_optional:
            raise
        _log.warning("%s; serving gRPC alone", error)
        return None
    return door


async def _wind_down(
    server: grpc.aio.Server,
    http: "HttpDoor | None",
    service: Service,
    health: Health,
    options: Options,
) -> None:
    await asyncio.sleep(options.drain_seconds)
    deadline = monotonic() + options.grace_seconds
    if calls := service.calls_under_way():
        await asyncio.wait(calls, timeout=options.grace_seconds)

    # gRPC's own shutdown is the kindest to connections, but it answers calls that cross it with
    # CANCELLED, which clients do not retry. So it is used only once calls have stopped coming.
    give_up = min(deadline, monotonic() + 2 * _QUIET_SECONDS)
    while monotonic() < give_up:
        if service.quiet_seconds() > _QUIET_SECONDS:
            health.end_watches()
            left = deadline - monotonic()
            await asyncio.gather(server.stop(left), *([http.stop(left)] if http else []))
            return
        await asyncio.sleep(_QUIET_SECONDS / 10)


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


def _bind(
    server: grpc.aio.Server, options: Options, credentials: grpc.ServerCredentials | None
) -> Address:
    address = options.listen
    with _listening("--listen", address):
        address.check_free(options.reuse_port)
    try:
        if credentials:
            return address._replace(port=server.add_secure_port(str(address), credentials))
        return address._replace(port=server.add_insecure_port(str(address)))
    except RuntimeError:
        what = "that address or the TLS files" if credentials else "that address"
        cause = f"gRPC refused {what}; set GRPC_VERBOSITY=ERROR to see why"
        raise StartupError(f"--listen: cannot listen on {address}: {cause}") from None


@contextlib.contextmanager
def _listening(flag: str, address: Address) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StartupError(f"{flag}: cannot listen on {address}: {error.strerror}") from None


def _announce(
    options: Options, address: Address, metrics_address: Address | None, page: str | None
) -> None:
    engine = options.settings.engine
    if engine.fallback_cause:
        _log.warning("using the slow reference engine: %s", engine.fallback_cause)
    exposed = any(at and not at.is_loopback() for at in (address, options.http_listen))
    if exposed and not options.tls_cert:
        _log.warning(
            "serving beyond loopback in clear text; set --tls-cert and --tls-key,"
            " unless a proxy or mesh encrypts the traffic"
        )
    fields = {
        "http": page,
        "engine": str(engine),
        "workers": options.workers,
        "max_memory": options.max_memory,
        "metrics": metrics_address and str(metrics_address),
    }
    logs.READY.info("listening on %s", address, extra={"fields": fields})
