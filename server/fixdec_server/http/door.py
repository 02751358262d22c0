"""The HTTP port: listening, TLS, and the life of a connection."""

import asyncio
import logging
import socket
import ssl
from time import monotonic
from typing import Any
from weakref import WeakKeyDictionary

from aiohttp import web
from aiohttp.http import HttpProcessingError

from ..addresses import Address
from ..options import Options
from ..service import Service
from .bodies import PIECE_BYTES
from .routes import Routes

# A connection has this long to send a request's headers. It is past the 60 s for which balancers
# commonly keep an idle connection, so that they are the ones to close it.
_IDLE_SECONDS = 75
_HANDSHAKE_SECONDS = 10
# A caller that reads nothing of a large response for this long loses it.
_UNREAD_SECONDS = 60
_MAX_HEADERS = 64
_BACKLOG = 4096

_log = logging.getLogger(__name__)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """Keeps malformed HTTP, which anyone can send, out of the log. Its sender is told the cause."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError)


_log.addFilter(_is_our_fault)


class HttpDoor:
    """Serves HTTP/1.1 on the running event loop."""

    def __init__(self, options: Options, service: Service) -> None:
        self._options = options
        self._service = service
        self._routes = Routes(options, service)
        # The time of each connection's first request, by the task that serves the connection.
        self._first_used: WeakKeyDictionary[Any, float] = WeakKeyDictionary()
        self._server = web.Server(
            self._handle,
            handler_cancellation=True,
            keepalive_timeout=_IDLE_SECONDS,
            max_headers=_MAX_HEADERS,
            read_bufsize=PIECE_BYTES,
            # aiohttp would go on inflating a body that has been refused, in order to discard it.
            auto_decompress=False,
            access_log=None,
            logger=_log,
        )

    async def open(self, address: Address) -> None:
        """Starts to listen, and sets `url` to the page's. Raises OSError."""
        reuse_port = self._options.reuse_port
        address.check_free(reuse_port)
        where: dict[str, Any] = {"host": address.host, "port": address.port}
        if address.host == "::":
            # gRPC takes this to mean IPv4 as well, and asyncio does not.
            listener = socket.create_server(
                address, family=socket.AF_INET6, reuse_port=reuse_port, dualstack_ipv6=True
            )
            where = {"sock": listener}
        tls = _tls_context(self._options)
        self._listening = await asyncio.get_running_loop().create_server(
            self._server,
            **where,
            reuse_port=reuse_port,
            backlog=_BACKLOG,
            ssl=tls,
            ssl_handshake_timeout=_HANDSHAKE_SECONDS if tls else None,
        )
        port = self._listening.sockets[0].getsockname()[1]
        self.url = f"{'https' if tls else 'http'}://{address._replace(port=port)}/"

    async def stop(self, seconds: float) -> None:
        """Stops listening, and gives the requests under way this long to finish."""
        self._listening.close()
        self._server.pre_shutdown()
        await asyncio.wait([asyncio.ensure_future(self._server.shutdown())], timeout=seconds)

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        response = await self._routes.respond(request)
        # aiohttp's own value names its version and Python's.
        response.headers["Server"] = "fixdec"
        response.headers["X-Content-Type-Options"] = "nosniff"
        if self._should_close(request):
            response.force_close()
        body = response.body
        if isinstance(body, bytes) and len(body) > PIECE_BYTES and request.method != "HEAD":
            return await _send_in_pieces(request, response, body)
        return response

    def _should_close(self, request: web.BaseRequest) -> bool:
        """Tells whether this response is the connection's last."""
        if self._service.draining.is_set() or not request.content.is_eof():
            return True
        now = monotonic()
        age = now - self._first_used.setdefault(request.task, now)
        return 0 < self._options.max_connection_seconds < age


async def _send_in_pieces(
    request: web.BaseRequest, whole: web.Response, body: bytes
) -> web.StreamResponse:
    """Sends a large response as fast as it is read, with no copy of it in the transport."""
    transport = request.transport
    if transport is None:
        return whole
    response = web.StreamResponse(status=whole.status, headers=whole.headers)
    response.content_length = len(body)
    if whole.keep_alive is False:
        response.force_close()
    # This makes `drain` wait until the bytes have left the process, which may be about to exit.
    transport.set_write_buffer_limits(high=1, low=0)
    writer = await response.prepare(request)
    assert writer
    for start in range(0, len(body), 4 * PIECE_BYTES):
        timer = asyncio.get_running_loop().call_later(_UNREAD_SECONDS, transport.abort)
        try:
            await response.write(body[start : start + 4 * PIECE_BYTES])
            await writer.drain()
            # A fast reader never makes a write wait, so other calls are given their turn here.
            await asyncio.sleep(0)
        except ConnectionError:
            break
        finally:
            timer.cancel()
    return response


def _tls_context(options: Options) -> ssl.SSLContext | None:
    """Returns None for clear text. The files have already passed the checks for gRPC."""
    if not options.tls_cert:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.set_alpn_protocols(["http/1.1"])
    context.load_cert_chain(options.tls_cert, options.tls_key)
    if options.client_ca:
        context.load_verify_locations(options.client_ca)
        context.verify_mode = ssl.CERT_REQUIRED
        # gRPC trusts an intermediate authority without its root.
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    return context
