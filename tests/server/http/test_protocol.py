"""Paths, methods, headers and statuses."""

import gzip
import json
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from google.rpc.error_details_pb2 import BadRequest

from tests.server.http.calls import (
    CALLS,
    ONE_PLUS_TWO,
    PROTO,
    THREE,
    Caller,
    call,
    get,
    http_server,
)
from tests.support.server import (
    COMMAND,
    WAIT_SECONDS,
    running_server,
    server_environment,
    wait_until,
)

INVALID_REQUEST = (400, "invalid_argument", "INVALID_REQUEST")
BODY = json.dumps(ONE_PLUS_TWO).encode()


def test_a_misspelt_scale_never_gives_an_answer(caller):
    reply = caller.call("Div", {"a": "1", "b": "8", "scael": 2})
    assert reply.refusal == INVALID_REQUEST
    assert reply.detail(BadRequest).field_violations[0].field == "scael"
    assert caller.call("Div?scale=2", {"a": "1", "b": "8"}).refusal == INVALID_REQUEST


@pytest.mark.parametrize(
    ("body", "headers", "cause"),
    [
        ({"a": "1", "b": "2", "rounding": 99}, {}, "rounding"),
        (b"\xff", PROTO, "not a valid AddRequest"),
        (BODY, {"Connect-Protocol-Version": "2"}, "Connect-Protocol-Version"),
        *[(BODY, {"Connect-Timeout-Ms": it}, "Timeout") for it in ("1.5", "-1", "", "1" * 11)],
        (BODY, {"Connect-Timeout-Ms": "\xff"}, "Timeout"),
        (BODY, {"Content-Encoding": "gzip"}, "gzip"),
        (gzip.compress(BODY, mtime=0)[:-1], {"Content-Encoding": "gzip"}, "gzip"),
        (gzip.compress(BODY, mtime=0) + b"x", {"Content-Encoding": "gzip"}, "gzip"),
    ],
)
def test_a_malformed_call_is_an_invalid_request(caller, body, headers, cause):
    reply = caller.call("Add", body, headers)
    assert reply.refusal == INVALID_REQUEST
    assert cause in reply.json["message"]


@pytest.mark.parametrize(
    ("body", "headers"),
    [
        (BODY, {"Content-Type": "Application/JSON; charset=utf-8"}),
        (BODY, {"Connect-Protocol-Version": "1", "Connect-Timeout-Ms": "9999999999"}),
        (gzip.compress(BODY, mtime=0), {"Content-Encoding": "gzip"}),
        (gzip.compress(b" " * 300_000 + BODY, mtime=0), {"Content-Encoding": "gzip"}),
        ([BODY[:5], BODY[5:]], {}),
    ],
    ids=["charset", "Connect's headers", "gzip", "gzip of several pieces", "chunks"],
)
def test_other_ways_to_send_a_call(caller, body, headers):
    assert caller.call("Add", body, headers).json == THREE


def test_an_empty_body_is_an_empty_message_and_is_not_inflated(caller):
    assert caller.call("Sum", b"", PROTO | {"Content-Encoding": "gzip"}).body == b"\n\x010"


def test_what_is_no_call_gets_the_status_and_the_way_to_call(caller):
    for reply, status, hint in [
        (caller.call("Divide", BODY), 404, "Div, "),
        (caller.get("/%ff%0a"), 404, CALLS),
        (caller.get(CALLS + "Add"), 405, "POST"),
        (caller.call("Add", BODY, {"Content-Type": "text/plain"}), 415, "application/json"),
        (caller.call("Add", BODY, {"Content-Encoding": "br"}), 501, "use gzip or identity"),
    ]:
        assert reply.refusal == (status, "unimplemented", None)
        assert hint in reply.json["message"]


def test_no_other_origin_is_let_in(caller):
    origin = {"Origin": "https://shop.example", "Access-Control-Request-Method": "POST"}
    caller.connection.request("OPTIONS", CALLS + "Add", headers=origin)
    replies = [caller.reply(), caller.call("Add", BODY, origin), caller.get("/", origin)]
    assert [reply.status for reply in replies] == [405, 200, 200]
    assert not [name for it in replies for name in it.headers if "access-control" in name.lower()]


def test_a_caller_that_waits_to_be_asked_for_its_body_is_asked(caller):
    caller.begin("Add", len(BODY), headers={"Expect": "100-continue"})
    assert caller.connection.sock.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    caller.connection.send(BODY)
    assert caller.reply().json == THREE


@pytest.mark.parametrize(
    "sent",
    [b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", b"GET / HTTP/1.1\r\nHost: x\r\n" + b"A: b\r\n" * 100],
    ids=["gRPC", "many headers"],
)
def test_malformed_http_is_refused_and_not_logged(server, sent):
    url = urlsplit(server.url)
    with socket.create_connection((url.hostname, url.port), WAIT_SECONDS) as connection:
        connection.sendall(sent)
        assert connection.recv(100).split()[1] == b"400"
    assert server.log() == ""


def test_a_malformed_chunk_is_an_invalid_request():
    # aiohttp's C parser keeps this fault to itself, and the body is then refused as too slow.
    with http_server(env={"AIOHTTP_NO_EXTENSIONS": "1"}) as server, Caller(server) as caller:
        caller.send("Add", b"", {"Transfer-Encoding": "chunked", "Expect": "100-continue"})
        assert caller.connection.sock.recv(100).startswith(b"HTTP/1.1 100")
        caller.connection.send(b"zz\r\n")
        assert caller.reply().refusal == INVALID_REQUEST
        assert server.log() == ""


def test_calls_are_counted_with_those_of_grpc(server, caller):
    caller.call("Round", {"a": "1"})
    caller.call("Round", {"a": 1.5})
    for status in ("OK", "INVALID_ARGUMENT"):
        assert server.metric("fixdec_calls_total", method="Round", status=status) == 1


def test_the_servers_defaults_apply_and_an_old_connection_is_closed():
    flags = ("--default-scale", 2, "--max-connection-seconds", 0.2, "--log-format", "json")
    with http_server(*flags) as server, Caller(server) as caller:
        assert json.loads(server.ready_line)["http"] == server.url
        first = caller.call("Add", BODY)
        assert (first.json["result"], first.headers["Connection"]) == ("3.00", None)
        wait_until(lambda: caller.call("Add", BODY).headers["Connection"] == "close")


def test_without_the_flag_no_port_opens_and_no_http_library_is_imported():
    with running_server(command=(sys.executable, "-X", "importtime", COMMAND)) as server:
        assert server.url is None
        assert "fixdec_server.service" in server.log()
        assert "aiohttp" not in server.log()


def test_a_port_that_is_taken_stops_the_server_with_one_line(server):
    address = urlsplit(server.url).netloc
    done = subprocess.run(
        [COMMAND, "--http-listen", address],
        env=server_environment(),
        capture_output=True,
        text=True,
        timeout=WAIT_SECONDS,
    )
    cause = f"--http-listen: cannot listen on {address}: Address already in use"
    assert (done.returncode, done.stdout, done.stderr) == (1, "", f"fixdec-server: {cause}\n")


def test_servers_may_share_the_port():
    with http_server("--reuse-port") as first:
        with http_server("--reuse-port", "--http-listen", urlsplit(first.url).netloc) as second:
            assert second.url == first.url
            wait_until(
                lambda: (
                    call(first, "Add", BODY).json == THREE
                    and second.metric("fixdec_calls_total", method="Add", status="OK")
                )
            )
        second.process.wait(WAIT_SECONDS)
        assert get(first, "/healthz").status == 200
