"""The network half of Client and AsyncClient."""

import asyncio
import contextlib
import pickle
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from google.rpc import error_details_pb2, status_pb2

from fixdec.v1.decimal_pb2 import AddResponse
from fixdec_client import (
    AsyncClient,
    Client,
    DeadlineExceededError,
    FixdecError,
    LimitExceededError,
    OverloadedError,
    UnavailableError,
)
from fixdec_client._transport import remote
from tests.server.calls import LONG_RUNNING_FORMULA, METRICS, await_gauges
from tests.support.server import WAIT_SECONDS, running_server, wait_until


@contextlib.contextmanager
def scripted_server(*failures):
    """Add fails with each (code, trailers) in turn, and then answers 3. Yields its calls too."""
    calls = []

    def add(message, call):
        calls.append(call.time_remaining())
        if len(calls) > len(failures):
            return AddResponse(result="3").SerializeToString()
        code, trailers = failures[len(calls) - 1]
        call.set_trailing_metadata(trailers)
        call.abort(code, "scripted")

    handlers = {"Add": grpc.unary_unary_rpc_method_handler(add)}
    service = grpc.method_handlers_generic_handler("fixdec.v1.DecimalService", handlers)
    server = grpc.server(ThreadPoolExecutor(1), [service])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        yield f"127.0.0.1:{port}", calls
    finally:
        server.stop(None)


def overloaded(seconds):
    status = status_pb2.Status(code=14, message="scripted")
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason="OVERLOADED", domain="fixdec"))
    status.details.add().Pack(error_details_pb2.RetryInfo(retry_delay={"seconds": seconds}))
    return grpc.StatusCode.UNAVAILABLE, [("grpc-status-details-bin", status.SerializeToString())]


@pytest.fixture
def pauses(monkeypatch):
    """The pauses between tries, which are recorded and not taken."""
    taken = []
    pause_after = remote.Attempts.pause_after
    monkeypatch.setattr(
        remote.Attempts, "pause_after", lambda *given: taken.append(pause_after(*given)) or 0
    )
    return taken


@pytest.fixture
def closed_port():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{bound.getsockname()[1]}"


def test_every_method_crosses_the_network(server, connect):
    client = connect(server.address)
    answers = [
        client.add(1, 2),
        client.sub(1, 2),
        client.mul("1.5", 3, scale=0, rounding="half_up"),
        client.div(2, 3, scale=4),
        *client.divmod("7.5", 2),
        client.round("1250", scale=-2),
        client.compare(1, 2),
        client.sum(["0.10", "0.20"], trim=True),
        *client.allocate("0.05", [1, 1]),
        *client.batch("mul", [1, 2], 3).texts,
        client.evaluate("x / 4", {"x": 1}),
        *client.evaluate_batch("x * y", {"x": [1, 2], "y": 5}).texts,
    ]
    assert " ".join(map(str, answers)) == "3 -1 5 0.6667 3 1.5 1200 -1 0.3 0.03 0.02 3 6 0.25 5 10"


def test_there_is_room_for_an_answer_past_4_mib(server, connect):
    assert str(connect(server.address).round("1e4300000")) == "1" + "0" * 4_300_000


@pytest.mark.parametrize("a", ["1" * 3000, "1e3000"], ids=["request", "response"])
def test_a_message_past_the_clients_limit_is_limit_exceeded(server, connect, a):
    with pytest.raises(LimitExceededError, match="max_message_bytes"):
        connect(server.address, max_message_bytes=2000).round(a)


@pytest.mark.parametrize(
    "call",
    [
        lambda client: client.add(1, "1,5"),
        lambda client: client.div(1, 0),
        lambda client: client.add("1e999999999", 1),
        lambda client: client.add(1, "12\udc80"),
        lambda client: client.sum([1, "2\ud800"]),
        lambda client: client.evaluate("1 + \ud800"),
        lambda client: client.evaluate("x", {"x": "\ud800"}),
        lambda client: client.evaluate("x + y", {"x": 1}),
        lambda client: client.evaluate_batch("x", {"x": [1, "\ud800"]}),
    ],
)
def test_a_failure_is_the_same_as_in_process(server, connect, call):
    def failure(client):
        with pytest.raises(FixdecError) as caught:
            call(client)
        error = caught.value
        return type(error), error.field, error.position, error.index, error.limit

    assert failure(connect(server.address)) == failure(Client())


def test_a_call_has_a_deadline_by_default(connect):
    with scripted_server() as (address, calls):
        connect(address).add(1, 2)
    assert 0 < calls[0] < 61


def test_a_passed_timeout_names_the_server(server, connect):
    with pytest.raises(DeadlineExceededError, match=rf"{server.address} .* 0\.2 s"):
        connect(server.address, timeout=0.2).evaluate(LONG_RUNNING_FORMULA)


def test_unavailable_is_retried_after_the_advised_pause(connect, pauses):
    failures = [(grpc.StatusCode.UNAVAILABLE, []), overloaded(2), (grpc.StatusCode.CANCELLED, [])]
    with scripted_server(*failures) as (address, _):
        assert str(connect(address).add(1, 2)) == "3"
    assert pauses[0] < pauses[2] < 2 <= pauses[1] <= 3


def test_retries_end_after_five_tries_or_at_the_deadline(connect, pauses):
    for failure, tries in ((overloaded(0), 5), (overloaded(100), 1)):
        with scripted_server(*[failure] * 9) as (address, calls), pytest.raises(OverloadedError):
            connect(address).add(1, 2)
        assert len(calls) == tries


def test_a_call_that_is_broken_off_is_not_said_to_be_out_of_reach(connect, pauses):
    with (
        scripted_server(*[(grpc.StatusCode.CANCELLED, [])] * 5) as (address, _),
        pytest.raises(UnavailableError, match=f"^{address} broke the call off .* proxy"),
    ):
        connect(address).add(1, 2)


def test_other_statuses_are_not_retried(connect):
    failure = grpc.StatusCode.PERMISSION_DENIED, [("grpc-status-details-bin", b"\xff")]
    with scripted_server(failure) as (address, _), pytest.raises(FixdecError) as caught:
        connect(address).add(1, 2)
    assert caught.value.reason == "PERMISSION_DENIED"


def test_an_unreachable_server_is_named_with_the_cause(connect, closed_port, pauses):
    with pytest.raises(UnavailableError, match=rf"cannot reach {closed_port}: .*refused"):
        connect(closed_port).check_health()


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "dns:///localhost"])
def test_a_proxy_does_not_capture_loopback(server, connect, closed_port, monkeypatch, host):
    for name in ("no_proxy", "no_grpc_proxy"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", f"http://{closed_port}")
    assert str(connect(server.address.replace("127.0.0.1", host)).add(1, 2)) == "3"


def test_calls_are_spread_over_a_targets_addresses():
    with running_server(*METRICS) as first, running_server(*METRICS) as second:
        client = Client(f"ipv4:{first.address},{second.address}")

        def both_called():
            client.add(1, 2)
            return all(s.metric("fixdec_call_seconds_count", method="Add") for s in (first, second))

        assert wait_until(both_called)


@pytest.mark.parametrize("target", ["", "localhost", "http://localhost:50051", "localhost:0"])
def test_a_bad_target_fails_at_construction(connect, target):
    with pytest.raises(ValueError, match="HOST:PORT"):
        connect(target)


@pytest.mark.parametrize("timeout", [0, -1, float("nan")])
def test_a_bad_timeout_fails_at_construction(connect, timeout):
    with pytest.raises(ValueError, match="timeout"):
        connect("127.0.0.1:1", timeout=timeout)


def test_a_closed_client_says_so(server, connect):
    client = connect(server.address)
    client.close()
    with pytest.raises(ValueError, match="closed"):
        client.add(1, 2)


def test_in_process_health_needs_no_server(connect):
    assert connect().check_health() is None


def test_an_async_client_outlives_an_event_loop(server):
    client = AsyncClient(server.address)
    assert [str(asyncio.run(client.add(n, 1))) for n in range(2)] == ["1", "2"]
    asyncio.run(client.close())


FORKED = "close every AsyncClient before forking"
CLOSED = "the client is closed"


@pytest.mark.parametrize(
    ("state", "new", "inherited", "parents"),
    [("unused", "3", "3", "3"), ("closed", "3", CLOSED, CLOSED), ("open", FORKED, FORKED, "3")],
    ids=["unused", "closed", "open"],
)
def test_in_a_forked_child_a_client_works_or_says_what_to_do(
    server, state, new, inherited, parents
):
    program = (
        sys.executable,
        Path(__file__).parents[1] / "support/forking_program.py",
        server.address,
        state,
    )
    lines = subprocess.check_output(program, text=True, timeout=WAIT_SECONDS).splitlines()
    for line, expected in zip(lines, ("3 3 3", new, inherited, parents), strict=True):
        assert line == expected or (expected == FORKED and FORKED in line)


def test_cancelling_an_async_call_stops_the_servers_work(server):
    async def cancel():
        async with AsyncClient(server.address) as client:
            await asyncio.to_thread(await_gauges, server, running_calls=0)
            call = asyncio.create_task(client.evaluate(LONG_RUNNING_FORMULA))
            await asyncio.to_thread(await_gauges, server, running_calls=1)
            call.cancel()
            with pytest.raises(asyncio.CancelledError):
                await call
            await asyncio.to_thread(await_gauges, server, running_calls=0)

    labels = {"method": "Evaluate", "status": "CANCELLED"}
    before = server.metric("fixdec_calls_total", **labels)
    asyncio.run(cancel())
    wait_until(lambda: server.metric("fixdec_calls_total", **labels) > before)


def test_closing_an_async_client_does_not_cancel_the_tasks_that_use_it():
    async def close_during_a_call(server):
        client = AsyncClient(server.address)
        task = asyncio.create_task(client.evaluate(LONG_RUNNING_FORMULA))
        await asyncio.to_thread(await_gauges, server, running_calls=1)
        await client.close()
        await task

    with (
        running_server("--max-seconds", 2, *METRICS) as server,
        pytest.raises(DeadlineExceededError),
    ):
        asyncio.run(close_during_a_call(server))


def test_tls_trusts_the_authorities_that_grpcs_variable_names(ours, theirs, monkeypatch):
    with running_server(*ours.tls_flags) as server:
        monkeypatch.setenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH", str(ours.ca))
        assert str(Client(server.address, tls=True).add(1, 2)) == "3"
        with pytest.raises(UnavailableError, match="TLS"):
            Client(server.address, ca_file=theirs.ca).add(1, 2)


def test_a_client_pickles_as_its_settings(ours):
    with running_server(*ours.tls_flags, "--token-file", ours.token) as server:
        settings = {"scale": 1, "rounding": "up", "ca_file": ours.ca, "token_file": ours.token}
        for target in (server.address, None):
            with Client(target, **settings) as client:
                client.add(1, 2)
                pickled = pickle.dumps([client, AsyncClient(target, **settings)])
            assert ours.token.read_bytes().strip() not in pickled
            blocking, waiting = pickle.loads(pickled)
            assert str(blocking.div(1, 3)) == str(asyncio.run(waiting.div(1, 3))) == "0.4"
