"""Small gRPC calls a second, beside an earlier release and a server in Go."""

import contextlib
import os
import statistics
import tempfile
from pathlib import Path

from tests.support.server import Server, running_server

from ..measure import print_table
from ..release import RELEASE, released_server
from .h2load import Load
from .rivals import go_server
from .work import INVOICE_LINE, METRICS, MUL, verdict

_ROUNDS = 25
_TOKEN = "0123456789abcdef" * 4
_GO = "Go, with shopspring/decimal"
_GUARDED = "fixdec, with a token and metrics"
_FORMULA = "fixdec, an Evaluate of an invoice line"
_FALLBACK = "fixdec, on grpcio's public API"


def _processor_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _measure(server: Server, load: Load) -> tuple[float, float]:
    """Returns the calls a second, and the server's processor time for each."""
    used = _processor_seconds(server)
    return load.calls_per_second(), (_processor_seconds(server) - used) / load.calls


def _compare(servers: dict[str, Server], in_flight: int, times_release: float) -> None:
    """The servers take turns, and each ratio is the median of those within a round."""
    loads = {
        name: Load(
            server.address,
            INVOICE_LINE if name == _FORMULA else MUL,
            in_flight,
            _TOKEN if name == _GUARDED else None,
        )
        for name, server in servers.items()
    }
    rounds = [
        {name: _measure(servers[name], load) for name, load in loads.items()}
        for _ in range(_ROUNDS)
    ]

    def ratio(name: str, base: str) -> float:
        return statistics.median(figures[name][0] / figures[base][0] for figures in rounds)

    def target(name: str, base: str, least: float) -> str:
        found = ratio(name, base)
        return f"{found:.2f} of {base}, against {least}: {verdict(found >= least)}"

    targets = {"fixdec": target("fixdec", RELEASE, times_release)}
    targets |= {name: target(name, "fixdec", 0.7) for name in (_GUARDED, _FORMULA)}
    rows = []
    for name in loads:
        rate = statistics.median(figures[name][0] for figures in rounds)
        seconds = statistics.mean(figures[name][1] for figures in rounds)
        of_go = f"{ratio(name, _GO):.2f}" if _GO in loads else ""
        rows.append((name, f"{rate:,.0f}", f"{seconds * 1e6:.0f}", of_go, targets.get(name, "")))
    header = ["Server", "Calls a second", "Processor µs a call", "Of Go", "Target"]
    print_table(f"Mul on everyday amounts, {in_flight} in flight", header, rows)


def throughput() -> None:
    with tempfile.NamedTemporaryFile("w") as token, contextlib.ExitStack() as stack:
        print(_TOKEN, file=token, flush=True)
        go = go_server()
        launches = {_GO: running_server(command=go)} if go else {}
        launches |= {
            RELEASE: released_server(),
            "fixdec": running_server(),
            _GUARDED: running_server("--token-file", token.name, *METRICS),
            _FALLBACK: running_server(env={"FIXDEC_TRANSPORT": "aio"}),
        }
        servers = {name: stack.enter_context(launch) for name, launch in launches.items()}
        servers[_FORMULA] = servers["fixdec"]
        _compare(servers, 32, 2.5)
        _compare(servers, 1, 2)
