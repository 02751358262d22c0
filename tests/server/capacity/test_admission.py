"""Heavy work is bounded and can be stopped, and small calls get past it."""

import pytest
from google.rpc.error_details_pb2 import RetryInfo
from grpc import StatusCode

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import Client, DeadlineExceededError
from tests.server.calls import (
    LONG_RUNNING,
    LONG_RUNNING_FORMULA,
    METRICS,
    ONE_PLUS_TWO,
    await_gauges,
    busy,
    connected,
    detail_of,
    failure_of,
    reason_of,
)
from tests.support.server import WAIT_SECONDS, running_server

HEAVY = pb.AddRequest(a="1e200000", b="1")
HEAVY_ANSWER = "1" + "0" * 199_999 + "1"
IDLE = {"running_calls": 0, "queued_calls": 0, "reserved_bytes": 0}


@pytest.fixture(scope="module")
def server(engine):
    """--max-seconds is too long to end a call that a test means to stop."""
    flags = ("--workers", 1, "--max-queue", 2, "--max-memory", "512MiB", "--max-seconds", 9999)
    with running_server(*flags, *METRICS, env={"FIXDEC_ENGINE": engine.name}) as server:
        yield server


@pytest.fixture
def stub(stub, server):
    yield stub
    await_gauges(server, **IDLE)


@pytest.fixture(scope="module")
def small_server():
    with running_server("--max-memory", "8MiB", "--workers", 1, *METRICS) as server:
        yield server


def test_past_the_queue_heavy_calls_are_overloaded_and_the_rest_is_served(server, stub):
    with busy(server, running=1, queued=2):
        failure = failure_of(stub.Add, HEAVY)
        assert (failure.code(), reason_of(failure)) == (StatusCode.UNAVAILABLE, "OVERLOADED")
        advised = detail_of(failure, RetryInfo).retry_delay.ToMilliseconds()
        assert dict(failure.trailing_metadata())["grpc-retry-pushback-ms"] == str(advised) != "0"

        assert stub.Add(ONE_PLUS_TWO, timeout=WAIT_SECONDS).result == "3"
        Client(server.address).check_health()
        for request in (
            pb.AddRequest(a="1e999999999", b="1"),
            pb.AddRequest(a="1", b="1", scale=10**9),
        ):
            assert reason_of(failure_of(stub.Add, request)) == "LIMIT_EXCEEDED"


def test_queued_calls_run_in_the_order_of_their_arrival(server, stub):
    with busy(server, running=1) as (running,):
        first = stub.Add.future(HEAVY, timeout=WAIT_SECONDS)
        await_gauges(server, queued_calls=1)
        second = stub.Evaluate.future(LONG_RUNNING)
        await_gauges(server, queued_calls=2)
        running.cancel()
        assert first.result().result == HEAVY_ANSWER
        second.cancel()


def test_a_cancelled_call_leaves_the_queue(server, stub):
    with busy(server, running=1):
        waiting = stub.Add.future(HEAVY)
        await_gauges(server, queued_calls=1)
        waiting.cancel()
        await_gauges(server, queued_calls=0, running_calls=1)


def test_a_passed_deadline_stops_the_work(server, stub):
    failure = failure_of(stub.Evaluate, LONG_RUNNING, timeout=0.3)
    assert failure.code() == StatusCode.DEADLINE_EXCEEDED
    assert stub.Add(HEAVY, timeout=WAIT_SECONDS).result == HEAVY_ANSWER


def test_many_small_steps_make_a_call_heavy(server, stub):
    formula = "+".join(f"3^{n}*0" for n in range(2000, 4000))
    with busy(server, running=1, queued=2):
        failure = failure_of(stub.Evaluate, pb.EvaluateRequest(expression=formula))
        assert reason_of(failure) == "OVERLOADED"


def test_max_seconds_stops_a_call_with_no_deadline():
    with running_server("--max-seconds", 0.05, *METRICS) as server:
        with pytest.raises(DeadlineExceededError, match=r"0\.05 s .*--max-seconds"):
            Client(server.address, timeout=None).evaluate(LONG_RUNNING_FORMULA)
        await_gauges(server, **IDLE)


def test_a_call_that_could_never_fit_the_memory_is_not_told_to_retry(small_server):
    with connected(small_server) as channel:
        failure = failure_of(DecimalServiceStub(channel).Add, pb.AddRequest(a="1e9000000", b="1"))
    assert reason_of(failure) == "LIMIT_EXCEEDED"
    assert "--max-memory" in failure.details()


def test_a_large_message_is_judged_by_its_bytes_before_it_is_parsed(small_server):
    # Empty strings swell over 16 times in parsing. The last byte would make parsing fail.
    message = b"\x0a\x00" * 500_000 + b"\xff"
    with connected(small_server) as channel:
        failure = failure_of(channel.unary_unary("/fixdec.v1.DecimalService/Sum"), message)
    assert reason_of(failure) == "LIMIT_EXCEEDED"


def test_a_large_message_of_few_values_is_not_taken_for_many(server, stub):
    values = [" " * 10_000_000 + "1"] * 2
    assert stub.Sum(pb.SumRequest(values=values), timeout=WAIT_SECONDS).result == "2"


def test_idle_streams_hold_no_worker(server, channel, stub):
    watch = channel.unary_stream("/grpc.health.v1.Health/Watch")
    watches = [watch(b"") for _ in range(100)]
    assert {next(answers) for answers in watches} == {b"\x08\x01"}
    assert stub.Add(HEAVY, timeout=WAIT_SECONDS).result == HEAVY_ANSWER
