"""curl, buf curl, the Connect client and PHP against the real server, and `make run`."""

import contextlib
import json
import socket
import subprocess
import sys

import pytest

from fixdec_client import Client
from tests.server.http.calls import CALLS, ONE_PLUS_TWO, THREE, call, http_server
from tests.support.server import WAIT_SECONDS, running_server, server_environment
from tests.support.tools import require
from tests.system.programs import ROOT, installed, output_of_example, run

TWO_THIRDS = json.dumps({"a": "2", "b": "3", "scale": 4})
# --old-file keeps make from installing anything.
MAKE_RUN = ("make", "-sC", ROOT, "run", f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.installed")
# `make test-system ARGS=...` would hand its own ARGS down.
NO_OUTER_MAKE = {"MAKEFLAGS": "", "ARGS": ""}


@pytest.fixture(scope="module")
def server():
    with http_server() as server:
        yield server


def address_of(server, method):
    return server.url.rstrip("/") + CALLS + method


def curl(server, method, *flags, **options):
    require("curl")
    return run("curl", "-sS", "--noproxy", "*", address_of(server, method), *flags, **options)


def test_curl_needs_only_the_content_type(server):
    answer = curl(server, "Div", "-H", "Content-Type: application/json", "-d", TWO_THIRDS)
    assert json.loads(answer) == {"result": "0.6667", "inexact": True}
    assert "Content-Type: application/json" in curl(server, "Div", "-d", TWO_THIRDS)


def test_curl_sends_a_large_body_without_waiting(server):
    # For a body past 1 MiB, curl waits to be asked for it.
    flags = (
        "--json",
        "@-",
        "--expect100-timeout",
        str(2 * WAIT_SECONDS),
        "--max-time",
        str(WAIT_SECONDS),
    )
    answer = curl(server, "Sum", *flags, input=json.dumps({"values": ["0.01"] * 200_000}))
    assert json.loads(answer)["result"] == "2000.00"


def test_curl_may_ask_for_http2_and_is_answered_in_http1(server):
    answer = curl(server, "Div", "--http2", "--json", TWO_THIRDS)
    assert json.loads(answer)["result"] == "0.6667"


def test_buf_curl_speaks_connect(server):
    command = (installed("buf"), "curl", "--schema", ROOT, address_of(server, "Div"), "--data")
    assert json.loads(run(*command, TWO_THIRDS)) == {"result": "0.6667", "inexact": True}
    failed = subprocess.run([*command, '{"a": "1", "b": "0"}'], capture_output=True, text=True)
    error = json.loads(failed.stderr)
    assert (error["code"], error["details"][0]["type"]) == (
        "invalid_argument",
        "google.rpc.ErrorInfo",
    )


@pytest.mark.parametrize(
    ("example", "programs"), [("php", ["php"]), ("connect", ["node", "npm", "protoc"])]
)
def test_example_calls_and_reads_a_reason(server, tmp_path, example, programs):
    require(*programs)
    settings = (f"URL={server.url}", f"BUILD={tmp_path}")
    output = run("make", "--no-print-directory", "-C", ROOT / "examples", example, *settings)
    assert output == output_of_example(prices_the_invoice=example == "php")


@contextlib.contextmanager
def make_run(*settings, **variables):
    with running_server(*settings, command=MAKE_RUN, env={**NO_OUTER_MAKE, **variables}) as server:
        try:
            yield server
        finally:
            # make passes SIGTERM on. Killing it would leave the server running.
            server.process.terminate()
            server.process.wait(WAIT_SECONDS)


def test_a_plain_make_run_serves_http_and_prints_the_pages_address():
    plain = server_environment(NO_OUTER_MAKE)
    assert "--http-listen '127.0.0.1:8080'" in run(*MAKE_RUN, "--dry-run", env=plain)
    with make_run(FIXDEC_HTTP_LISTEN="127.0.0.1:0") as server:
        assert call(server, "Add", ONE_PLUS_TWO).json == THREE


def test_make_run_says_when_the_port_is_taken_and_serves_grpc():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        taken = f"127.0.0.1:{holder.getsockname()[1]}"
        with make_run(FIXDEC_HTTP_LISTEN=taken) as server, Client(server.address) as client:
            assert f"{taken}: Address already in use; serving gRPC alone" in server.log()
            assert (server.url, str(client.add(1, 2))) == (None, "3")


def test_make_run_with_flags_opens_no_new_port():
    with make_run("ARGS=--default-scale 2") as server, Client(server.address) as client:
        assert (server.url, str(client.add(1, 2))) == (None, "3.00")
