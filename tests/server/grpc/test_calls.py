"""What a plain gRPC caller gets."""

import sys

import pytest
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo
from grpc import Compression, StatusCode

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_core.errors import CallError, Reason
from fixdec_server import failures
from fixdec_server.grpc.stream import trailers_of
from fixdec_server.wire.methods import METHODS, SERVICE
from tests.server.calls import ADD, ONE_PLUS_TWO, connected, detail_of, failure_of, reason_of
from tests.support.server import running_server

# In this server Sub has a bug and Mul runs out of memory.
BROKEN_SERVER = """
from fixdec_core.calls import CALLS
from fixdec_server.process.command import main

def sub(context, a, b, precision):
    raise KeyError(a)

CALLS.update(Sub=sub, Mul=lambda context, a, b, precision: bytes(1 << 60))
main()
"""


def test_every_call_of_the_protocol_is_served():
    assert set(METHODS) == set(SERVICE.methods_by_name)


def test_a_scale_of_zero_is_not_a_missing_scale(stub):
    assert stub.Add(pb.AddRequest(a="1.25", b="1", scale=0)).result == "2"
    assert stub.Add(pb.AddRequest(a="1.25", b="1")).result == "2.25"


def test_zero_is_sent_where_the_protocol_promises_it(stub):
    assert stub.Compare(pb.CompareRequest(a="1", b="1.0")).HasField("order")
    (error,) = stub.Batch(pb.BatchRequest(operation="OPERATION_DIV", a=["1"], b=["0"])).errors
    assert error.HasField("index")


def test_a_failure_carries_its_reason_field_and_position(stub):
    failure = failure_of(stub.Sum, pb.SumRequest(values=["1", "1,5"]))
    assert failure.code() == StatusCode.INVALID_ARGUMENT
    cause = failure.details().removeprefix("values[1]: ")
    metadata = {"position": "2", "row": "1", "cause": cause}
    expected = ErrorInfo(reason="INVALID_NUMBER", domain="fixdec", metadata=metadata)
    assert detail_of(failure, ErrorInfo) == expected
    assert [bad.field for bad in detail_of(failure, BadRequest).field_violations] == ["values[1]"]


def test_a_failure_of_no_one_field_has_no_bad_request(stub):
    failure = failure_of(stub.Div, pb.DivRequest(a="1", b="3"))
    assert (reason_of(failure), detail_of(failure, BadRequest)) == ("ROUNDING_NECESSARY", None)


@pytest.mark.parametrize(
    "message", [b"\xff", b"\x0a\x05ab", b"\x0a\x01\xff", b"\xff" * 100_000], ids=len
)
def test_a_message_that_cannot_be_parsed_is_an_invalid_request(channel, message):
    failure = failure_of(channel.unary_unary(ADD), message)
    assert reason_of(failure) == "INVALID_REQUEST"
    assert "AddRequest" in failure.details()


def test_a_call_with_no_message_is_an_invalid_request(channel):
    assert reason_of(failure_of(channel.stream_unary(ADD), iter([]))) == "INVALID_REQUEST"


def test_an_unknown_method_is_unimplemented(channel):
    failure = failure_of(channel.unary_unary(ADD + "Up"), b"")
    assert failure.code() == StatusCode.UNIMPLEMENTED


def test_an_empty_response_is_still_a_message(stub):
    assert stub.Batch(pb.BatchRequest(operation="OPERATION_ADD")) == pb.BatchResponse()


@pytest.mark.parametrize("padding", [0, 100_000])
def test_a_compressed_request_is_read(stub, padding):
    request = pb.AddRequest(a="1".ljust(padding), b="2")
    assert stub.Add(request, compression=Compression.Gzip).result == "3"


def test_a_long_answer_keeps_its_other_field(stub):
    third = stub.Div(pb.DivRequest(a="1", b="3", scale=200_000))
    assert third == pb.DivResponse(result="0." + "3" * 200_000, inexact=True)
    division = stub.DivMod(pb.DivModRequest(a="1e200000", b="3"))
    assert division == pb.DivModResponse(quotient="3" * 200_000, remainder="1")


def test_a_long_name_does_not_swell_the_status(stub):
    name = "名" * 20_000
    request = pb.EvaluateRequest(expression=name, variables={name: "x"})
    assert reason_of(failure_of(stub.Evaluate, request)) == "INVALID_NUMBER"


def test_trailers_stay_under_8_kb_past_which_clients_drop_them():
    error = CallError(Reason.INVALID_NUMBER, "😀" * 9000 + "the hint", "名" * 9000, row=2**31)
    failure = failures.failure_of(error)
    assert failure.message.endswith("the hint")
    percent_encoded = 3 * len(failure.message.encode())
    base64 = sum(len(value) for _, value in trailers_of(failure)) * 4 / 3
    assert percent_encoded + base64 < 7500


def test_messages_past_the_limit_are_refused_either_way(transport):
    with (
        running_server("--max-message-bytes", "2KiB", env=transport) as server,
        connected(server) as channel,
    ):
        add = DecimalServiceStub(channel).Add
        for a in ("1" * 3000, "1e3000"):
            failure = failure_of(add, pb.AddRequest(a=a, b="1"))
            assert failure.code() == StatusCode.RESOURCE_EXHAUSTED
        assert "--max-message-bytes" in failure.details()
        assert add(ONE_PLUS_TWO).result == "3"


def test_a_fault_of_ours_tells_the_caller_nothing_and_the_log_no_operand():
    command = (sys.executable, "-c", BROKEN_SERVER)
    with running_server(command=command) as server, connected(server) as channel:
        stub = DecimalServiceStub(channel)
        for padding in ("", " " * 100_000):
            failure = failure_of(stub.Sub, pb.SubRequest(a="987654321", b="1" + padding))
            assert failure.code() == StatusCode.INTERNAL
            assert failure.details() == "internal error; the server's log has the details"
            request = pb.MulRequest(a="1", b="1" + padding)
            assert reason_of(failure_of(stub.Mul, request)) == "OVERLOADED"
        assert stub.Add(ONE_PLUS_TWO).result == "3"
        assert server.log().count("exception=KeyError") == 2
        assert "987654321" not in server.log()
