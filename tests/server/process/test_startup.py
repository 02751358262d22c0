"""Flags, variables, and the one line that says why the server will not start."""

import re
import socket
from datetime import datetime
from pathlib import Path

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from fixdec_client import Client, LimitExceededError
from fixdec_server.addresses import Address
from fixdec_server.process.command import _command
from tests.support.server import WAIT_SECONDS, command_after, refusal, running_server

FLAGS = [option for option in _command.params if option.name != "version"]


def test_it_prints_one_line_when_ready(kernel):
    with running_server(env={"FIXDEC_ENGINE": "kernel"}) as server:
        assert server.log() == ""
        assert re.search(r"listening on 127\.0\.0\.1:[1-9]\d+ engine=.?kernel", server.ready_line)
        server.process.terminate()
        assert server.process.stdout.read() == ""


def test_a_fallback_to_the_reference_engine_is_logged():
    command = command_after("sys.modules['fixdec_core.engine._kernel'] = None")
    with running_server(command=command, env={"FIXDEC_ENGINE": ""}) as server:
        assert "reference engine: the kernel is not built" in server.log()


def test_it_serves_and_stops_without_uvloop():
    with running_server(command=command_after("sys.modules['uvloop'] = None")) as server:
        assert str(Client(server.address).add("1e200000", 0)) == "1" + "0" * 200_000
        server.process.terminate()
        assert server.process.wait(WAIT_SECONDS) == 0
        assert "ERROR" not in server.log()


def test_on_windows_it_says_that_it_needs_unix():
    pretend = "import fixdec_server.process.command; sys.platform = 'win32'"
    assert "needs Unix" in refusal(command=command_after(pretend))


def test_variables_set_flags_and_flags_win():
    variables = {
        "FIXDEC_DEFAULT_SCALE": "2",
        "FIXDEC_DEFAULT_ROUNDING": "down",
        "FIXDEC_MAX_DIGITS": "5",
        "FIXDEC_MAX_ROWS": "2",
    }
    with running_server("--default-scale", 3, env=variables) as server:
        client = Client(server.address)
        assert str(client.div(2, 3)) == "0.666"
        with pytest.raises(LimitExceededError, match="--max-digits"):
            client.add("123456", 1)
        with pytest.raises(LimitExceededError, match="--max-rows"):
            client.allocate(1, [1, 1, 1])


def test_the_manual_lists_every_flag_and_no_other():
    manual = (Path(__file__).parents[3] / "docs/deployment.md").read_text()
    listed = re.findall(r"^\| `(--[a-z-]+)", manual, re.MULTILINE)
    assert sorted(listed) == sorted(option.opts[0] for option in FLAGS)
    assert [option.envvar for option in FLAGS] == [f"FIXDEC_{o.name.upper()}" for o in FLAGS]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--lisen x", "--listen"),
        ("--listen 50051", "HOST:PORT"),
        ("--listen 127.0.0.1:65536", "HOST:PORT"),
        ("--listen a..b:1", "not a host name"),
        ("--max-digits 100000001", "--max-digits"),
        ("--max-seconds nan", "number of seconds"),
        ("--max-memory 2GB", "2GiB"),
        ("--max-message-bytes 2GiB", "at most"),
        ("--workers 0", "--workers"),
        ("--default-scale 2 --default-rounding nearest", "half-even"),
        ("--default-rounding up", "--default-scale"),
        ("--default-scale -11 --max-digits 10", "--max-digits"),
        ("--tls-key key.pem", "--tls-cert"),
        ("--client-ca ca.pem", "--tls-cert"),
        ("--token-file /dev/null", "one word"),
        ("--token-file missing", "No such file"),
    ],
)
def test_a_bad_flag_is_one_line(flags, words):
    assert words in refusal(*flags.split())


@pytest.mark.parametrize("name", ["FIXDEC_MAX_ROWS", "FIXDEC_ENGINE", "FIXDEC_TRANSPORT"])
def test_a_bad_variable_is_named(name):
    assert name in refusal(env={name: "many"})


def test_a_bad_certificate_is_one_line(ours, theirs, tmp_path):
    def line(cert, key, *more):
        return refusal("--tls-cert", cert, "--tls-key", key, *more)

    key = serialization.load_pem_private_key(ours.server_key.read_bytes(), None)
    locked = tmp_path / "locked.pem"
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8)
    locked.write_bytes(key.private_bytes(*form, serialization.BestAvailableEncryption(b"word")))

    expired = tmp_path / "expired.pem"
    issued = trustme.CA().issue_cert("localhost", not_after=datetime(2020, 1, 1))
    issued.private_key_and_cert_chain_pem.write_to_path(expired)

    assert "has expired" in line(expired, expired)
    assert "holds no PEM certificate" in line(ours.server_key, ours.server_cert)
    assert "is not the PEM private key" in line(ours.server_cert, theirs.server_key)
    assert "is encrypted" in line(ours.server_cert, locked)
    assert "--client-ca" in line(ours.server_cert, ours.server_key, "--client-ca", ours.token)


def test_a_port_in_use_is_refused_unless_both_servers_share_it(server):
    port = server.address.split(":")[1]
    assert "already in use" in refusal("--listen", server.address)
    assert "already in use" in refusal("--listen", f"localhost:{port}")
    assert "already in use" in refusal("--listen", server.address, "--reuse-port")
    assert "--metrics-listen: cannot listen" in refusal("--metrics-listen", server.address)

    with (
        running_server("--reuse-port") as first,
        running_server("--reuse-port", "--listen", first.address) as second,
    ):
        assert "already in use" in refusal("--listen", first.address)
        first.process.kill()
        assert str(Client(second.address).add(1, 2)) == "3"


def test_clear_text_beyond_loopback_gets_a_warning(server, ours):
    assert "clear text" not in server.log()
    guarded = ("--listen", "0.0.0.0:0", "--token-file", ours.token)
    with running_server(*guarded) as exposed, running_server(*guarded, *ours.tls_flags) as secure:
        assert "clear text" in exposed.log()
        assert "clear text" not in secure.log()


def test_an_ipv6_address_goes_in_brackets():
    address = Address.parse("[::1]:80")
    assert (address, str(address)) == (("::1", 80), "[::1]:80")
    assert not socket.has_ipv6 or address.is_loopback()
