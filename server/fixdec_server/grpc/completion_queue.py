"""grpcio's completion queue, behind two small classes. No other file may import `cygrpc`.

That module is private to grpcio. It is used because grpcio's public servers, which are built on
it, spend most of a small call handing it between threads. A later grpcio may change it, so `check`
tries it before the server relies on it.
"""

import asyncio
import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import grpc
from grpc._cython import cygrpc  # type: ignore[attr-defined]

from ..failures import Failure, Outcome, current_task, failure_of
from .stream import Arguments, Handler, outcome_of, trailers_of

_OK = (None, grpc.StatusCode.OK.value[0], b"")
_CHECK_SECONDS = 10
# Asking ahead lets gRPC's own threads hand calls over while ours is busy.
_CALLS_ASKED_FOR = 64
_Hook = Callable[[Any], object]


class QueueCall:
    """One call. Any thread may `read` and `finish` it, and the queue's thread then calls `then`.

    On the event loop it is a Stream, which `serve` gives to a handler.
    """

    def __init__(self, event: Any) -> None:
        self.path: str = event.call_details.method.decode("latin-1")
        self._event = event
        self._start = event.call.start_server_batch
        self._has_headers = False

    def authorization(self) -> str | None:
        return dict(reversed(self._event.invocation_metadata)).get("authorization")

    def time_remaining(self) -> float:
        return float(self._event.call_details.deadline) - time.time()

    def read(self, then: Callable[[bytes | None], object]) -> None:
        """`then` gets the next message, or None after the last one or if the call is broken off."""
        operation = cygrpc.ReceiveMessageOperation(0)
        self._start([operation], lambda _: then(operation.message()))

    def finish(self, outcome: Outcome, then: Callable[[bool], object] | None = None) -> None:
        """Sends the rest in one batch. `then` hears whether the call was broken off instead."""
        end = cygrpc.ReceiveCloseOnServerOperation(0)
        self._start([*self._ending(outcome), end], lambda _: then and then(end.cancelled()))

    def receive(self) -> "asyncio.Future[bytes | None]":
        return _awaitable(self.read)

    async def send(self, message: bytes) -> None:
        await _awaitable(self._start, self._sending(message))

    async def serve(self, handler: Handler) -> None:
        task, end = current_task(), cygrpc.ReceiveCloseOnServerOperation(0)
        cancel = partial(task.get_loop().call_soon_threadsafe, task.cancel)
        self._start([end], lambda _: end.cancelled() and cancel())
        # A task that ended as cancelled would keep the call, and gRPC's shutdown would wait for it.
        with contextlib.suppress(asyncio.CancelledError):
            await _awaitable(self._start, self._ending(await outcome_of(handler, self)))

    def _sending(self, message: bytes | None) -> list[Any]:
        headers = [] if self._has_headers else [cygrpc.SendInitialMetadataOperation(None, 0)]
        self._has_headers = True
        return headers if message is None else [*headers, cygrpc.SendMessageOperation(message, 0)]

    def _ending(self, outcome: Outcome | None) -> list[Any]:
        if not isinstance(outcome, Failure):
            return [*self._sending(outcome), cygrpc.SendStatusFromServerOperation(*_OK, 0)]
        status = trailers_of(outcome), outcome.code.value[0], outcome.message
        return [*self._sending(None), cygrpc.SendStatusFromServerOperation(*status, 0)]


def _awaitable(operation: Callable[..., object], *arguments: object) -> "asyncio.Future[Any]":
    future = asyncio.get_running_loop().create_future()

    def resolve(result: object) -> None:
        if not future.cancelled():
            future.set_result(result)

    operation(*arguments, lambda result: future.get_loop().call_soon_threadsafe(resolve, result))
    return future


class QueueServer:
    """Polls the queue on a thread of its own, which gives each new call to `accept`."""

    def __init__(self, arguments: Arguments, accept: _Hook, on_fault: _Hook = failure_of) -> None:
        self._accept = accept
        self._on_fault = on_fault
        self._queue = cygrpc.CompletionQueue()
        self._server = cygrpc.Server(tuple(arguments), False)
        self._server.register_completion_queue(self._queue)
        self._stopped = threading.Event()

    def bind(self, address: str, credentials: Any = None) -> int:
        """Returns the port, or 0 if gRPC refuses the address or the credentials."""
        secrets = credentials and credentials._credentials
        return int(self._server.add_http2_port(address.encode(), secrets))

    def start(self) -> None:
        self._server.start()
        for _ in range(_CALLS_ASKED_FOR):
            self._ask_for_call()
        threading.Thread(target=self._poll, name="grpc", daemon=True).start()

    def stop(self) -> threading.Event:
        """Takes no more calls. The event is set once those under way have ended."""
        self._server.shutdown(self._queue, lambda _: self._stopped.set())
        return self._stopped

    def _poll(self) -> None:
        while not self._stopped.is_set():
            try:
                event = self._queue.poll()
                event.tag(event)
            except Exception as error:
                self._on_fault(error)
                # The event may have been a new call, after which the next is asked for.
                self._ask_for_call()
            # An event would keep its call and its message alive until the next one came.
            event = None

    def _ask_for_call(self) -> None:
        try:
            self._server.request_call(self._queue, self._queue, self._arrived)
        except ValueError:
            return  # The shutdown has begun.

    def _arrived(self, event: Any) -> None:
        if event.success:
            self._accept(QueueCall(event))
        self._ask_for_call()


def check() -> None:
    """Serves one call to itself on loopback. Raises some Exception unless all goes as it should."""

    def echo(call: QueueCall, message: bytes | None) -> None:
        seen = call.path, call.authorization(), 0 < call.time_remaining() < 99, message
        call.finish(repr(seen).encode(), ended.set_result)

    ended: Future[bool] = Future()
    alone = [("grpc.so_reuseport", 0)]
    server = QueueServer(alone, lambda call: call.read(partial(echo, call)), ended.set_exception)
    address = f"127.0.0.1:{server.bind('127.0.0.1:0')}"
    server.start()
    try:
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            method: Any = channel.unary_unary("/a/b")
            call = method.future(b"c", _CHECK_SECONDS, [("authorization", "d")])
            found = [ended.result(_CHECK_SECONDS), call.result()]
    finally:
        stopped = server.stop()
    # Only a server with TLS would otherwise meet this private attribute.
    found.append(hasattr(grpc.ssl_server_credentials([(b"", b"")]), "_credentials"))
    if found != [False, b"('/a/b', 'd', True, b'c')", True] or not stopped.wait(_CHECK_SECONDS):
        raise RuntimeError(f"it found {found}")
