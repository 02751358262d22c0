"""Small gRPC calls as HTTP/2 frames, which are far cheaper to send and to cancel than by grpcio."""

import socket
import struct
from contextlib import AbstractContextManager

from .work import Work

_DATA, _HEADERS, _RESET, _SETTINGS, _PING, _WINDOW_UPDATE = 0, 1, 3, 4, 6, 8
_END_STREAM = _ACK = 1
_END_HEADERS = 4
_CANCEL = (8).to_bytes(4, "big")
_WINDOW = 1 << 30
# A frame starts with its length and kind in one word, then its flags and its stream.
_HEAD = struct.Struct(">IBI")
# HPACK numbers the newest header in a connection's table so, and older ones upwards from there.
_NEWEST_INDEX = 62


def _frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    return _HEAD.pack(len(payload) << 8 | kind, flags, stream) + payload


def framed(message: bytes) -> bytes:
    return len(message).to_bytes(5, "big") + message


class Connection(AbstractContextManager):
    """Makes calls and checks their answers. Each request and response must fit one frame."""

    def __init__(self, address: str, token: str | None = None) -> None:
        host, port = address.split(":")
        self._socket = socket.create_connection((host, int(port)), timeout=60)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._token = token
        self._outgoing = [
            b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
            _frame(_SETTINGS, 0, 0),
            _frame(_WINDOW_UPDATE, 0, 0, _WINDOW.to_bytes(4, "big")),
        ]
        self._incoming = b""
        self._stream = -1
        self._table: list[tuple[str, str]] = []
        self._headers: dict[tuple[str, str | None], bytes] = {}
        # Each open stream has the answer that is still due on it, or None if it may have none.
        self.open: dict[int, bytes | None] = {}

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def start(self, work: Work, timeout: str | None = None) -> int:
        """Begins a call, and returns its stream. A work with no request keeps the call waiting."""
        stream = self._stream = self._stream + 2
        headers = self._headers.get((work.method, timeout)) or self._encode(work.method, timeout)
        self._outgoing.append(_frame(_HEADERS, _END_HEADERS, stream, headers))
        if work.request:
            self._outgoing.append(_frame(_DATA, _END_STREAM, stream, framed(work.request)))
        self.open[stream] = framed(work.response) if work.response else None
        return stream

    def cancel(self, stream: int) -> None:
        self.open.pop(stream, None)
        self._outgoing.append(_frame(_RESET, 0, stream, _CANCEL))

    def flush(self) -> None:
        self._socket.sendall(b"".join(self._outgoing))
        self._outgoing.clear()

    def exchange(self) -> None:
        """Sends what is waiting, and takes in what comes next. Raises ConnectionError."""
        self.flush()
        if not (received := self._socket.recv(1 << 16)):
            raise ConnectionError("the server hung up")
        incoming, at = self._incoming + received, 0
        while len(incoming) - at >= _HEAD.size:
            word, flags, stream = _HEAD.unpack_from(incoming, at)
            kind, end = word & 0xFF, at + _HEAD.size + (word >> 8)
            if end > len(incoming):
                break
            payload, at = incoming[at + _HEAD.size : end], end
            if kind == _DATA and self.open.get(stream):
                assert payload == self.open[stream], "an answer was wrong"
                self.open[stream] = None
            elif kind == _RESET or (kind == _HEADERS and flags & _END_STREAM):
                assert not self.open.pop(stream, None), "a call ended without its answer"
            elif kind in (_SETTINGS, _PING) and not flags & _ACK:
                self._outgoing.append(_frame(kind, _ACK, 0, payload if kind == _PING else b""))
        self._incoming = incoming[at:]

    def _encode(self, method: str, timeout: str | None) -> bytes:
        """Sends each header in full only once, and from then on as an index, as clients do."""
        fields = {
            ":method": "POST",
            ":scheme": "http",
            ":path": f"/fixdec.v1.DecimalService/{method}",
            ":authority": "localhost",
            "content-type": "application/grpc",
            "te": "trailers",
            "authorization": self._token and f"Bearer {self._token}",
            "grpc-timeout": timeout,
        }
        block, known = b"", len(self._table)
        for name, value in fields.items():
            if (name, value) in self._table:
                block += bytes([0x80 | _NEWEST_INDEX + self._table.index((name, value))])
            elif value:
                self._table.insert(0, (name, value))
                block += b"\x40%c%s%c%s" % (len(name), name.encode(), len(value), value.encode())
        if len(self._table) == known:
            self._headers[method, timeout] = block
        else:
            self._headers.clear()
        return block
