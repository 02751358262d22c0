"""gRPC's standard health and reflection services."""

import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest, ServerReflectionResponse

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


def test_health_does_not_know_another_service(channel):
    health = health_pb2_grpc.HealthStub(channel)
    request = health_pb2.HealthCheckRequest(service="x")
    assert failure_of(health.Check, request).code() == StatusCode.NOT_FOUND
    assert next(health.Watch(request)).status == health_pb2.HealthCheckResponse.SERVICE_UNKNOWN


def test_reflection_describes_the_service(channel):
    reflected = ProtoReflectionDescriptorDatabase(channel)
    assert {"fixdec.v1.DecimalService", "grpc.health.v1.Health"} <= set(reflected.get_services())
    (service,) = reflected.FindFileContainingSymbol("fixdec.v1.DecimalService").service
    assert {method.name for method in service.method} == set(METHODS)


def reflect(channel, version, *questions):
    method = channel.stream_stream(
        f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
        ServerReflectionRequest.SerializeToString,
        ServerReflectionResponse.FromString,
    )
    return list(method(ServerReflectionRequest(**question) for question in questions))


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_finds_each_service_that_it_lists_and_each_of_their_methods(channel, version):
    def files(symbols):
        answers = reflect(channel, version, *({"file_containing_symbol": it} for it in symbols))
        encoded = (answer.file_descriptor_response.file_descriptor_proto for answer in answers)
        return [FileDescriptorProto.FromString(it[0]) if it else None for it in encoded]

    (listed,) = reflect(channel, version, {"list_services": ""})
    names = [service.name for service in listed.list_services_response.service]
    assert f"grpc.reflection.{version}.ServerReflection" in names
    for name, file in zip(names, files(names), strict=True):
        (service,) = file.service
        assert f"{file.package}.{service.name}" == name
        methods = [f"{name}.{method.name}" for method in service.method]
        assert files([*methods, f"{name}.Missing"]) == [*[file] * len(methods), None]


def test_a_malformed_reflection_request_gets_a_clean_refusal(channel):
    method = channel.unary_unary("/grpc.reflection.v1.ServerReflection/ServerReflectionInfo")
    assert failure_of(method, b"\xff").code() == StatusCode.INVALID_ARGUMENT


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
