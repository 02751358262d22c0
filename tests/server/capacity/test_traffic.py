"""Bursts, latency and idle streams, met with plain stubs, which retry nothing."""

import socket
import struct
import time

import grpc
import pytest
from grpc import StatusCode

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.server.calls import ADD, METRICS, ONE_PLUS_TWO, HeldCall, burst, connected, outcomes
from tests.support.latency import delayed
from tests.support.server import WAIT_SECONDS, running_server, wait_until

HEALTH = "/grpc.health.v1.Health/"


@pytest.fixture(scope="module")
def server():
    """Has the budget that a container of 512 MiB yields."""
    with running_server("--max-memory", "288MiB", *METRICS) as server:
        yield server


def padded(size):
    """Returns a request for 1 + 2 of about that many bytes."""
    return pb.AddRequest(a="1" + " " * size, b="2")


def test_ten_thousand_calls_at_once_are_all_answered(server):
    assert burst(server, 10_000) == {"3": 10_000}


def test_a_burst_past_the_memory_is_overloaded_and_counted():
    with running_server("--max-memory", "1MiB", *METRICS) as server:
        seen = burst(server, 10_000)
        assert set(seen) - {"3"} == {"OVERLOADED"}
        assert server.metric("fixdec_refusals_total", reason="OVERLOADED") == seen["OVERLOADED"]
        wait_until(lambda: burst(server, 100) == {"3": 100})


@pytest.mark.parametrize(("count", "size"), [(64, 100_000), (8, 2_000_000)])
def test_a_link_with_latency_has_no_call_refused(server, count, size):
    with delayed(server.address, 0.04) as address, grpc.insecure_channel(address) as channel:
        add = DecimalServiceStub(channel).Add
        calls = [add.future(padded(size), timeout=WAIT_SECONDS) for _ in range(count)]
        assert outcomes(calls) == {"3": count}


def test_a_call_may_send_much_without_waiting_for_a_round_trip(server):
    host, port = server.address.split(":")
    with socket.create_connection((host, int(port)), WAIT_SECONDS) as connection:
        connection.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
        frame_header = connection.recv(9, socket.MSG_WAITALL)
        settings = connection.recv(int.from_bytes(frame_header[:3], "big"), socket.MSG_WAITALL)
    initial_window_size = 4
    assert dict(struct.iter_unpack(">HI", settings))[initial_window_size] >= 512 * 1024


def test_when_memory_is_short_the_oldest_upload_keeps_its_place():
    with (
        running_server("--max-memory", "64MiB", *METRICS) as server,
        delayed(server.address, 0.1) as address,
        grpc.insecure_channel(address) as channel,
    ):
        add, request = DecimalServiceStub(channel).Add, padded(4_000_000)
        # Calls that wait for the connection are sent in no set order, so it is made first.
        add(ONE_PLUS_TWO, timeout=WAIT_SECONDS)
        calls = [add.future(request, timeout=WAIT_SECONDS) for _ in range(50)]
        seen = outcomes(calls)
        assert set(seen) == {"3", "OVERLOADED"}
        assert server.metric("fixdec_refusals_total", reason="OVERLOADED") == seen["OVERLOADED"]
        refused_arriving = ["are arriving" in (call.details() or "") for call in calls]
        assert any(refused_arriving) and not refused_arriving[0]
        assert "ERROR" not in server.log()


def test_idle_streams_cost_others_nothing(server, channel, stub):
    paths = (HEALTH + "Check", HEALTH + "Watch", ADD)
    idle = [HeldCall(channel, path) for path in paths for _ in range(100)]
    slow = HeldCall(channel)
    assert stub.Add(padded(5_000_000), timeout=WAIT_SECONDS).result == "3"
    time.sleep(0.2)
    assert pb.AddResponse.FromString(slow.finish()).result == "3"
    assert not any(call.future.done() for call in idle)
    wait_until(lambda: server.metric("fixdec_reserved_bytes") == 0)
    for call in idle:
        call.abandon()


def test_a_message_that_never_arrives_is_given_up_on():
    flags = ("--max-receive-seconds", 0.1, *METRICS)
    with running_server(*flags) as server, connected(server) as channel:
        for path in (ADD, HEALTH + "Check", HEALTH + "Watch"):
            call = HeldCall(channel, path)
            assert call.future.code() == StatusCode.DEADLINE_EXCEEDED
            assert "0.1 s (--max-receive-seconds)" in call.future.details()
            call.abandon()
        assert server.metric("fixdec_calls_total", method="Add", status="DEADLINE_EXCEEDED") == 1


def test_callers_that_hang_up_just_as_they_are_refused_log_no_error():
    with running_server("--max-receive-seconds", 0.02, *METRICS) as server:
        for pause in (milliseconds / 1000 for milliseconds in range(0, 60, 3)):
            with connected(server) as channel:
                held = [HeldCall(channel) for _ in range(10)]
                time.sleep(pause)
                for call in held:
                    call.abandon()
        assert server.metric("fixdec_calls_total", method="Add", status="DEADLINE_EXCEEDED")
        assert "ERROR" not in server.log()
