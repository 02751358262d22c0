"""The Go, Java and Node programs, and buf curl, against the real server."""

import contextlib
import json
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from tests.support.server import running_server
from tests.support.tools import require
from tests.system.programs import ROOT, installed, output_of_example, run


@pytest.fixture(scope="module")
def server():
    with running_server() as server:
        yield server


@contextlib.contextmanager
def unavailable_at_first(address):
    """A proxy that fails each method's first call, which only a client that retries gets past."""
    # The size of each method's refused request.
    refused = {}

    class Proxy(grpc.GenericRpcHandler):
        def service(self, details):
            def forward(message, call):
                if details.method not in refused:
                    refused[details.method] = len(message)
                    call.abort(grpc.StatusCode.UNAVAILABLE, "not yet")
                try:
                    return channel.unary_unary(details.method)(message)
                except grpc.RpcError as failure:
                    call.set_trailing_metadata(failure.trailing_metadata())
                    call.abort(failure.code(), failure.details())

            return grpc.unary_unary_rpc_method_handler(forward)

    unlimited = [("grpc.max_receive_message_length", -1)]
    with grpc.insecure_channel(address, unlimited) as channel:
        proxy = grpc.server(ThreadPoolExecutor(2), [Proxy()], options=unlimited)
        port = proxy.add_insecure_port("127.0.0.1:0")
        proxy.start()
        try:
            yield f"127.0.0.1:{port}", refused
        finally:
            proxy.stop(None)


@pytest.mark.parametrize(
    ("language", "programs"),
    [("go", ["go", "protoc"]), ("java", ["javac", "protoc"]), ("node", ["node", "npm"])],
)
def test_example_calls_retries_and_reads_a_reason(server, tmp_path, language, programs):
    require(*programs)
    with unavailable_at_first(server.address) as (address, refused):
        settings = [f"SERVER={address}", f"BUILD={tmp_path}"]
        output = run("make", "--no-print-directory", "-C", ROOT / "examples", language, *settings)
    assert output == output_of_example()
    assert len(refused) == 4
    assert refused["/fixdec.v1.DecimalService/Add"] > 5_000_000


def test_buf_curl_finds_the_protocol_through_reflection(server):
    request = {"a": "2", "b": "3", "scale": 4}
    url = f"http://{server.address}/fixdec.v1.DecimalService/Div"
    flags = ["--protocol", "grpc", "--http2-prior-knowledge", "--data", json.dumps(request)]
    response = run(installed("buf"), "curl", *flags, url)
    assert json.loads(response) == {"result": "0.6667", "inexact": True}
