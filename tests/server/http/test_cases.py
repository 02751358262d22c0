"""The worked cases give over HTTP what they give over gRPC."""

import grpc
import pytest
from google.protobuf.json_format import MessageToDict, ParseDict
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from fixdec.v1 import decimal_pb2
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.server.http.calls import PROTO
from tests.support.cases import CASES, load_cases

METHODS = decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"].methods_by_name
ALL_CASES = [case for path in sorted(CASES.glob("*.jsonl")) for case in load_cases(path)]


def assert_same_failure(reply, error, reason):
    assert reply.refusal == (400, "invalid_argument", reason)
    assert reply.json["message"] == error.details()
    packed = rpc_status.from_call(error).details
    assert [it["type"] for it in reply.json["details"]] == [it.TypeName() for it in packed]
    for detail, ours in zip(packed, reply.json["details"], strict=True):
        kind = getattr(error_details_pb2, detail.TypeName().removeprefix("google.rpc."))
        assert (
            reply.detail(kind) == kind.FromString(detail.value) == ParseDict(ours["debug"], kind())
        )


@pytest.mark.parametrize("method", METHODS)
def test_json_and_protobuf_give_what_grpc_gives(server, caller, method):
    cases = [case for case in ALL_CASES if case["rpc"] == method]
    assert cases
    with grpc.insecure_channel(server.address) as channel:
        over_grpc = getattr(DecimalServiceStub(channel), method)
        for case in cases:
            request = ParseDict(case["request"], getattr(decimal_pb2, f"{method}Request")())
            as_json = caller.call(method, case["request"])
            as_protobuf = caller.call(method, request.SerializeToString(), PROTO)
            try:
                expected = over_grpc(request)
            except grpc.RpcError as error:
                assert_same_failure(as_json, error, case["expect"]["error"])
                assert_same_failure(as_protobuf, error, case["expect"]["error"])
                continue
            assert "error" not in case["expect"]
            assert (as_json.status, as_protobuf.status) == (200, 200)
            assert as_json.json == MessageToDict(
                expected, always_print_fields_with_no_presence=True
            )
            assert as_protobuf.headers["Content-Type"] == "application/proto"
            assert type(expected).FromString(as_protobuf.body) == expected


def test_a_batch_of_many_pieces_keeps_its_rows_in_order(caller):
    rows = range(10_001)
    request = {
        "operation": "OPERATION_DIV_MOD",
        "a": [str(n) for n in rows],
        "b": [str(n % 3) for n in rows],
    }
    answer = caller.call("Batch", request).json
    assert answer["results"] == [str(n // (n % 3)) if n % 3 else "" for n in rows]
    assert answer["remainders"] == [str(n % (n % 3)) if n % 3 else "" for n in rows]
    assert answer["inexact"] == [n % 3 != 0 and n % (n % 3) != 0 for n in rows]
    assert [(it["index"], it["reason"]) for it in answer["errors"]] == [
        (n, "DIVISION_BY_ZERO") for n in rows[::3]
    ]
