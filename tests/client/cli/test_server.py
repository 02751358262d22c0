"""The command against real servers, all started here."""

import decimal
import random
import socket
from pathlib import Path

import pytest

from fixdec_client import Client, UnavailableError
from fixdec_client._calculator.precision import PrecisionArguments, with_defaults
from fixdec_client._operands import ROUNDINGS
from tests.support.certificates import make_credentials
from tests.support.server import running_server


@pytest.fixture(scope="module")
def server():
    with running_server() as started:
        yield started.address


@pytest.fixture
def silent_port():
    """An address that is ours, and refuses connections until told to listen."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder, f"127.0.0.1:{holder.getsockname()[1]}"


def test_a_server_answers_as_this_process_does(fixdec, server):
    for line in (
        "div 2 3 --scale 4",
        "div 2 3 --json",
        "div 1 0",
        "divmod -7 2 --rounding floor",
        "compare 1 1.0 --json",
        "sum 1,5 2 3",
        "allocate 100.00 1 1 1",
        "eval x/(1-1) x=2",
        "sqrt 2",
        "add 1e999999999 1",
        "csv - c=a/b d=c*2",
        "csv - c=a/b --json",
        "csv - c+=a*b --missing zero",
        "total - b --by a",
        "total - a/3 --last-line 3",
        "sheet s=sum(a/b) --table - --last-line 3 --scale 2",
        "sheet s=1/0",
        "19,99*3",
        "calc",
    ):
        table = "a;b\n1;3\n1,5;2\n;1\nx;1\n1;0\n1e999999999;1\n"
        here = fixdec(*line.split(), stdin=table)
        assert fixdec(*line.split(), "--server", server, stdin=table) == here
    assert fixdec("div", 2, 3, "--scale", 4, "--server", server).out == "0.6667\n"


def test_million_digit_operands(shell, server, kernel):
    dice = random.Random(7)
    a, b = ("9" + "".join(dice.choices("0123456789", k=n - 1)) for n in (2_000_000, 1_000_000))
    a = f"-{a[:-5]}.{a[-5:]}"
    Path("a.txt").write_text(f"{a}\n")
    Path("b.txt").write_text(f"{b}\r\n", "utf-16")
    exact = decimal.Context(decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    a, b = decimal.Decimal(a), decimal.Decimal(b)
    product = shell(f"fixdec mul @a.txt @b.txt --server {server}")
    division = shell("cat a.txt | fixdec divmod - @b.txt", FIXDEC_SERVER=server)
    # A bare comparison would have pytest diff millions of digits on a failure.
    assert [product.out == f"{exact.multiply(a, b)}\n", product.err] == [True, ""]
    assert [division.out == "{} {}\n".format(*exact.divmod(a, b)), division.err] == [True, ""]


def test_a_default_precision_is_a_scale_for_non_terminating_answers_too(fixdec, monkeypatch):
    with running_server("--default-scale", 2, "--max-rows", 2) as server:
        monkeypatch.setenv("FIXDEC_SERVER", server.address)
        for line in ("div 1 3", "eval 1/3"):
            assert fixdec(*line.split()) == (0, "0.33\n", "")
        assert fixdec("div", 1, 8) == (0, "0.12\n", "")
        assert fixdec("mul", "0.5", "0.25") == (0, "0.12\n", "")
        assert fixdec("div", 1, 8, "--rounding", "unnecessary") == (0, "0.125\n", "")
        assert fixdec("div", 1, 3, "--scale", 3) == (0, "0.333\n", "")
        done = fixdec("csv", "-", "b = 1 / a", stdin="a\n2\n8\n3\n0\n")
        assert done.out == "a,b\n2,0.50\n8,0.12\n3,0.33\n0,\n"
        assert "line 5: " in done.err and "row 1" not in done.err


def test_totals_round_once_under_a_default_precision(total, table, monkeypatch):
    rows = "x\n0.004\n0.004\n0.0045\n"
    with running_server(
        "--default-scale", 2, "--default-rounding", "half_up", "--max-digits", 500
    ) as server:
        monkeypatch.setenv("FIXDEC_SERVER", server.address)
        assert total(rows, "x") == (0, "0.01\n", "")
        assert total(rows, "x", "--scale", 4).out == "0.0125\n"
        assert total(rows, "round(x, 3)", "--scale", 4).out == "0.0120\n"
        assert total(rows, "round(x, 3)", "--scale", 4, "--rounding", "up").out == "0.0130\n"
        assert total(rows, "round(x, 3) * 5").out == "0.07\n"
        assert total(rows, "x / 0.7") == (0, "0.02\n", "")
        assert table(rows, "s += x").out == "x,s\n0.004,0.00\n0.004,0.01\n0.0045,0.01\n"


@pytest.mark.parametrize("scale", [-20, -2, 0, 3])
@pytest.mark.parametrize("mode", ROUNDINGS)
def test_a_default_precision_is_told_from_how_it_rounds(scale, mode):
    found = with_defaults(
        Client(scale=scale, rounding=mode), PrecisionArguments(scale=None, rounding=None, trim=True)
    )
    assert found == {"scale": scale, "rounding": mode, "trim": True}


def test_health(fixdec, server):
    assert fixdec("health", "--server", server) == (0, "SERVING\n", "")


def test_health_asks_the_default_address(fixdec, monkeypatch):
    def client(target, **settings):
        raise UnavailableError(f"asked {target}")

    monkeypatch.setattr("fixdec_client.cli._options.Client", client)
    assert fixdec("health").failed(3, "asked 127.0.0.1:50051")


@pytest.mark.parametrize("line", ["add 1 2", "health", "csv - b=a", "total - a", "calc"])
def test_an_unreachable_server_has_no_fallback(fixdec, monkeypatch, silent_port, line):
    _, address = silent_port
    monkeypatch.setenv("FIXDEC_SERVER", address)
    assert fixdec(*line.split(), "--timeout", 0.2, stdin="a\n1\n").failed(3, address)


def test_a_timeout(fixdec, monkeypatch, silent_port):
    holder, address = silent_port
    holder.listen()
    monkeypatch.setenv("FIXDEC_TIMEOUT", "0.2")
    assert fixdec("add", 1, 2, "--server", address).failed(3, "0.2 s")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--ca-file missing.pem", "missing.pem"),
        ("--token-file missing", "missing"),
        ("--cert-file client.pem", "key"),
        ("--timeout 0", "--timeout"),
        ("--timeout nan", "timeout"),
    ],
)
def test_bad_connection_flags(fixdec, silent_port, flags, cause):
    assert fixdec("add", 1, 2, "--server", silent_port[1], *flags.split()).failed(2, cause)


def test_tls_and_tokens(fixdec, monkeypatch, tmp_path):
    ours, theirs = make_credentials(tmp_path / "ours"), make_credentials(tmp_path / "theirs")
    good = {
        "ca-file": ours.ca,
        "cert-file": ours.client_cert,
        "key-file": ours.client_key,
        "token-file": ours.token,
    }

    def add(changes):
        flags = [f"--{flag}={path}" for flag, path in (good | changes).items() if path]
        return fixdec("add", 1, 2, *flags)

    guards = "--client-ca", ours.ca, "--token-file", ours.token
    with running_server(*ours.tls_flags, *guards) as guarded:
        monkeypatch.setenv("FIXDEC_SERVER", guarded.address)
        assert add({}) == (0, "3\n", "")
        assert add({"token-file": None}).failed(3, "UNAUTHENTICATED")
        assert add({"token-file": theirs.token}).failed(3, "UNAUTHENTICATED")
        assert add({"ca-file": theirs.ca}).failed(3, guarded.address)
        assert add({"cert-file": None, "key-file": None}).failed(3, guarded.address)
        assert add(dict.fromkeys(good)).failed(3, guarded.address)

        for flag, path in good.items():
            monkeypatch.setenv(f"FIXDEC_{flag.upper().replace('-', '_')}", str(path))
        assert fixdec("add", 1, 2).out == "3\n"


def test_tls_never_falls_back_to_clear_text(fixdec, monkeypatch, server):
    monkeypatch.setenv("FIXDEC_TLS", "1")
    assert fixdec("add", 1, 2, "--server", server).failed(3, server)


def test_a_failed_handshake_is_one_message(shell, monkeypatch, tmp_path):
    monkeypatch.delenv("GRPC_VERBOSITY", raising=False)
    ours, theirs = make_credentials(tmp_path / "ours"), make_credentials(tmp_path / "theirs")
    with running_server(*ours.tls_flags) as guarded:
        done = shell(f"fixdec add 1 2 --server {guarded.address} --ca-file {theirs.ca}")
    assert done.failed(3, guarded.address) and len(done.err.splitlines()) == 1
