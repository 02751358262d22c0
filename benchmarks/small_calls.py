"""For the serving benchmark: a load of small calls, and grpcio servers that do no work.

The load is written as HTTP/2 frames. A grpcio client costs as much as the server does, so it would
set the pace itself and make any two servers look alike.
"""

import asyncio
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

import grpc

from fixdec.v1.decimal_pb2 import MulRequest, MulResponse
from fixdec.v1.decimal_pb2_grpc import DecimalServiceServicer, add_DecimalServiceServicer_to_server

REQUEST = MulRequest(a="19.99", b="3", scale=2)
RESPONSE = MulResponse(result="59.97")

_IN_FLIGHT = 32
_DATA, _HEADERS, _SETTINGS, _PING, _WINDOW_UPDATE = 0, 1, 4, 6, 8
_END_STREAM = _ACK = 1
_END_HEADERS = 4
_FIELDS = {
    b":method": b"POST",
    b":scheme": b"http",
    b":path": b"/fixdec.v1.DecimalService/Mul",
    b":authority": b"localhost",
    b"content-type": b"application/grpc",
    b"te": b"trailers",
}


def _frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    head = len(payload).to_bytes(3, "big") + bytes([kind, flags]) + stream.to_bytes(4, "big")
    return head + payload


def _framed(message: MulRequest | MulResponse) -> bytes:
    return message.ByteSize().to_bytes(5, "big") + message.SerializeToString()


def calls_per_second(address: str, seconds: float) -> float:
    headers = b"".join(b"\0%c%s%c%s" % (len(k), k, len(v), v) for k, v in _FIELDS.items())
    request, expected = _framed(REQUEST), _framed(RESPONSE)
    host, port = address.split(":")
    with socket.create_connection((host, int(port)), timeout=60) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        outgoing = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + _frame(_SETTINGS, 0, 0)
        outgoing += _frame(_WINDOW_UPDATE, 0, 0, (1 << 30).to_bytes(4, "big"))
        incoming, sent, right, ended, start = b"", 0, 0, 0, perf_counter()
        while (sending := perf_counter() - start < seconds) or ended < sent:
            while sending and sent - ended < _IN_FLIGHT:
                outgoing += _frame(_HEADERS, _END_HEADERS, 2 * sent + 1, headers)
                outgoing += _frame(_DATA, _END_STREAM, 2 * sent + 1, request)
                sent += 1
            connection.sendall(outgoing)
            received = connection.recv(1 << 16)
            assert received, "the server hung up"
            outgoing, incoming = b"", incoming + received
            while len(incoming) >= (end := 9 + int.from_bytes(incoming[:3], "big")):
                kind, flags, payload, incoming = *incoming[3:5], incoming[9:end], incoming[end:]
                right += kind == _DATA and payload == expected
                ended += kind == _HEADERS and flags & _END_STREAM
                if kind in (_SETTINGS, _PING) and not flags & _ACK:
                    outgoing += _frame(kind, _ACK, 0, payload if kind == _PING else b"")
        assert right == sent, "an answer was wrong"
        return sent / (perf_counter() - start)


def _serve_on_threads() -> None:
    class Idle(DecimalServiceServicer):
        def Mul(self, request, context):
            return RESPONSE

    server = grpc.server(ThreadPoolExecutor(4))
    add_DecimalServiceServicer_to_server(Idle(), server)
    print(f"listening on 127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}", flush=True)
    server.start()
    server.wait_for_termination()


async def _serve_on_asyncio() -> None:
    class Idle(DecimalServiceServicer):
        async def Mul(self, request, context):
            return RESPONSE

    server = grpc.aio.server(options=[("grpc.max_receive_message_length", -1)])
    add_DecimalServiceServicer_to_server(Idle(), server)
    print(f"listening on 127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}", flush=True)
    await server.start()
    await server.wait_for_termination()


if __name__ == "__main__":
    if sys.argv[1] == "threads":
        _serve_on_threads()
    else:
        asyncio.run(_serve_on_asyncio())
