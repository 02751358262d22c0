"""How a server is set up. `command` gives each field's meaning and default."""

from pathlib import Path
from typing import NamedTuple

from fixdec_core.context import Settings

from .addresses import Address


class StartupError(Exception):
    """Tells the operator, in one line, which flag is at fault and why."""


class Options(NamedTuple):
    settings: Settings
    listen: Address
    http_listen: Address | None
    http_optional: bool
    reuse_port: bool
    max_message_bytes: int
    max_seconds: float
    max_receive_seconds: float
    workers: int
    max_queue: int
    max_memory: int
    tls_cert: Path | None
    tls_key: Path | None
    client_ca: Path | None
    token_file: Path | None
    metrics_listen: Address | None
    keepalive_seconds: float
    max_connection_seconds: float
    drain_seconds: float
    grace_seconds: float
