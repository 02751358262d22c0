"""gRPC's standard health and reflection services."""

import pytest
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from fixdec_server.wire.methods import METHODS
from tests.server.calls import failure_of


@pytest.mark.parametrize("service", ["", "fixdec.v1.DecimalService"])
def test_health_says_serving(channel, service):
    answer = health_pb2_grpc.HealthStub(channel).Check(
        health_pb2.HealthCheckRequest(service=service)
    )
    assert answer.status == answer.SERVING


def test_health_lists_its_services(channel):
    list_health = channel.unary_unary("/grpc.health.v1.Health/List")
    if not hasattr(health_pb2, "HealthListResponse"):
        assert failure_of(list_health, b"").code() == StatusCode.UNIMPLEMENTED
        return
    statuses = health_pb2.HealthListResponse.FromString(list_health(b"")).statuses
    serving = health_pb2.HealthCheckResponse(status="SERVING")
    assert dict(statuses) == {"": serving, "fixdec.v1.DecimalService": serving}


def test_a_watch_may_not_keep_sending(channel):
    failure = failure_of(channel.stream_unary("/grpc.health.v1.Health/Watch"), iter([b"", b""]))
    assert failure.code() == StatusCode.INVALID_ARGUMENT


def test_reflection_describes_the_service(channel):
    reflected = ProtoReflectionDescriptorDatabase(channel)
    assert {"fixdec.v1.DecimalService", "grpc.health.v1.Health"} <= set(reflected.get_services())
    (service,) = reflected.FindFileContainingSymbol("fixdec.v1.DecimalService").service
    assert {method.name for method in service.method} == set(METHODS)


@pytest.mark.parametrize("method", ["Check", "Watch"])
@pytest.mark.parametrize(
    "message",
    [b"\xff\xff123456", health_pb2.HealthCheckRequest(service="x" * 2000).SerializeToString()],
    ids=["malformed", "long"],
)
def test_a_bad_health_request_gets_a_clean_refusal(channel, method, message):
    failure = failure_of(channel.unary_unary(f"/grpc.health.v1.Health/{method}"), message)
    assert failure.code() == StatusCode.INVALID_ARGUMENT
    assert failure.details() == "send one HealthCheckRequest of at most 1,024 bytes"
