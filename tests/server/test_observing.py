"""Metrics and logs."""

import json

import pytest

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import Client
from tests.server.calls import LONG_RUNNING, METRICS, busy, connected, failure_of
from tests.support.server import running_server, wait_until


def test_counters_exist_before_their_first_count():
    with running_server(*METRICS) as server:
        assert server.metric("fixdec_refusals_total", reason="OVERLOADED") == 0
        for status in ("OK", "UNAVAILABLE", "INTERNAL", "UNAUTHENTICATED", "UNIMPLEMENTED"):
            assert server.metric("fixdec_calls_total", method="Batch", status=status) == 0


def test_metrics_count_calls_by_method_and_status(server, stub):
    stub.Div(pb.DivRequest(a="1", b="4"))
    stub.Div(pb.DivRequest(a="1e100000", b="4"))
    failure_of(stub.Div, pb.DivRequest(a="1", b="0"))
    assert server.metric("fixdec_calls_total", method="Div", status="OK") == 2
    assert server.metric("fixdec_calls_total", method="Div", status="INVALID_ARGUMENT") == 1
    assert server.metric("fixdec_refusals_total", reason="DIVISION_BY_ZERO") == 1
    assert server.metric("fixdec_call_seconds_count", method="Div") == 3


def test_metrics_tell_a_cancelled_call_from_a_late_one(server, stub):
    def count(status):
        return server.metric("fixdec_calls_total", method="Evaluate", status=status)

    with busy(server, running=1):
        assert 0 < server.metric("fixdec_reserved_bytes") < server.metric("fixdec_budget_bytes")
    wait_until(lambda: count("CANCELLED"))
    failure_of(stub.Evaluate, LONG_RUNNING, timeout=1)
    wait_until(lambda: count("DEADLINE_EXCEEDED"))
    assert (count("CANCELLED"), count("DEADLINE_EXCEEDED")) == (1, 1)


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_the_log_has_a_line_a_call_and_no_operand(log_format):
    flags = ("--log-level", "debug", "--log-format", log_format)
    with running_server(*flags, env={"FIXDEC_ENGINE": "reference"}) as server:
        with connected(server) as channel:
            stub = DecimalServiceStub(channel)
            stub.Add(pb.AddRequest(a="123456789", b="0"))
            failure_of(stub.Add, pb.AddRequest(a="123456789\nforged", b="0"))
        log = server.log()
    assert "123456789" not in log
    _, failed = log.splitlines()
    if log_format == "text":
        assert " DEBUG call method=Add status=INVALID_ARGUMENT reason=INVALID_NUMBER " in failed
    else:
        assert json.loads(failed)["reason"] == "INVALID_NUMBER"
        assert json.loads(server.ready_line)["engine"] == "reference"


def test_old_connections_are_retired_without_losing_a_call():
    flags = ("--max-connection-seconds", 0.2, "--max-seconds", 1, *METRICS)
    with running_server(*flags) as server, connected(server) as channel:
        states = []
        channel.subscribe(lambda state: states.append(state.name))
        failure = failure_of(DecimalServiceStub(channel).Evaluate, LONG_RUNNING)
        assert "--max-seconds" in failure.details()
        wait_until(lambda: "READY" in states and states[-1] == "IDLE")
        assert str(Client(server.address).add(1, 2)) == "3"
