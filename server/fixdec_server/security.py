"""TLS, mutual TLS and the bearer token."""

import base64
import contextlib
import hashlib
import hmac
import re
import ssl
from pathlib import Path
from typing import NoReturn

import grpc

from .failures import Failure
from .options import Options, StartupError

# This is OpenSSL's X509_V_ERR_CERT_HAS_EXPIRED.
_X509_EXPIRED = 10
# A certificate names its kind of key by an object identifier, given here in DER. gRPC can serve
# with RSA, P-256 and P-384, and can also verify what a P-521 or Ed25519 authority has signed.
_SERVING_KEYS = ("06092a864886f70d010101", "06082a8648ce3d030107", "06052b81040022")
_AUTHORITY_KEYS = (*_SERVING_KEYS, "06052b81040023", "06032b6570")
_PEM_CERTIFICATE = re.compile(rb"(?m)^(?:\xef\xbb\xbf)?-----BEGIN [\w ]*CERTIFICATE-----([^-]*)")
_NO_TOKEN = Failure(
    grpc.StatusCode.UNAUTHENTICATED,
    'this server needs a token; send it as the header or metadata "authorization: Bearer TOKEN"',
)
_WRONG_TOKEN = Failure(grpc.StatusCode.UNAUTHENTICATED, "the token is not this server's")


class BearerToken:
    """The bearer token that callers must send."""

    def __init__(self, path: Path) -> None:
        token = _read("--token-file", path).removeprefix(b"\xef\xbb\xbf").strip()
        if not re.fullmatch(rb"[!-~]+", token):
            raise StartupError(f"--token-file: {path} must hold one word of printable ASCII")
        # Digests are equally long, so comparing them gives away not even the token's length.
        self._digest = hashlib.sha256(token).digest()

    def refusal(self, authorization: str | None) -> Failure | None:
        """Checks an authorization header, and returns None if it holds the token."""
        scheme, _, token = (authorization or "").partition(" ")
        if scheme.lower() != "bearer":
            return _NO_TOKEN
        digest = hashlib.sha256(token.strip().encode(errors="replace")).digest()
        return None if hmac.compare_digest(digest, self._digest) else _WRONG_TOKEN


def server_credentials(options: Options) -> grpc.ServerCredentials | None:
    """Returns None for clear text. It checks the files, since gRPC names no cause of failure."""
    if not (options.tls_cert and options.tls_key):
        return None
    chain, key = _read("--tls-cert", options.tls_cert), _read("--tls-key", options.tls_key)
    _check_certificates("--tls-cert", options.tls_cert)
    if not _has_key(_PEM_CERTIFICATE.findall(chain)[:1], _SERVING_KEYS):
        raise StartupError(
            f"--tls-cert: gRPC cannot serve the kind of key in {options.tls_cert}, as it cannot"
            " Ed25519 or P-521; use RSA, or ECDSA on P-256 or P-384"
        )

    def refuse_password() -> NoReturn:
        raise StartupError(f"--tls-key: {options.tls_key} is encrypted; give it decrypted")

    identity = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        identity.load_cert_chain(options.tls_cert, options.tls_key, refuse_password)
    except ssl.SSLError as error:
        if error.reason in ("EE_KEY_TOO_SMALL", "CA_KEY_TOO_SMALL", "CA_MD_TOO_WEAK"):
            cause = f"{options.tls_cert} has too weak a key or digest; RSA needs 2,048 bits"
            raise StartupError(f"--tls-cert: {cause}") from None
        cause = f"{options.tls_key} is not the PEM private key of {options.tls_cert}"
        raise StartupError(f"--tls-key: {cause}") from None
    if _has_expired(identity, options.tls_cert):
        raise StartupError(f"--tls-cert: {options.tls_cert} has expired; renew it")

    authorities = None
    if options.client_ca:
        authorities = _read("--client-ca", options.client_ca)
        _check_certificates("--client-ca", options.client_ca)
        if not _has_key(_PEM_CERTIFICATE.findall(authorities), _AUTHORITY_KEYS):
            raise StartupError(
                f"--client-ca: gRPC cannot verify with the kind of key in {options.client_ca};"
                " use RSA, Ed25519, or ECDSA on P-256, P-384 or P-521"
            )
    return grpc.ssl_server_credentials([(key, chain)], authorities, authorities is not None)


def _has_key(certificates: list[bytes], kinds: tuple[str, ...]) -> bool:
    """Tells whether any of the certificates, in base64, has one of those kinds of key."""
    decoded = [base64.b64decode(certificate) for certificate in certificates]
    return any(bytes.fromhex(kind) in certificate for certificate in decoded for kind in kinds)


def _has_expired(identity: ssl.SSLContext, chain: Path) -> bool:
    """Begins a handshake in memory, trusting the chain, since only then does `ssl` read dates."""
    trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusting.check_hostname = False
    trusting.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN
    trusting.load_verify_locations(chain)
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    client, server = trusting.wrap_bio(down, up), identity.wrap_bio(up, down, server_side=True)
    try:
        for side in (client, server, client):
            with contextlib.suppress(ssl.SSLWantReadError):
                side.do_handshake()
    except ssl.SSLError as error:
        return getattr(error, "verify_code", None) == _X509_EXPIRED
    return False


def _check_certificates(flag: str, path: Path) -> None:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_verify_locations(path)
    except ssl.SSLError:
        raise StartupError(f"{flag}: {path} holds no PEM certificate") from None


def _read(flag: str, path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise StartupError(f"{flag}: cannot read {path}: {error.strerror}") from None
