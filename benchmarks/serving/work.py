"""Calls with their answers, and a channel to send them on."""

import decimal
import random
from typing import NamedTuple

import grpc
from google.protobuf.descriptor_pb2 import UninterpretedOption
from google.protobuf.message import Message

from fixdec.v1 import decimal_pb2 as pb
from tests.support.server import running_server

from ..release import RELEASE, released_server

SERVERS = {RELEASE: released_server, "fixdec": running_server}
METRICS = ("--metrics-listen", "127.0.0.1:0")
EXACT = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)


class Work(NamedTuple):
    """A call and its answer, already encoded, so that the caller takes little of the machine."""

    method: str
    request: bytes
    response: bytes

    def start(self, channel: grpc.Channel) -> grpc.Future:
        call = channel.unary_unary(f"/fixdec.v1.DecimalService/{self.method}")
        return call.future(self.request, timeout=120)


def encoded(method: str, request: Message, response: Message | None = None) -> Work:
    return Work(
        method, request.SerializeToString(), response.SerializeToString() if response else b""
    )


MUL = encoded("Mul", pb.MulRequest(a="19.99", b="3", scale=2), pb.MulResponse(result="59.97"))
INVOICE_LINE = encoded(
    "Evaluate",
    pb.EvaluateRequest(
        expression="qty * price * (1 + vat)",
        variables={"qty": "3", "price": "19.99", "vat": "0.19"},
        scale=2,
    ),
    pb.EvaluateResponse(result="71.36", inexact=True),
)
# This outlasts any caller's patience.
ENDLESS = encoded(
    "Evaluate", pb.EvaluateRequest(expression="+".join(f"7^{9_000_000 + n}*0" for n in range(999)))
)


def division(digits: int) -> Work:
    """Divides twice that many digits by that many."""
    generator = random.Random(digits)
    b, quotient, remainder = (
        first + "".join(generator.choices("0123456789", k=digits - 1)) for first in "981"
    )
    a = EXACT.fma(*map(decimal.Decimal, (quotient, b, remainder)))
    request = pb.DivModRequest(a=str(a), b=b)
    response = pb.DivModResponse(quotient=quotient, remainder=remainder)
    return encoded("DivMod", request, response)


def batch(rows: int) -> Work:
    prices = [f"{row}.99" for row in range(rows)]
    request = pb.BatchRequest(operation="OPERATION_MUL", a=prices, b=["3"] * rows, scale=2)
    results = [str(decimal.Decimal(price) * 3) for price in prices]
    response = pb.BatchResponse(results=results, inexact=[False] * rows)
    return encoded("Batch", request, response)


def large_answer() -> Work:
    """Draws 20 MB with a request of 16 bytes."""
    answer = pb.AddResponse(result="1" + "0" * 19_999_998 + "1")
    return encoded("Add", pb.AddRequest(a="1e19999999", b="1"), answer)


def formula_in_python(rows: int) -> Work:
    """Takes logarithms to more places than the kernel proves, so each row runs in Python."""
    values = [f"{row + 2}.5" for row in range(rows)]
    wide, places = decimal.Context(prec=100), decimal.Decimal("1e-60")
    results = [str(wide.quantize(wide.ln(decimal.Decimal(it)), places)) for it in values]
    columns = {"x": pb.Column(values=values)}
    request = pb.EvaluateBatchRequest(expression="ln(x)", columns=columns, scale=60)
    response = pb.EvaluateBatchResponse(results=results, inexact=[True] * rows)
    return encoded("EvaluateBatch", request, response)


def padded(size: int) -> Work:
    """Pads the small call with spaces to about that many bytes."""
    request = pb.MulRequest.FromString(MUL.request)
    request.a += " " * size
    return MUL._replace(request=request.SerializeToString())


def with_unknown_field(size: int) -> Work:
    """Adds a field that the server receives and parses, but does not take for digits."""
    # Any message will do whose field has a number that MulRequest does not use.
    unknown = UninterpretedOption(aggregate_value="x" * size).SerializeToString()
    return MUL._replace(request=MUL.request + unknown)


def connect(address: str) -> grpc.Channel:
    options = [
        ("grpc.max_receive_message_length", -1),
        ("grpc.enable_http_proxy", 0),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    return grpc.insecure_channel(address, options)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
