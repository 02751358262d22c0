"""Addresses to listen on."""

import errno
import ipaddress
import re
import socket
from typing import NamedTuple

_HOST_AND_PORT = re.compile(
    r"(?:\[(?P<v6>[^\[\]\s]+)\]|(?P<host>[^:\[\]\s/]+)):(?P<port>[0-9]{1,5})"
)
# A name may resolve to a family that this machine lacks, as localhost does without IPv6.
_FAMILY_MISSING = (errno.EAFNOSUPPORT, errno.EADDRNOTAVAIL)


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        match = _HOST_AND_PORT.fullmatch(text)
        if not match or int(match["port"]) > 65535:
            raise ValueError(f"{text!r} is not HOST:PORT, such as 0.0.0.0:50051 or [::1]:50051")
        return cls(match["v6"] or match["host"], int(match["port"]))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def is_loopback(self) -> bool:
        return all(ipaddress.ip_address(ip).is_loopback for _, ip in self._resolve())

    def check_free(self, reuse_port: bool) -> None:
        """Raises OSError if the address cannot be bound, with the cause that gRPC keeps to itself.

        gRPC would also settle for one of a name's addresses while another server has the rest.
        """
        missing = []
        resolved = self._resolve()
        for family, ip in resolved:
            try:
                with socket.socket(family) as probe:
                    probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                    if reuse_port:
                        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
                    probe.bind((ip, self.port))
            except OSError as error:
                if error.errno not in _FAMILY_MISSING:
                    raise
                missing.append(error)
        if len(missing) == len(resolved):
            raise missing[0]

    def _resolve(self) -> list[tuple[int, str]]:
        try:
            found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_STREAM)
        except UnicodeError:
            raise OSError(errno.EINVAL, "not a host name") from None
        return [(family, str(address[0])) for family, _, _, _, address in found]
