"""Throwaway certificates and a token, as files."""

from pathlib import Path
from typing import NamedTuple

import trustme


class Credentials(NamedTuple):
    ca: Path
    server_cert: Path
    server_key: Path
    client_cert: Path
    client_key: Path
    token: Path

    @property
    def tls_flags(self):
        """Returns a server's flags. Add `--client-ca` with `ca` for mutual TLS."""
        return "--tls-cert", self.server_cert, "--tls-key", self.server_key


def make_credentials(folder):
    """Makes an authority, and has it issue certificates to a loopback server and a client."""
    folder.mkdir(parents=True, exist_ok=True)
    files = Credentials(*(folder / name for name in Credentials._fields))
    authority = trustme.CA()
    authority.cert_pem.write_to_path(files.ca)
    server = authority.issue_cert("localhost", "127.0.0.1", "::1")
    server.cert_chain_pems[0].write_to_path(files.server_cert)
    server.private_key_pem.write_to_path(files.server_key)
    client = authority.issue_cert("client.example")
    client.cert_chain_pems[0].write_to_path(files.client_cert)
    client.private_key_pem.write_to_path(files.client_key)
    files.token.write_text(f"token-of-{folder.name}\n")
    return files
