"""How to reach a server."""

from os import PathLike
from typing import NamedTuple

FilePath = str | PathLike[str]

DEFAULT_TIMEOUT = 60.0
DEFAULT_MESSAGE_BYTES = 64 * 1024 * 1024


class Connection(NamedTuple):
    """Pickled clients name this class and its fields, so those stay as they are."""

    target: str
    timeout: float | None
    tls: bool
    ca_file: FilePath | None
    cert_file: FilePath | None
    key_file: FilePath | None
    token_file: FilePath | None
    max_message_bytes: int
