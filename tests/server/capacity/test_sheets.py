"""A sheet is admitted, refused and cancelled like any call."""

from pathlib import Path

import grpc
import pytest

from fixdec.v1 import decimal_pb2 as pb
from tests.server.calls import METRICS, await_gauges, busy, failure_of, reason_of
from tests.support.server import running_server, wait_until

INVOICE = pb.EvaluateSheetRequest(
    sheet=(Path(__file__).parents[3] / "examples/invoice.sheet").read_text(),
    columns={
        "qty": {"values": ["2"] * 20},
        "price": {"values": ["1.25"] * 20},
        "rate": {"values": ["20", "10"] * 10},
    },
)


@pytest.fixture(scope="module")
def server(kernel):
    flags = ("--workers", 1, "--max-queue", 0, "--max-memory", "64MiB", "--max-seconds", 9999)
    with running_server(*flags, *METRICS) as server:
        yield server


def test_an_invoice_is_light_once_it_is_planned_and_a_long_sheet_is_not(server, stub):
    stub.EvaluateSheet(INVOICE)
    with busy(server, running=1):

        def is_answered():
            # A stall of the machine can make any one try look heavy.
            call = stub.EvaluateSheet.future(INVOICE)
            return call.code() is grpc.StatusCode.OK and call.result().values["total"] == "57.50"

        wait_until(is_answered)
        long = pb.EvaluateSheetRequest(sheet="s = sum(sequence(100000))")
        assert reason_of(failure_of(stub.EvaluateSheet, long)) == "OVERLOADED"
    await_gauges(server, running_calls=0)
    assert stub.EvaluateSheet(long).values["s"] == "5000050000"


def test_what_a_sheet_holds_counts_against_the_memory(stub):
    steps = "".join(f"_s{n + 1} = _s{n} + 1\n" for n in range(50))
    request = pb.EvaluateSheetRequest(sheet=f"_s0 = sequence(100000)\n{steps}")
    failure = failure_of(stub.EvaluateSheet, request)
    assert reason_of(failure) == "LIMIT_EXCEEDED" and "--max-memory" in failure.details()


def test_cancelling_stops_a_sheet(server, stub):
    sheet = "_k = sequence(500000)\nb = round(prev(b, 0) + exp(9000 + 1 / _k) / exp(9000), 2)"
    call = stub.EvaluateSheet.future(pb.EvaluateSheetRequest(sheet=sheet))
    await_gauges(server, running_calls=1)
    call.cancel()
    await_gauges(server, running_calls=0, reserved_bytes=0)
