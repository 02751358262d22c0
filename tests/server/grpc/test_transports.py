"""Which transport is chosen, and what must hold on both."""

import pytest
from grpc import StatusCode, insecure_channel

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import Client, UnauthenticatedError
from tests.server.calls import (
    ADD,
    LONG_RUNNING,
    METRICS,
    ONE_PLUS_TWO,
    HeldCall,
    await_gauges,
    burst,
    busy,
    connected,
    failure_of,
)
from tests.support.server import WAIT_SECONDS, command_after, refusal, running_server, wait_until
from tests.test_cases import test_worked_cases

# Importing that test runs it here, on the fallback.
__all__ = ["test_worked_cases"]

ON_AIO = {"FIXDEC_TRANSPORT": "aio"}
UNFORCED = {"FIXDEC_TRANSPORT": ""}
CHANGES = {
    "a class is gone": "del cygrpc.CompletionQueue",
    "an argument is new": "cygrpc.SendStatusFromServerOperation = lambda a, b, c, d, e: None",
    "a meaning is new": (
        "send = cygrpc.SendStatusFromServerOperation\n"
        "cygrpc.SendStatusFromServerOperation = lambda a, code, *rest: send(a, code + 1, *rest)"
    ),
}


@pytest.fixture(scope="module")
def fallback():
    with running_server("--max-memory", "288MiB", env=ON_AIO) as server:
        yield server
        assert server.log() == ""


@pytest.fixture
def stub(fallback):
    with connected(fallback) as channel:
        yield DecimalServiceStub(channel)


def test_the_queue_is_the_default():
    with running_server(env=UNFORCED) as server:
        assert "transport=queue" in server.ready_line


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_private_module_means_the_fallback_unless_the_queue_is_forced(change):
    command = command_after(f"from grpc._cython import cygrpc\n{CHANGES[change]}")
    with running_server(command=command, env=UNFORCED) as server:
        assert "transport=aio" in server.ready_line
        assert "WARNING serving on grpcio's public API" in server.log()
        assert str(Client(server.address).add(1, 2)) == "3"
    assert "fails its check" in refusal(command=command, env={"FIXDEC_TRANSPORT": "queue"})


def test_the_fallback_answers_a_burst(fallback):
    assert burst(fallback, 3_000) == {"3": 3_000}


def test_the_fallback_has_tls_and_the_token(ours):
    with running_server(*ours.tls_flags, "--token-file", ours.token, env=ON_AIO) as server:
        assert str(Client(server.address, ca_file=ours.ca, token_file=ours.token).add(1, 2)) == "3"
        with pytest.raises(UnauthenticatedError):
            Client(server.address, ca_file=ours.ca).add(1, 2)


def test_however_a_call_ends_it_is_counted_once_and_holds_up_no_shutdown(transport):
    def counts():
        found = {
            code.name: server.metric("fixdec_calls_total", method="Add", status=code.name)
            for code in StatusCode
        }
        return {status: count for status, count in found.items() if count}

    flags = ("--grace-seconds", 9999, "--max-message-bytes", "1MiB", "--workers", 1, *METRICS)
    # With no collector, a call that is caught in a cycle stays, and gRPC's shutdown waits for it.
    command = command_after("import gc; gc.disable()")
    with (
        running_server(*flags, env=transport, command=command) as server,
        connected(server) as channel,
    ):
        stub, heavy = DecimalServiceStub(channel), pb.AddRequest(a="1e200000", b="1")
        stub.Add(heavy)
        held = [HeldCall(channel) for _ in range(5)]
        # Calls are taken up in order, so this answer shows that the held ones are under way.
        stub.Add(ONE_PLUS_TWO)
        for call in held:
            call.abandon()
        failure_of(stub.Add, pb.AddRequest(a="x"))
        failure_of(stub.Add, pb.AddRequest(a="1e9000000", b="x" * 100_000))
        failure_of(channel.stream_unary(ADD), iter([]))
        failure_of(stub.Add, pb.AddRequest(a="1" * 2_000_000))
        failure_of(stub.Add, pb.AddRequest(a="1e2000000", b="1"))
        with busy(server, running=1) as (running,):
            failure_of(stub.Add, heavy, timeout=0.5)
            running.cancel()
        failure_of(stub.Evaluate, LONG_RUNNING, timeout=0.1)
        watch = channel.unary_stream("/grpc.health.v1.Health/Watch")(b"")
        next(watch)
        watch.cancel()

        await_gauges(server, running_calls=0, queued_calls=0, reserved_bytes=0)
        wait_until(lambda: sum(counts().values()) >= 13)
        assert counts() == {
            "OK": 2,
            "CANCELLED": 6,
            "INVALID_ARGUMENT": 3,
            "RESOURCE_EXHAUSTED": 1,
            "DEADLINE_EXCEEDED": 1,
        }
        server.process.terminate()
        assert server.process.wait(WAIT_SECONDS) == 0
        assert " ERROR " not in server.log()


def test_hanging_up_during_a_response_is_no_error(transport):
    request = pb.RoundRequest(a="1e10000000").SerializeToString()
    with running_server(*METRICS, env=transport) as server:
        # The window stays small, and a stream's response is read only when it is asked for.
        options = [("grpc.http2.bdp_probe", 0), ("grpc.enable_http_proxy", 0)]
        with insecure_channel(server.address, options) as channel:
            unread = channel.unary_stream("/fixdec.v1.DecimalService/Round")(request)
            wait_until(lambda: server.metric("fixdec_calls_total", method="Round", status="OK"))
            assert server.metric("fixdec_reserved_bytes")
            unread.cancel()
            await_gauges(server, reserved_bytes=0)
        assert " ERROR " not in server.log()
