"""Start-up accepts the kinds of key that gRPC can use, and no others."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from ipaddress import ip_address

import grpc
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, rsa

from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.server.calls import ADD, ONE_PLUS_TWO, failure_of
from tests.support.server import WAIT_SECONDS, refusal, running_server

KEYS = {
    "RSA": lambda: rsa.generate_private_key(65537, 2048),
    "RSA-1024": lambda: rsa.generate_private_key(65537, 1024),
    "P-256": lambda: ec.generate_private_key(ec.SECP256R1()),
    "P-384": lambda: ec.generate_private_key(ec.SECP384R1()),
    "P-521": lambda: ec.generate_private_key(ec.SECP521R1()),
    "secp256k1": lambda: ec.generate_private_key(ec.SECP256K1()),
    "Ed25519": ed25519.Ed25519PrivateKey.generate,
    "Ed448": ed448.Ed448PrivateKey.generate,
}


class Identity:
    """A key and its certificate for loopback, in one file. With no issuer it signs itself."""

    def __init__(self, folder, kind, issuer=None):
        self.key, self.path = KEYS[kind](), folder / f"{kind}-{bool(issuer)}.pem"
        self.name = x509.Name.from_rfc4514_string(f"CN={self.path.name}")
        signer = issuer or self
        edwards = isinstance(signer.key, ed25519.Ed25519PrivateKey | ed448.Ed448PrivateKey)
        dates = datetime(2020, 1, 1), datetime(2100, 1, 1)
        loopback = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
        certificate = (
            x509.CertificateBuilder(signer.name, self.name, self.key.public_key(), 1, *dates)
            .add_extension(loopback, critical=False)
            .add_extension(x509.BasicConstraints(not issuer, None), critical=True)
            .sign(signer.key, None if edwards else hashes.SHA256())
        )
        pem = serialization.Encoding.PEM
        self.pem = certificate.public_bytes(pem) + self.key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        self.path.write_bytes(self.pem)
        self.flags = ("--tls-cert", self.path, "--tls-key", self.path)


def add_over_tls(address, *credentials):
    with grpc.secure_channel(address, grpc.ssl_channel_credentials(*credentials)) as channel:
        return DecimalServiceStub(channel).Add(ONE_PLUS_TWO, timeout=WAIT_SECONDS).result


@pytest.mark.parametrize("kind", ["RSA", "P-256", "P-384"])
def test_a_key_that_grpc_can_serve_is_served(tmp_path, kind):
    identity = Identity(tmp_path, kind)
    with running_server(*identity.flags) as server:
        assert add_over_tls(server.address, identity.pem) == "3"


@pytest.mark.parametrize("kind", ["Ed25519", "P-521", "Ed448", "secp256k1"])
def test_any_other_key_is_refused_whoever_signed_it(tmp_path, kind):
    authority = Identity(tmp_path, "RSA")
    identity = Identity(tmp_path, kind, authority)
    identity.path.write_bytes(identity.pem + authority.pem)
    assert "--tls-cert: gRPC cannot serve the kind of key" in refusal(*identity.flags)


@pytest.mark.parametrize("kind", ["Ed25519", "P-521"])
def test_grpc_itself_still_cannot_serve_those_keys(tmp_path, kind):
    pem = Identity(tmp_path, kind).pem
    server = grpc.server(ThreadPoolExecutor(1))
    port = server.add_secure_port("127.0.0.1:0", grpc.ssl_server_credentials([(pem, pem)]))
    server.start()
    with grpc.secure_channel(f"127.0.0.1:{port}", grpc.ssl_channel_credentials(pem)) as channel:
        assert failure_of(channel.unary_unary(ADD), b"").code() == grpc.StatusCode.UNAVAILABLE
    server.stop(0).wait()


def test_a_weak_key_is_not_taken_for_a_wrong_one(tmp_path):
    assert "too weak" in refusal(*Identity(tmp_path, "RSA-1024").flags)


@pytest.mark.parametrize("kind", ["Ed25519", "P-521"])
def test_an_authority_may_have_a_key_that_a_server_may_not(tmp_path, kind):
    authority = Identity(tmp_path, kind)
    identity = Identity(tmp_path, "P-256", authority)
    with running_server(*identity.flags, "--client-ca", authority.path) as server:
        assert add_over_tls(server.address, authority.pem, identity.pem, identity.pem) == "3"


def test_an_authority_that_grpc_cannot_verify_with_is_refused(tmp_path, ours):
    line = refusal(*ours.tls_flags, "--client-ca", Identity(tmp_path, "Ed448").path)
    assert "--client-ca: gRPC cannot verify" in line
