"""TLS, mutual TLS and the bearer token."""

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

# OpenSSL's X509_V_ERR_CERT_HAS_EXPIRED.
_X509_EXPIRED = 10
_NO_TOKEN = Failure(
    grpc.StatusCode.UNAUTHENTICATED,
    'this server needs a token; send it as the header or metadata "authorization: Bearer TOKEN"',
)
_WRONG_TOKEN = Failure(grpc.StatusCode.UNAUTHENTICATED, "the token is not this server's")


class Token:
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
    """None for clear text. gRPC names no cause for a bad file, so `ssl` checks them first."""
    if not (options.tls_cert and options.tls_key):
        return None
    chain, key = _read("--tls-cert", options.tls_cert), _read("--tls-key", options.tls_key)
    _check_certificates("--tls-cert", options.tls_cert)

    def refuse_password() -> NoReturn:
        raise StartupError(f"--tls-key: {options.tls_key} is encrypted; give it decrypted")

    identity = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        identity.load_cert_chain(options.tls_cert, options.tls_key, refuse_password)
    except ssl.SSLError:
        cause = f"{options.tls_key} is not the PEM private key of {options.tls_cert}"
        raise StartupError(f"--tls-key: {cause}") from None
    if _has_expired(identity, options.tls_cert):
        raise StartupError(f"--tls-cert: {options.tls_cert} has expired; renew it")

    authorities = None
    if options.client_ca:
        authorities = _read("--client-ca", options.client_ca)
        _check_certificates("--client-ca", options.client_ca)
    return grpc.ssl_server_credentials([(key, chain)], authorities, authorities is not None)


def _has_expired(identity: ssl.SSLContext, chain: Path) -> bool:
    """`ssl` reads dates only in a handshake, so one is begun in memory, trusting the chain."""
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
