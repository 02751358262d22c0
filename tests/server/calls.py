"""Raw gRPC calls, and ones that keep a server busy."""

import contextlib
import signal
import threading
from collections import Counter

import grpc
import pytest
from google.rpc import error_details_pb2, status_pb2

from fixdec.v1.decimal_pb2 import AddRequest, EvaluateRequest
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.support.server import WAIT_SECONDS, wait_until

METRICS = ("--metrics-listen", "127.0.0.1:0")
ADD = "/fixdec.v1.DecimalService/Add"
ONE_PLUS_TWO = AddRequest(a="1", b="2")
# This is minutes of work for either engine, in little memory, from a message that looks light.
LONG_RUNNING_FORMULA = "+".join(f"7^{9_000_000 + n}*0" for n in range(2000))
LONG_RUNNING = EvaluateRequest(expression=LONG_RUNNING_FORMULA)


@contextlib.contextmanager
def connected(server):
    """Yields a plain channel of its own, with none of the client's comforts."""
    options = [("grpc.max_receive_message_length", -1), ("grpc.use_local_subchannel_pool", 1)]
    with grpc.insecure_channel(server.address, options) as channel:
        yield channel


def failure_of(method, request, **options):
    with pytest.raises(grpc.RpcError) as caught:
        method(request, **{"timeout": WAIT_SECONDS, **options})
    return caught.value


def detail_of(failure, kind):
    trailers = dict(failure.trailing_metadata())
    assert "grpc-status-details-bin" in trailers, failure
    status = status_pb2.Status.FromString(trailers["grpc-status-details-bin"])
    assert (status.code, status.message) == (failure.code().value[0], failure.details())
    detail = kind()
    return detail if any(packed.Unpack(detail) for packed in status.details) else None


def reason_of(failure):
    return detail_of(failure, error_details_pb2.ErrorInfo).reason


def await_gauges(server, **values):
    wait_until(lambda: all(server.metric(f"fixdec_{name}") == n for name, n in values.items()))


@contextlib.contextmanager
def busy(server, running, queued=0):
    """Fills that many workers and places in the queue, and cancels the calls at the end."""
    with connected(server) as channel:
        evaluate = DecimalServiceStub(channel).Evaluate
        calls = [evaluate.future(LONG_RUNNING) for _ in range(running + queued)]
        await_gauges(server, running_calls=running, queued_calls=queued)
        yield calls


def outcomes(calls):
    return Counter(reason_of(call) if call.exception() else call.result().result for call in calls)


def burst(server, count):
    """Sends small calls while the server is paused, so that they all reach it at once."""
    with connected(server) as channel:
        add = DecimalServiceStub(channel).Add
        add(ONE_PLUS_TWO, timeout=WAIT_SECONDS)
        server.process.send_signal(signal.SIGSTOP)
        calls = [add.future(ONE_PLUS_TWO, timeout=2 * WAIT_SECONDS) for _ in range(count)]
        server.process.send_signal(signal.SIGCONT)
        return outcomes(calls)


class HeldCall:
    """A call of 1 + 2 that has begun, but whose message is sent only by `finish`."""

    def __init__(self, channel, path=ADD):
        self._release = threading.Event()
        self.future = channel.stream_unary(path).future(self._messages(), timeout=WAIT_SECONDS)

    def finish(self):
        self._release.set()
        return self.future.result()

    def abandon(self):
        self.future.cancel()
        self._release.set()

    def _messages(self):
        self._release.wait(WAIT_SECONDS)
        yield ONE_PLUS_TWO.SerializeToString()
