"""TLS, mutual TLS and the token refuse over HTTP whom they refuse over gRPC."""

import contextlib
import ssl
from datetime import datetime

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, load_pem_private_key

from fixdec_client import Client, UnavailableError
from tests.server.http.calls import ONE_PLUS_TWO, THREE, Caller, call, get, http_server
from tests.support.certificates import make_credentials

UNAUTHENTICATED = (401, "unauthenticated", None)


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    return make_credentials(tmp_path_factory.mktemp("ours"))


@pytest.fixture(scope="module")
def server(ours):
    with http_server("--token-file", ours.token, "--log-level", "debug") as server:
        yield server


def trusting(credentials):
    return ssl.create_default_context(cafile=credentials.ca)


def for_servers_only(authority):
    """Issues a certificate whose extended key usage leaves out clients."""
    usual = authority.issue_cert("client.example")
    old = x509.load_pem_x509_certificate(usual.cert_chain_pems[0].bytes())
    dates = old.not_valid_before_utc, old.not_valid_after_utc
    builder = x509.CertificateBuilder(old.issuer, old.subject, old.public_key(), 1, *dates)
    usage = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.SERVER_AUTH])
    key = load_pem_private_key(authority.private_key_pem.bytes(), None)
    new = builder.add_extension(usage, critical=True).sign(key, SHA256())
    return trustme.LeafCert(usual.private_key_pem.bytes(), new.public_bytes(Encoding.PEM), [])


def test_only_the_right_token_gets_in(server, caller, ours):
    token = ours.token.read_text().strip()
    for scheme in ("Bearer", "bEARER"):
        assert (
            caller.call("Add", ONE_PLUS_TWO, {"Authorization": f"{scheme} {token}"}).json == THREE
        )
    for wrong in (None, "", token, f"Basic {token}", f"Bearer {token}x", "Bearer \xff"):
        reply = caller.call("Add", ONE_PLUS_TWO, {} if wrong is None else {"Authorization": wrong})
        assert (reply.refusal, reply.headers["WWW-Authenticate"]) == (UNAUTHENTICATED, "Bearer")
    assert "status=UNAUTHENTICATED" in server.log()
    assert token not in server.log()


def test_a_caller_with_no_token_is_refused_before_its_body_is_asked_for(caller):
    caller.begin("Add", 1000, headers={"Expect": "100-continue"})
    assert caller.connection.sock.recv(12) == b"HTTP/1.1 401"


def test_openapi_needs_the_token_and_health_and_the_page_do_not(caller, ours):
    assert caller.get("/openapi.json").refusal == UNAUTHENTICATED
    bearer = {"Authorization": f"Bearer {ours.token.read_text().strip()}"}
    assert caller.get("/openapi.json", bearer).json["security"] == [{"token": []}]
    assert caller.get("/healthz").status == caller.get("/").status == 200


def test_tls_is_the_only_way_in(ours, either_loop, tmp_path):
    with http_server(*ours.tls_flags, prelude=either_loop) as server:
        assert server.url.startswith("https://")
        with Caller(server, trusting(ours)) as caller:
            long = caller.call("Add", {"a": "1" * 3_000_000, "b": "1"})
            assert long.json["result"] == "1" * 2_999_999 + "2"
            assert caller.call("Add", ONE_PLUS_TWO).json == THREE
        with pytest.raises(ssl.SSLCertVerificationError):
            get(server, "/healthz", tls=trusting(make_credentials(tmp_path)))
        with pytest.raises(ConnectionError):
            get(server, "/healthz")
        assert server.log() == ""


def test_mutual_tls_lets_in_the_same_callers_at_both_doors(ours, either_loop, tmp_path):
    root = trustme.CA()
    authority = root.create_child_ca()
    # The server trusts one whole chain, and an intermediate authority whose root it is not given.
    whole = trustme.CA()
    (tmp_path / "authorities").write_bytes(whole.cert_pem.bytes() + authority.cert_pem.bytes())
    past = {"not_before": datetime(2001, 1, 1), "not_after": datetime(2002, 1, 1)}
    callers = {
        "known": whole.issue_cert("client.example"),
        "known through an intermediate": whole.create_child_ca().issue_cert("client.example"),
        "of a lone intermediate": authority.issue_cert("client.example"),
        "of that intermediate's root": root.issue_cert("client.example"),
        "expired": whole.issue_cert("client.example", **past),
        "for servers only": for_servers_only(whole),
        "unknown": trustme.CA().issue_cert("client.example"),
        "none": None,
    }
    over_grpc, over_http = set(), set()
    flags = (*ours.tls_flags, "--client-ca", tmp_path / "authorities")
    with http_server(*flags, prelude=either_loop) as server:
        for name, certificate in callers.items():
            tls, files = trusting(ours), {}
            if certificate:
                certificate.configure_cert(tls)
                files = {"cert_file": tmp_path / "chain", "key_file": tmp_path / "key"}
                files["cert_file"].write_bytes(
                    b"".join(it.bytes() for it in certificate.cert_chain_pems)
                )
                certificate.private_key_pem.write_to_path(files["key_file"])
            with contextlib.suppress(ssl.SSLError, ConnectionError):
                assert call(server, "Add", ONE_PLUS_TWO, tls=tls).json == THREE
                over_http.add(name)
            with (
                contextlib.suppress(UnavailableError),
                Client(server.address, ca_file=ours.ca, **files) as client,
            ):
                client.check_health()
                over_grpc.add(name)
        assert server.log() == ""
    assert (
        over_http
        == over_grpc
        == {"known", "known through an intermediate", "of a lone intermediate"}
    )
