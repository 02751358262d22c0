"""grpcio's completion queue, behind two small classes. No other file may import `cygrpc`.

That module is private to grpcio. It is used because grpcio's public servers, which are built on
it, spend most of a small call handing it between threads. A later grpcio may change it, so `check`
tries all that is used here before the server relies on it.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import grpc
from grpc._cython import cygrpc  # type: ignore[attr-defined]

from ..failures import Failure, Outcome, failure_of
from .stream import trailers_of

_OK = (None, grpc.StatusCode.OK.value[0], b"")
_CHECK_SECONDS = 10


class QueueCall:
    """One call. Any thread may begin an operation, and the queue's thread then calls its `then`."""

    def __init__(self, event: Any) -> None:
        self.path: str = event.call_details.method.decode("latin-1")
        self._event = event
        self._start = event.call.start_server_batch
        self._has_headers = self._is_watched = False

    def authorization(self) -> str | None:
        return dict(reversed(self._event.invocation_metadata)).get("authorization")

    def time_remaining(self) -> float:
        return float(self._event.call_details.deadline) - time.time()

    def receive(self, then: Callable[[bytes | None], object]) -> None:
        """`then` gets the next message, or None after the last one or if the call is broken off."""
        operation = cygrpc.ReceiveMessageOperation(0)
        self._start((operation,), lambda _: then(operation.message()))

    def send(self, message: bytes, then: Callable[[None], object]) -> None:
        self._start(self._sending(message), lambda _: then(None))

    def watch(self, broken_off: Callable[[], object]) -> None:
        """Calls `broken_off` if the caller hangs up or the deadline passes before `finish`."""
        self._is_watched = True
        end = cygrpc.ReceiveCloseOnServerOperation(0)
        self._start((end,), lambda _: end.cancelled() and broken_off())

    def finish(self, outcome: Outcome | None, then: Callable[[bool], object]) -> None:
        """Sends the rest in one batch. `then` hears whether an unwatched call was broken off."""
        if isinstance(outcome, Failure):
            operations = self._sending(None)
            status: Any = trailers_of(outcome), outcome.code.value[0], outcome.message
        else:
            operations, status = self._sending(outcome), _OK
        operations.append(cygrpc.SendStatusFromServerOperation(*status, 0))
        if self._is_watched:
            self._start(operations, lambda _: then(False))
        else:
            operations.append(end := cygrpc.ReceiveCloseOnServerOperation(0))
            self._start(operations, lambda _: then(end.cancelled()))

    def _sending(self, message: bytes | None) -> list[Any]:
        operations = [] if self._has_headers else [cygrpc.SendInitialMetadataOperation(None, 0)]
        self._has_headers = True
        if message is not None:
            operations.append(cygrpc.SendMessageOperation(message, 0))
        return operations


class QueueServer:
    """Polls the queue on a thread of its own, which gives each new call to `accept`."""

    def __init__(
        self,
        arguments: list[tuple[str, int]],
        accept: Callable[[QueueCall], None],
        on_fault: Callable[[Exception], object] = failure_of,
    ) -> None:
        self._accept = accept
        self._on_fault = on_fault
        self._queue = cygrpc.CompletionQueue()
        self._server = cygrpc.Server(tuple(arguments), False)
        self._server.register_completion_queue(self._queue)
        # grpcio raises an error if a call is asked for once the shutdown has begun.
        self._lock = threading.Lock()
        self._is_stopping = False
        self._stopped: Future[None] = Future()

    def bind(self, address: str, credentials: Any = None) -> int:
        """Returns the port, or 0 if gRPC refuses the address or the credentials."""
        secrets = credentials and credentials._credentials
        return int(self._server.add_http2_port(address.encode(), secrets))

    def start(self) -> None:
        self._server.start()
        self._ask_for_call()
        threading.Thread(target=self._poll, name="grpc", daemon=True).start()

    def stop(self) -> "Future[None]":
        """Takes no more calls. The future is done once those under way have ended."""
        with self._lock:
            self._is_stopping = True
            self._server.shutdown(self._queue, lambda _: self._stopped.set_result(None))
        return self._stopped

    def _poll(self) -> None:
        while not self._stopped.done():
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
        with self._lock:
            if not self._is_stopping:
                self._server.request_call(self._queue, self._queue, self._arrived)

    def _arrived(self, event: Any) -> None:
        if event.success:
            self._accept(QueueCall(event))
        self._ask_for_call()


def check() -> None:
    """Serves one call to itself on loopback. Raises some Exception unless all goes as it should."""
    refusal = Failure(grpc.StatusCode.ABORTED, "refused")

    def accept(call: QueueCall) -> None:
        def echo(message: bytes | None) -> None:
            seen = call.path, call.authorization(), 0 < call.time_remaining() < 99, message
            call.send(repr(seen).encode(), lambda _: call.finish(refusal, ended.set_result))

        call.receive(echo)

    ended: Future[bool] = Future()
    server = QueueServer([("grpc.so_reuseport", 0)], accept, ended.set_exception)
    address = f"127.0.0.1:{server.bind('127.0.0.1:0')}"
    server.start()
    try:
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            method: Any = channel.unary_stream("/a/b")
            call = method(b"c", _CHECK_SECONDS, [("authorization", "d")])
            found = ended.result(_CHECK_SECONDS), next(call), call.code(), call.details()
    finally:
        stopped = server.stop()
    stopped.result(_CHECK_SECONDS)
    if found != (False, b"('/a/b', 'd', True, b'c')", refusal.code, refusal.message):
        raise RuntimeError(f"a call came to {found}")
    credentials: Any = grpc.ssl_server_credentials([(b"", b"")])
    if not isinstance(credentials._credentials, cygrpc.ServerCredentials):
        raise RuntimeError("its TLS credentials have changed")
