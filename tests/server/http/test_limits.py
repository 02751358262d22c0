"""Bodies that are too large or too slow, overload, deadlines and hanging up."""

import contextlib
import gzip
import json
from http.client import IncompleteRead

import pytest
from google.rpc.error_details_pb2 import RetryInfo

from fixdec.v1.decimal_pb2 import AddRequest, AddResponse
from tests.server.calls import await_gauges, busy
from tests.server.http.calls import ONE_PLUS_TWO, PROTO, SLOW, THREE, Caller, call, get, http_server
from tests.support.server import wait_until

MIB = 1 << 20
BODY = json.dumps(ONE_PLUS_TWO).encode()
GZIP = {"Content-Encoding": "gzip"}
TOO_LARGE = (429, "resource_exhausted", None)
TOO_LATE = (504, "deadline_exceeded", None)
OVERLOADED = (503, "unavailable", "OVERLOADED")
SHORT_WAITS = """
from fixdec_server.http import call, door
call._PIECE_SECONDS = door._IDLE_SECONDS = door._UNREAD_SECONDS = 1
"""


@pytest.fixture(scope="module")
def small():
    flags = (
        "--max-message-bytes",
        "4MiB",
        "--max-memory",
        "16MiB",
        "--workers",
        1,
        "--max-queue",
        1,
    )
    with http_server(*flags) as server:
        yield server
        assert server.log() == ""


@pytest.fixture(scope="module")
def hasty(either_loop):
    with http_server(prelude=either_loop + SHORT_WAITS) as server:
        yield server
        assert server.log() == ""


def test_json_may_have_8_mib_and_protobuf_more(server):
    assert call(server, "Add", BODY.ljust(8 * MIB)).json == THREE
    reply = call(server, "Add", BODY.ljust(8 * MIB + 1))
    assert reply.refusal == TOO_LARGE
    assert "8,388,608 bytes for JSON" in reply.json["message"]
    padded = AddRequest(a="1".ljust(9 * MIB), b="2").SerializeToString()
    assert AddResponse.FromString(call(server, "Add", padded, PROTO).body).result == "3"
    await_gauges(server, reserved_bytes=0)


@pytest.mark.parametrize("headers", [{}, PROTO, {"Expect": "100-continue"}], ids=str)
def test_a_length_past_the_limit_is_refused_before_the_body_is_sent(small, headers):
    with Caller(small) as caller:
        caller.begin("Add", 4 * MIB + 1, headers=headers)
        reply = caller.reply()
    assert (reply.refusal, reply.headers["Connection"]) == (TOO_LARGE, "close")
    assert "--max-message-bytes" in reply.json["message"]


@pytest.mark.parametrize(
    ("body", "headers", "cause"),
    [
        ([b" " * MIB] * 5, {}, "the body is past"),
        (gzip.compress(b" " * (20 * MIB)), GZIP, "once inflated"),
        # These are stored blocks of no bytes, which inflate to nothing.
        ([gzip.compress(b"")[:10], *[b"\0\0\0\xff\xff" * MIB]], GZIP, "the body is past"),
    ],
    ids=["chunks", "gzip", "gzip of nothing"],
)
def test_a_body_that_outgrows_the_limit_is_refused(small, body, headers, cause):
    reply = call(small, "Add", body, headers)
    assert reply.refusal == TOO_LARGE
    assert cause in reply.json["message"]
    await_gauges(small, reserved_bytes=0)


def test_a_response_past_the_limit_is_refused():
    request = {"operation": "OPERATION_ADD", "a": ["1"] * 150, "b": ["1"]}
    with http_server("--max-message-bytes", 1024) as server:
        reply = call(server, "Batch", request)
    assert reply.refusal == TOO_LARGE
    assert reply.json["message"].startswith("the response of")


def test_parsing_counts_against_the_budget(small):
    reply = call(small, "Add", BODY.ljust(2 * MIB))
    assert reply.refusal == (400, "invalid_argument", "LIMIT_EXCEEDED")
    assert "--max-memory" in reply.json["message"]


def test_arriving_bodies_count_by_what_has_come_and_may_fill_half_the_budget(small):
    with contextlib.ExitStack() as stack:
        for _ in range(20):
            stack.enter_context(Caller(small)).begin("Add", 4 * MIB)
        stack.enter_context(Caller(small)).begin("Add", 4 * MIB, b" " * (3 * MIB))
        await_gauges(small, reserved_bytes=6 * MIB)
        assert call(small, "Add", BODY.ljust(MIB // 4)).json == THREE
        assert call(small, "Add", BODY.ljust(2 * MIB)).refusal == OVERLOADED
        assert call(small, "Add", BODY).json == THREE
    await_gauges(small, reserved_bytes=0)


def test_both_doors_share_the_workers_and_the_queue():
    heavy = {"a": "1e200000", "b": "3"}
    with http_server("--workers", 1, "--max-queue", 1) as server, Caller(server) as queued:
        with busy(server, running=1):
            queued.send("Mul", heavy)
            await_gauges(server, queued_calls=1)
            reply = call(server, "Mul", heavy)
            assert (reply.refusal, reply.headers["Retry-After"]) == (OVERLOADED, "1")
            assert reply.detail(RetryInfo).retry_delay.ToMilliseconds() > 0
            # A large body is not parsed on the event loop, however small its call.
            assert call(server, "Add", BODY.ljust(100_000)).refusal == OVERLOADED
            assert call(server, "Add", BODY).json == THREE
            assert get(server, "/healthz").status == 200
        assert queued.reply().json["result"] == "3" + "0" * 200_000


def test_a_deadline_stops_the_work_and_leaves_the_connection_fit_for_use(server, caller):
    for milliseconds in ("0", "200"):
        assert (
            caller.call("Evaluate", SLOW, {"Connect-Timeout-Ms": milliseconds}).refusal == TOO_LATE
        )
        await_gauges(server, running_calls=0, reserved_bytes=0)
        assert caller.call("Add", BODY).json == THREE
    assert server.metric("fixdec_calls_total", method="Evaluate", status="DEADLINE_EXCEEDED") == 2


def test_a_deadline_covers_the_bodys_arrival(caller):
    caller.begin("Add", 100, headers={"Connect-Timeout-Ms": "50"})
    assert "Connect-Timeout-Ms" in caller.reply().json["message"]


def test_hanging_up_stops_the_work(hasty):
    with Caller(hasty) as caller:
        caller.send("Evaluate", SLOW)
        await_gauges(hasty, running_calls=1)
    await_gauges(hasty, running_calls=0, reserved_bytes=0)
    assert hasty.metric("fixdec_calls_total", method="Evaluate", status="CANCELLED") == 1


def test_a_body_that_trickles_is_refused(hasty):
    def refused():
        caller.connection.send(b" ")
        return hasty.metric("fixdec_calls_total", method="Sub", status="DEADLINE_EXCEEDED")

    with Caller(hasty) as caller:
        caller.begin("Sub", MIB, b" " * 100_000)
        wait_until(refused)
        reply = caller.reply()
    assert reply.refusal == TOO_LATE
    assert "too slow" in reply.json["message"]
    await_gauges(hasty, reserved_bytes=0)


def test_a_body_has_as_long_to_arrive_as_over_grpc():
    with http_server("--max-receive-seconds", 0.1) as server, Caller(server) as caller:
        caller.begin("Add", 100)
        reply = caller.reply()
    assert reply.refusal == TOO_LATE
    assert "--max-receive-seconds" in reply.json["message"]


def test_headers_that_never_end_lose_the_connection(hasty):
    with Caller(hasty) as caller:
        caller.connection.send(b"POST / HTTP/1.1\r\nHost: ")
        assert caller.connection.sock.recv(1) == b""


def test_a_response_that_is_not_read_is_given_up(hasty):
    with Caller(hasty) as caller:
        caller.send("Add", {"a": "1e19000000", "b": "1"})
        wait_until(lambda: hasty.metric("fixdec_calls_total", method="Add", status="OK"))
        await_gauges(hasty, reserved_bytes=0)
        with pytest.raises((IncompleteRead, ConnectionError)):
            caller.reply()
