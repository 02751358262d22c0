"""TLS, mutual TLS and the token, with both clients."""

import socket

import grpc
import pytest
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from fixdec_client import Client, UnauthenticatedError, UnavailableError
from tests.server.calls import ADD, ONE_PLUS_TWO, HeldCall, failure_of
from tests.support.server import WAIT_SECONDS, running_server, wait_until


@pytest.fixture(scope="module")
def server(ours):
    with running_server("--token-file", ours.token, "--log-level", "debug") as server:
        yield server


@pytest.fixture(scope="module")
def tls_server(ours):
    with running_server(*ours.tls_flags) as server:
        yield server


@pytest.fixture(scope="module")
def mutual_server(ours):
    flags = (*ours.tls_flags, "--client-ca", ours.ca, "--token-file", ours.token)
    with running_server(*flags) as server:
        yield server


def bearer(credentials, scheme="Bearer"):
    return [("authorization", f"{scheme} {credentials.token.read_text().strip()}")]


def test_only_the_right_token_gets_in(server, connect, ours, theirs):
    assert str(connect(server.address, token_file=ours.token).add(1, 2)) == "3"
    with pytest.raises(UnauthenticatedError, match="needs a token"):
        connect(server.address).add(1, 2)
    with pytest.raises(UnauthenticatedError, match="not this server's"):
        connect(server.address, token_file=theirs.token).add(1, 2)
    assert "status=UNAUTHENTICATED" in server.log()
    assert "token-of" not in server.log()


def test_the_scheme_is_bearer_in_any_case(stub, ours):
    assert stub.Add(ONE_PLUS_TWO, metadata=bearer(ours, "bEARER")).result == "3"
    failure = failure_of(stub.Add, ONE_PLUS_TWO, metadata=bearer(ours, "Basic"))
    assert failure.code() == grpc.StatusCode.UNAUTHENTICATED


def test_a_caller_with_no_token_is_refused_before_its_message_is_received(channel):
    assert HeldCall(channel).future.code() == grpc.StatusCode.UNAUTHENTICATED
    failure = failure_of(channel.unary_unary(ADD), bytes(20_000_000))
    assert failure.code() == grpc.StatusCode.UNAUTHENTICATED


def test_a_token_that_is_not_utf_8_is_refused_and_not_logged(server):
    """No gRPC client sends such a header, so these are the HTTP/2 frames themselves."""
    fields = {
        b":method": b"POST",
        b":scheme": b"http",
        b":path": b"/fixdec.v1.DecimalService/Round",
        b":authority": b"localhost",
        b"content-type": b"application/grpc",
        b"te": b"trailers",
        b"authorization": "Bearer secret-\xe9".encode("latin-1"),
    }
    block = b"".join(b"\0%c%s%c%s" % (len(k), k, len(v), v) for k, v in fields.items())
    settings = bytes.fromhex("000000040000000000")
    headers = len(block).to_bytes(3, "big") + bytes.fromhex("010400000001") + block
    host, port = server.address.split(":")
    with socket.create_connection((host, int(port)), WAIT_SECONDS) as connection:
        connection.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + settings + headers)
        wait_until(lambda: "method=Round status=UNAUTHENTICATED" in server.log())
    assert "secret" not in server.log()


def test_health_needs_no_token(server, connect):
    assert connect(server.address).check_health() is None


def test_reflection_needs_the_token(channel, ours):
    def list_services(metadata, timeout=None):
        request = reflection_pb2.ServerReflectionRequest(list_services="")
        reflect = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
        return next(reflect(iter([request]), metadata=metadata, timeout=timeout))

    assert list_services(bearer(ours)).list_services_response.service
    assert failure_of(list_services, []).code() == grpc.StatusCode.UNAUTHENTICATED


def test_tls_needs_a_known_authority(tls_server, connect, ours, theirs):
    assert str(connect(tls_server.address, ca_file=ours.ca).add(1, 2)) == "3"
    with pytest.raises(UnavailableError, match="CERTIFICATE_VERIFY_FAILED"):
        connect(tls_server.address, ca_file=theirs.ca).add(1, 2)


def test_tls_alone_trusts_the_systems_authorities(tls_server, ours, monkeypatch):
    monkeypatch.delenv("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH", raising=False)
    with pytest.raises(UnavailableError, match="CERTIFICATE_VERIFY_FAILED"):
        Client(tls_server.address, tls=True).add(1, 2)
    monkeypatch.setenv("SSL_CERT_FILE", str(ours.ca))
    assert str(Client(tls_server.address, tls=True).add(1, 2)) == "3"


def test_tls_and_clear_text_do_not_mix(tls_server, server):
    with pytest.raises(UnavailableError, match="does not speak TLS"):
        Client(server.address, tls=True).add(1, 2)
    with pytest.raises(UnavailableError, match="TLS"):
        Client(tls_server.address).add(1, 2)


def test_mutual_tls_needs_a_certificate_from_its_authority(mutual_server, connect, ours, theirs):
    def add(holder):
        identity = (
            {"cert_file": holder.client_cert, "key_file": holder.client_key} if holder else {}
        )
        client = connect(mutual_server.address, ca_file=ours.ca, token_file=ours.token, **identity)
        return str(client.add(1, 2))

    assert add(ours) == "3"
    for holder in (None, theirs):
        with pytest.raises(UnavailableError):
            add(holder)


def test_bad_credential_files_fail_at_construction(connect, ours, theirs, tmp_path):
    (tmp_path / "words").write_text("two words")
    for options, error, words in [
        ({"ca_file": tmp_path / "missing"}, FileNotFoundError, "missing"),
        ({"ca_file": ours.token}, ValueError, "no PEM certificate"),
        ({"cert_file": ours.client_cert}, ValueError, "give both"),
        ({"cert_file": ours.client_cert, "key_file": theirs.client_key}, ValueError, "private key"),
        ({"token_file": tmp_path / "words"}, ValueError, "one word"),
    ]:
        with pytest.raises(error, match=words):
            connect("127.0.0.1:1", **options)
