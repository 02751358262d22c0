"""Small gRPC calls a second, sent by h2load, since a load in Python would hold a Go server back."""

import re
import subprocess
import tempfile

from .frames import Connection, framed
from .work import Work

_TURN_SECONDS = 0.3
_CALLS_A_CONNECTION = 8


class Load:
    """Checks one answer in full and the rest by their size, since h2load takes any for success."""

    def __init__(self, address: str, work: Work, in_flight: int, token: str | None = None) -> None:
        with Connection(address, token) as connection:
            connection.start(work)
            while connection.open:
                connection.exchange()
        connections = max(1, in_flight // _CALLS_A_CONNECTION)
        self._command = [
            *("h2load", f"http://{address}/fixdec.v1.DecimalService/{work.method}"),
            *("-c", str(connections), "-m", str(in_flight // connections)),
            *("-H", "content-type: application/grpc", "-H", "te: trailers"),
            *(("-H", f"authorization: Bearer {token}") if token else ()),
        ]
        self._work = work
        self.calls = 2_000
        self.calls = round(self.calls_per_second() * _TURN_SECONDS)

    def calls_per_second(self) -> float:
        with tempfile.NamedTemporaryFile(buffering=0) as request:
            request.write(framed(self._work.request))
            command = [*self._command, "-n", str(self.calls), "-d", request.name]
            report = subprocess.check_output(command, text=True)
        assert f"({self.calls * len(framed(self._work.response))}) data" in report, report
        return float(re.findall(r"([0-9.]+) req/s", report)[0])
