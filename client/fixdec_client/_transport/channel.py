"""Turns a Connection into what a gRPC channel needs, checking it on the way."""

import ipaddress
import math
import os
import re
import ssl
from pathlib import Path
from typing import NoReturn

import grpc

from .._connection import Connection, FilePath

_INT32_MAX = 2**31 - 1
# Servers cut off a client that pings more often than every 5 s.
PING_INTERVAL_MS = 10_000
_PING_TIMEOUT_MS = 10_000


def check(connection: Connection) -> None:
    target, timeout = connection.target, connection.timeout
    if not isinstance(target, str):
        raise TypeError(f'the server is a str such as "localhost:50051", not {target!r}')
    # gRPC's own forms, such as dns:///name:port and unix:path, are its to judge.
    port = re.fullmatch(r"(?:\[.+\]|[^:/\s]+):([0-9]{1,5})", target)
    if not (0 < int(port[1]) < 65536 if port else re.match(r"(dns|unix|ipv[46]|xds)\b.*:", target)):
        raise ValueError(f"the server {target!r} is not HOST:PORT, such as localhost:50051")
    if timeout is not None and not 0 < timeout < math.inf:
        raise ValueError(f"the timeout is a number of seconds above zero, not {timeout!r}")
    if not 0 < connection.max_message_bytes <= _INT32_MAX:
        raise ValueError(f"max_message_bytes is from 1 to {_INT32_MAX:,}")
    if (connection.cert_file is None) != (connection.key_file is None):
        raise ValueError("a client certificate and its key go together; give both files")


def arguments(connection: Connection) -> list[tuple[str, int | str]]:
    return [
        ("grpc.max_receive_message_length", connection.max_message_bytes),
        ("grpc.max_send_message_length", connection.max_message_bytes),
        # Spreads calls over all of a name's addresses, as a headless Kubernetes service needs.
        ("grpc.lb_policy_name", "round_robin"),
        # The defaults, one second growing to two minutes, would outlast every retry.
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
        # After losing a connection, gRPC would wait up to 30 s to look for the name's new replicas.
        ("grpc.dns_min_time_between_resolutions_ms", 100),
        # A machine that dies closes no connection, so only a ping shows that it has gone.
        ("grpc.keepalive_time_ms", PING_INTERVAL_MS),
        ("grpc.keepalive_timeout_ms", _PING_TIMEOUT_MS),
        ("grpc.http2.ping_timeout_ms", _PING_TIMEOUT_MS),
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
        # Otherwise a new client inherits the wait of an earlier one that failed to connect.
        ("grpc.use_local_subchannel_pool", 1),
        # gRPC would send even calls to this machine through http_proxy.
        ("grpc.enable_http_proxy", int(not _is_loopback(connection.target))),
    ]


def credentials(connection: Connection) -> grpc.ChannelCredentials | None:
    """Returns the TLS credentials, or None for clear text.

    gRPC names no cause for a bad file, so `ssl` checks the files first.
    """
    ca_file, cert_file, key_file = connection.ca_file, connection.cert_file, connection.key_file
    if not connection.tls and ca_file is None and cert_file is None:
        return None
    authorities: bytes | None
    if ca_file is not None:
        authorities = _read_certificates(ca_file)
    elif roots := os.environ.get("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"):
        authorities = _read_certificates(roots)
    else:
        # Where the system has no bundle, gRPC uses the one that it ships.
        bundle = ssl.get_default_verify_paths().cafile
        authorities = Path(bundle).read_bytes() if bundle else None
    if cert_file is None or key_file is None:
        return grpc.ssl_channel_credentials(authorities)

    def refuse_password() -> NoReturn:
        raise ValueError(f"{os.fspath(key_file)} is encrypted; give the key decrypted")

    chain, key = _read_certificates(cert_file), Path(key_file).read_bytes()
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(
            cert_file, key_file, refuse_password
        )
    except ssl.SSLError:
        cause = f"{os.fspath(key_file)} is not the PEM private key of {os.fspath(cert_file)}"
        raise ValueError(cause) from None
    return grpc.ssl_channel_credentials(authorities, key, chain)


def metadata(connection: Connection) -> tuple[tuple[str, str], ...]:
    if connection.token_file is None:
        return ()
    path = Path(connection.token_file)
    token = path.read_bytes().decode("utf-8-sig", errors="replace").strip()
    if not re.fullmatch(r"[!-~]+", token):
        raise ValueError(f"{path} must hold the token alone: one word of printable ASCII")
    return (("authorization", f"Bearer {token}"),)


def _read_certificates(path: FilePath) -> bytes:
    certificates = Path(path).read_bytes()
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except ssl.SSLError:
        raise ValueError(f"{os.fspath(path)} holds no PEM certificate") from None
    return certificates


def _is_loopback(target: str) -> bool:
    endpoint = re.sub(r"^(dns|ipv[46]):(//[^/]*/)?", "", target)
    host = re.sub(r":[0-9]+$", "", endpoint).strip("[]").rstrip(".").lower()
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
