"""Plain HTTP calls, by the standard library, and requests that are sent a part at a time."""

import base64
import contextlib
import http.client
import json
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.support.server import WAIT_SECONDS, command_after, running_server

CALLS = "/fixdec.v1.DecimalService/"
JSON = {"Content-Type": "application/json"}
PROTO = {"Content-Type": "application/proto"}
ONE_PLUS_TWO = {"a": "1", "b": "2"}
THREE = {"result": "3", "inexact": False}
# This is minutes of work for either engine, in little memory.
SLOW = {"expression": "+".join(f"7^{9_000_000 + n}*0" for n in range(2000))}


def http_server(*flags, prelude=None, **options):
    """Runs a server with HTTP and metrics. `prelude` is Python for it to run first."""
    if prelude:
        options["command"] = command_after(prelude)
    ports = ("--http-listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0")
    return running_server(*ports, *flags, **options)


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.headers["Content-Type"] == "application/json"
        return json.loads(self.body)

    @property
    def refusal(self):
        """The status, Connect's code and the reason."""
        return self.status, self.json["code"], self.headers["fixdec-reason"]

    def detail(self, kind):
        (value,) = (
            it["value"] for it in self.json["details"] if it["type"] == kind.DESCRIPTOR.full_name
        )
        assert not value.endswith("=")
        return kind.FromString(base64.b64decode(value + "=="))


class Caller(contextlib.AbstractContextManager):
    """One connection to a server. `tls` is an SSLContext."""

    def __init__(self, server, tls=None):
        address = urlsplit(server.url).netloc
        if tls:
            self.connection = http.client.HTTPSConnection(
                address, timeout=WAIT_SECONDS, context=tls
            )
        else:
            self.connection = http.client.HTTPConnection(address, timeout=WAIT_SECONDS)

    def __exit__(self, *_):
        self.connection.close()

    def get(self, path, headers=()):
        self.connection.request("GET", path, headers=dict(headers))
        return self.reply()

    def call(self, method, request, headers=()):
        self.send(method, request, headers)
        return self.reply()

    def send(self, method, request, headers=()):
        """Sends a dict as JSON, bytes as they are, and an iterator of bytes in chunks."""
        body = json.dumps(request).encode() if isinstance(request, dict) else request
        self.connection.request("POST", CALLS + method, body, JSON | dict(headers))

    def begin(self, method, length, start=b"", headers=()):
        """Sends a call's headers and the start of its body. `connection.send` sends more."""
        self.send(method, start, {"Content-Length": str(length), **dict(headers)})

    def reply(self):
        response = self.connection.getresponse()
        return Reply(response.status, response.headers, response.read())


def call(server, method, request, headers=(), tls=None):
    """Makes one call on a connection of its own."""
    with Caller(server, tls) as caller:
        return caller.call(method, request, headers)


def get(server, path, headers=(), tls=None):
    with Caller(server, tls) as caller:
        return caller.get(path, headers)
