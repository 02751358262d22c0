"""Small calls a second over HTTP, beside the same calls over gRPC."""

import contextlib
import selectors
import socket
import statistics
from collections.abc import Callable
from functools import partial
from time import perf_counter
from urllib.parse import urlsplit

from tests.support.server import running_server

from ..measure import print_table
from ..release import RELEASE, released_server
from .h2load import Load
from .work import MUL, verdict

# As many calls are in flight as in the gRPC load, each on a connection of its own.
_CONNECTIONS = 32
_ROUNDS = 25
_TURN_SECONDS = 0.3
# Two runs of one server differ by this much.
_NOISE = 0.05


def calls_per_second(url: str, kind: str, request: bytes, response: bytes) -> float:
    """Writes to sockets, since an HTTP client would cost as much as the server does."""
    address = urlsplit(url)
    head = (
        f"POST /fixdec.v1.DecimalService/Mul HTTP/1.1\r\nHost: {address.netloc}\r\n"
        f"Content-Type: application/{kind}\r\nContent-Length: {len(request)}\r\n\r\n"
    )
    call = head.encode() + request
    with contextlib.ExitStack() as stack:
        waiting = stack.enter_context(selectors.DefaultSelector())
        for _ in range(_CONNECTIONS):
            connection = socket.create_connection((address.hostname, address.port), timeout=60)
            waiting.register(stack.enter_context(connection), selectors.EVENT_READ, connection)
        answered, start = 0, perf_counter()
        for key in waiting.get_map().values():
            key.data.sendall(call)
        while waiting.get_map():
            ready = waiting.select(60)
            assert ready, "the server is silent"
            for key, _ in ready:
                # An answer this small is written, and so arrives, in one piece.
                assert key.data.recv(4096).endswith(b"\r\n\r\n" + response), "an answer was wrong"
                answered += 1
                if perf_counter() - start < _TURN_SECONDS:
                    key.data.sendall(call)
                else:
                    waiting.unregister(key.data)
        return answered / (perf_counter() - start)


def doors() -> None:
    as_json = b'{"a": "19.99", "b": "3", "scale": 2}', b'{"result": "59.97", "inexact": false}\n'
    http = ("--http-listen", "127.0.0.1:0")
    with running_server() as closed, running_server(*http) as opened, released_server(*http) as old:
        # Each load is followed by the one that it should keep up with.
        pairs: dict[str, list[Callable[[], float]]] = {
            "gRPC with the HTTP port open, beside gRPC without": [
                Load(it.address, MUL, _CONNECTIONS).calls_per_second for it in (opened, closed)
            ],
            f"HTTP as JSON, beside {RELEASE}": [
                partial(calls_per_second, it.url, "json", *as_json) for it in (opened, old)
            ],
            f"HTTP as protobuf, beside {RELEASE}": [
                partial(calls_per_second, it.url, "proto", MUL.request, MUL.response)
                for it in (opened, old)
            ],
        }
        rows = []
        for name, (load, rival) in pairs.items():
            rounds = [(load(), rival()) for _ in range(_ROUNDS)]
            rate = statistics.median(ours for ours, _ in rounds)
            share = statistics.median(ours / theirs for ours, theirs in rounds)
            rows.append((name, f"{rate:,.0f}", f"{share:.2f}: {verdict(share >= 1 - _NOISE)}"))
    header = ["Door", "Calls a second", f"Ratio (target: {1 - _NOISE})"]
    print_table("Small calls at each door", header, rows)
