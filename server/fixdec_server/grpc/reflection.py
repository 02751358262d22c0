"""gRPC's standard reflection service, in both of its versions."""

from typing import Any

from google.protobuf import descriptor_pool, text_format
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from google.protobuf.message import DecodeError
from grpc import StatusCode
from grpc_reflection.v1alpha import reflection, reflection_pb2

from ..failures import Failure
from ..security import BearerToken
from ..wire.methods import SERVICE
from . import health
from .stream import Handler, Stream

_V1 = "grpc.reflection.v1.ServerReflection"
_VERSIONS = (_V1, reflection.SERVICE_NAME)
_MALFORMED = Failure(StatusCode.INVALID_ARGUMENT, "the message is no ServerReflectionRequest")


class _Pool:
    """Is protobuf's own pool of descriptors, except that a method counts as a symbol."""

    def __getattr__(self, name: str) -> Any:
        return getattr(descriptor_pool.Default(), name)

    def FindFileContainingSymbol(self, symbol: str) -> Any:
        try:
            return self.FindMethodByName(symbol).containing_service.file
        except KeyError:
            return descriptor_pool.Default().FindFileContainingSymbol(symbol)


def reflection_handlers(token: BearerToken | None) -> dict[str, Handler]:
    pool = _Pool()
    try:
        pool.FindServiceByName(_V1)
    except KeyError:
        # grpcio has only v1alpha, from which v1 differs in its name alone.
        alpha = FileDescriptorProto.FromString(reflection_pb2.DESCRIPTOR.serialized_pb)
        pool.Add(text_format.Parse(str(alpha).replace("v1alpha", "v1"), FileDescriptorProto()))
    servicer = reflection.ReflectionServicer([SERVICE.full_name, health.NAME, *_VERSIONS], pool)

    async def reflect(stream: Stream) -> Failure | None:
        if token and (refusal := token.refusal(stream.authorization())):
            return refusal
        while (message := await stream.receive()) is not None:
            try:
                request = reflection_pb2.ServerReflectionRequest.FromString(message)
            except DecodeError:
                return _MALFORMED
            (response,) = servicer.ServerReflectionInfo([request], None)
            await stream.send(response.SerializeToString())
        return None

    return {f"/{version}/ServerReflectionInfo": reflect for version in _VERSIONS}
