"""Small calls a second over HTTP, beside the same calls over gRPC.

python -m benchmarks.http_calls
"""

import contextlib
import json
import selectors
import socket
import statistics
from collections.abc import Callable
from time import perf_counter
from urllib.parse import urlsplit

from google.protobuf.json_format import MessageToDict

from tests.support.server import running_server

from . import small_calls
from .measure import print_table
from .serving import verdict

# As many calls are in flight as in the gRPC load, each on a connection of its own.
_CONNECTIONS = 32
_ROUNDS = 7
# Two runs of one server differ by this much.
_NOISE = 0.05


def calls_per_second(url: str, kind: str, request: bytes, response: bytes, seconds: float) -> float:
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
                if perf_counter() - start < seconds:
                    key.data.sendall(call)
                else:
                    waiting.unregister(key.data)
        return answered / (perf_counter() - start)


def main() -> None:
    messages = (small_calls.REQUEST, small_calls.RESPONSE)
    as_protobuf = [message.SerializeToString() for message in messages]
    as_json = [
        f"{json.dumps(MessageToDict(it, always_print_fields_with_no_presence=True))}\n".encode()
        for it in messages
    ]
    with running_server() as closed, running_server("--http-listen", "127.0.0.1:0") as opened:
        loads: dict[str, Callable[[], float]] = {
            "gRPC, with no HTTP port": lambda: small_calls.calls_per_second(closed.address, 1),
            "gRPC, with the port open": lambda: small_calls.calls_per_second(opened.address, 1),
            "HTTP, as JSON": lambda: calls_per_second(opened.url, "json", *as_json, 1),
            "HTTP, as protobuf": lambda: calls_per_second(opened.url, "proto", *as_protobuf, 1),
        }
        rounds = [[load() for load in loads.values()] for _ in range(_ROUNDS)]

    rows = []
    for index, (name, target) in enumerate(zip(loads, (None, 1 - _NOISE, 1, 1), strict=True)):
        rate = statistics.median(rates[index] for rates in rounds)
        share = statistics.median(rates[index] / rates[0] for rates in rounds)
        rows.append(
            (name, f"{rate:,.0f}", f"{share:.2f}: {verdict(share >= target)}" if target else "")
        )
    print_table(
        f"Small calls at each door (target: HTTP as fast as gRPC, and gRPC within {_NOISE:.0%})",
        ["Door", "Calls a second", "Of gRPC with no HTTP port"],
        rows,
    )


if __name__ == "__main__":
    main()
