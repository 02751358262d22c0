"""For the serving benchmark: large calls with their answers, and a channel to send them on."""

import decimal
import random
from typing import NamedTuple

import grpc
from google.protobuf.descriptor_pb2 import UninterpretedOption

from fixdec.v1 import decimal_pb2 as pb

from . import small_calls

EXACT = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)


class Work(NamedTuple):
    """A call and its answer, already encoded, so that the caller takes little of the machine."""

    method: str
    request: bytes
    response: bytes

    def start(self, channel: grpc.Channel) -> grpc.Future:
        call = channel.unary_unary(f"/fixdec.v1.DecimalService/{self.method}")
        return call.future(self.request, timeout=120)


def division(digits: int) -> Work:
    """Divides twice that many digits by that many."""
    generator = random.Random(digits)
    b, quotient, remainder = (
        first + "".join(generator.choices("0123456789", k=digits - 1)) for first in "981"
    )
    a = EXACT.fma(*map(decimal.Decimal, (quotient, b, remainder)))
    request = pb.DivModRequest(a=str(a), b=b)
    response = pb.DivModResponse(quotient=quotient, remainder=remainder)
    return Work("DivMod", request.SerializeToString(), response.SerializeToString())


def batch(rows: int) -> Work:
    prices = [f"{row}.99" for row in range(rows)]
    request = pb.BatchRequest(operation="OPERATION_MUL", a=prices, b=["3"] * rows, scale=2)
    results = [str(decimal.Decimal(price) * 3) for price in prices]
    response = pb.BatchResponse(results=results, inexact=[False] * rows)
    return Work("Batch", request.SerializeToString(), response.SerializeToString())


def padded(size: int) -> Work:
    """Pads the small call with spaces to about that many bytes."""
    request = pb.MulRequest()
    request.CopyFrom(small_calls.REQUEST)
    request.a += " " * size
    return Work("Mul", request.SerializeToString(), small_calls.RESPONSE.SerializeToString())


def with_unknown_field(size: int) -> Work:
    """Adds a field that the server receives and parses, but does not take for digits."""
    # Any message will do whose field has a number that MulRequest does not use.
    unknown = UninterpretedOption(aggregate_value="x" * size).SerializeToString()
    small = padded(0)
    return small._replace(request=small.request + unknown)


def connect(address: str) -> grpc.Channel:
    options = [
        ("grpc.max_receive_message_length", -1),
        ("grpc.enable_http_proxy", 0),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    return grpc.insecure_channel(address, options)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
