"""The worked cases, through the real server, on each engine."""

import os
from decimal import Decimal
from pathlib import Path

import grpc
import pytest
from google.protobuf import json_format
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from fixdec.v1 import decimal_pb2, decimal_pb2_grpc
from tests.server.calls import connected
from tests.support.cases import CASES, load_cases
from tests.support.server import running_server


@pytest.fixture(scope="module")
def stub(engine):
    with running_server(env={"FIXDEC_ENGINE": engine.name}) as server, connected(server) as channel:
        yield decimal_pb2_grpc.DecimalServiceStub(channel)


def outcome(stub, case):
    request_type = getattr(decimal_pb2, case["rpc"] + "Request")
    try:
        response = getattr(stub, case["rpc"])(
            json_format.ParseDict(case["request"], request_type())
        )
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.INVALID_ARGUMENT
        info = error_details_pb2.ErrorInfo()
        assert any(detail.Unpack(info) for detail in rpc_status.from_call(error).details)
        assert info.domain == "fixdec"
        return {"error": info.reason}
    fields = json_format.MessageToDict(response, always_print_fields_with_no_presence=True)
    for row_error in fields.get("errors", []):
        assert row_error.pop("message").startswith(row_error.pop("field"))
        del row_error["position"]
    return fields


@pytest.mark.parametrize(
    "rpc", decimal_pb2.DESCRIPTOR.services_by_name["DecimalService"].methods_by_name
)
def test_worked_cases(stub, rpc):
    cases = [case for path in CASES.glob("*.jsonl") for case in load_cases(path)]
    cases = [case for case in cases if case["rpc"] == rpc]
    assert cases
    for case in cases:
        implied = {"remainders": []} if rpc == "Batch" and "results" in case["expect"] else {}
        assert outcome(stub, case) == {**implied, **case["expect"]}, case["request"]


def test_big_js_vectors(stub):
    """The test vectors of big.js, by Michael Mclaughlin (MIT). They drop trailing zeros."""
    folder = os.environ.get("FIXDEC_OUTSIDE_CASES")
    if not folder:
        pytest.skip("FIXDEC_OUTSIDE_CASES names no folder with big-js.jsonl")
    cases = load_cases(Path(folder, "big-js.jsonl"))
    assert cases
    for case in cases:
        found = outcome(stub, case)
        for field, expected in case["expect"].items():
            by_value = str if field == "error" else Decimal
            assert by_value(found[field]) == by_value(expected), case["request"]
