"""The server's wire code as a plain servicer, for the threaded server that pytest-grpc builds."""

from fixdec.v1 import decimal_pb2
from fixdec.v1.decimal_pb2_grpc import DecimalServiceServicer
from fixdec_server.calls.context import Context
from fixdec_server.serving.failures import failure_of
from fixdec_server.serving.grpc_door import trailers_of
from fixdec_server.serving.wire import METHODS


class DecimalServicer(DecimalServiceServicer):
    def __init__(self, settings):
        for name, method in METHODS.items():
            setattr(self, name, _handler(method, Context(settings)))


def _handler(method, context):
    def handle(request, call):
        try:
            fields = method.decode(context, request.SerializeToString())
            response_type = getattr(decimal_pb2, f"{method.name}Response")
            return response_type.FromString(method.answer(context, fields))
        except Exception as error:
            failure = failure_of(error)
        call.set_trailing_metadata(trailers_of(failure))
        call.abort(failure.code, failure.message)

    return handle
