"""SIGTERM."""

import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from fixdec.v1.decimal_pb2 import AddResponse
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import Client, UnavailableError
from tests.server.calls import METRICS, ONE_PLUS_TWO, HeldCall, busy, connected
from tests.support.server import WAIT_SECONDS, running_server, wait_until

# This is longer than any test waits, so that a server that sits it out fails the test.
FOREVER = 9999


def test_health_turns_and_a_call_under_way_finishes():
    with (
        running_server("--grace-seconds", FOREVER, *METRICS) as server,
        connected(server) as channel,
    ):
        watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
        assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
        held = HeldCall(channel)
        # Calls are taken up in order, so this answer shows that the held one is under way.
        DecimalServiceStub(channel).Add(ONE_PLUS_TWO, timeout=WAIT_SECONDS)

        server.process.terminate()
        assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
        assert AddResponse.FromString(held.finish()).result == "3"
        assert server.process.wait(WAIT_SECONDS) == 0
        assert "ERROR" not in server.log()


def test_heavy_calls_running_and_queued_finish():
    flags = ("--workers", 1, "--grace-seconds", FOREVER, *METRICS)
    with running_server(*flags) as server, ThreadPoolExecutor() as threads:
        with busy(server, running=1):
            queued = threads.submit(Client(server.address).mul, "1e200000", 3)
            wait_until(lambda: server.metric("fixdec_queued_calls"))
            server.process.terminate()
            wait_until(lambda: "stopping" in server.log())
        assert str(queued.result()) == "3" + "0" * 200_000
        assert server.process.wait(WAIT_SECONDS) == 0


def test_a_call_that_outlasts_the_grace_time_may_be_retried():
    flags = ("--grace-seconds", 0.1, "--max-seconds", FOREVER, *METRICS)
    with running_server(*flags) as server, busy(server, running=1) as (call,):
        server.process.terminate()
        assert server.process.wait(WAIT_SECONDS) == 0
        assert call.code() == grpc.StatusCode.UNAVAILABLE


def test_it_serves_while_it_drains_and_a_second_signal_ends_it(connect):
    with running_server("--drain-seconds", FOREVER) as server:
        client = connect(server.address)
        server.process.send_signal(signal.SIGINT)
        wait_until(lambda: "stopping" in server.log())
        with pytest.raises(UnavailableError, match="is not serving"):
            client.check_health()
        assert str(client.add(1, 2)) == "3"
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(WAIT_SECONDS) == 0


def test_calls_that_cross_the_shutdown_are_unavailable_and_never_cancelled():
    def call_until_failure(add):
        for _ in range(100_000):
            try:
                add(ONE_PLUS_TWO, timeout=WAIT_SECONDS)
            except grpc.RpcError as failure:
                return failure.code()

    with (
        running_server(*METRICS) as server,
        connected(server) as channel,
        ThreadPoolExecutor(8) as threads,
    ):
        codes = threads.map(call_until_failure, [DecimalServiceStub(channel).Add] * 8)
        wait_until(lambda: server.metric("fixdec_calls_total", method="Add", status="OK"))
        server.process.terminate()
        assert set(codes) == {grpc.StatusCode.UNAVAILABLE}
        assert server.process.wait(WAIT_SECONDS) == 0
