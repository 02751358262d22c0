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

from ..addresses import Address
from ..capacity import allocator
from ..grpc.door import GrpcDoor
from ..options import Options, StartupError
from ..security import server_credentials
from ..service import Service
from . import logs

if TYPE_CHECKING:
    from ..http.door import HttpDoor

# A small call takes the GIL many times, and each time may wait this long for a worker that is
# running Python. The default is 5 ms.
_GIL_SWITCH_SECONDS = 0.0002
_QUIET_SECONDS = 0.5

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

    service = Service(options)
    credentials = server_credentials(options)
    with _listening("--listen", options.listen):
        options.listen.check_free(options.reuse_port)
    grpc = GrpcDoor(options, service)
    address = grpc.bind(options.listen, credentials)
    metrics_address = None
    if service.metrics and options.metrics_listen:
        with _listening("--metrics-listen", options.metrics_listen):
            metrics_address = str(service.metrics.serve(options.metrics_listen))
    http = await _open_http(options, service)
    await grpc.start()
    # What start-up made is kept for good; the collector need not pause calls to look at it.
    gc.freeze()
    _warn_of_risks(options)
    fields = {
        "http": http and http.url,
        "engine": str(options.settings.engine),
        "workers": options.workers,
        "max_memory": options.max_memory,
        "metrics": metrics_address,
        "transport": grpc.transport,
    }
    logs.READY.info("listening on %s", address, extra={"fields": fields})

    tending = asyncio.create_task(allocator.tend(service.budget, options.workers))
    first = await signals.get()
    _log.info("stopping", extra={"fields": {"signal": first.name}})
    service.draining.set()
    finished = asyncio.create_task(_wind_down([grpc, http] if http else [grpc], service, options))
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
    doors: "list[GrpcDoor | HttpDoor]", service: Service, options: Options
) -> None:
    await asyncio.sleep(options.drain_seconds)
    deadline = monotonic() + options.grace_seconds
    for call in service.under_way.copy():
        while call in service.under_way and monotonic() < deadline:
            await asyncio.sleep(_QUIET_SECONDS / 10)

    # gRPC's own shutdown is the kindest to connections, but it answers calls that cross it with
    # CANCELLED, which clients do not retry. So it is used only once calls have stopped coming.
    give_up = min(deadline, monotonic() + 2 * _QUIET_SECONDS)
    while monotonic() < give_up:
        if monotonic() - service.last_arrival > _QUIET_SECONDS:
            await asyncio.gather(*(door.stop(deadline - monotonic()) for door in doors))
            return
        await asyncio.sleep(_QUIET_SECONDS / 10)


@contextlib.contextmanager
def _listening(flag: str, address: Address) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StartupError(f"{flag}: cannot listen on {address}: {error.strerror}") from None


def _warn_of_risks(options: Options) -> None:
    engine = options.settings.engine
    if engine.fallback_cause:
        _log.warning("using the slow reference engine: %s", engine.fallback_cause)
    exposed = any(at and not at.is_loopback() for at in (options.listen, options.http_listen))
    if exposed and not options.tls_cert:
        _log.warning(
            "serving beyond loopback in clear text; set --tls-cert and --tls-key,"
            " unless a proxy or mesh encrypts the traffic"
        )
