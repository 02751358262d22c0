"""Small gRPC calls a second, beside an earlier release and a server in Go."""

import contextlib
import os
import statistics
import tempfile
from pathlib import Path
from time import perf_counter

from tests.support.server import Server, running_server

from ..measure import print_table
from ..release import RELEASE, released_server
from .frames import calls_per_second
from .rivals import go_server
from .work import INVOICE_LINE, METRICS, MUL, Work, verdict

_ROUNDS = 7
_TOKEN = "0123456789abcdef" * 4
_GO = "Go, with shopspring/decimal"
_GUARDED = "fixdec, with a token and metrics"
_FORMULA = "fixdec, an Evaluate of an invoice line"
_FALLBACK = "fixdec, on grpcio's public API"


def _processor_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _measure(server: Server, work: Work, in_flight: int, token: str | None) -> tuple[float, float]:
    """Returns the calls a second, and the server's processor time for each."""
    start, used = perf_counter(), _processor_seconds(server)
    rate = calls_per_second(server.address, work, in_flight, token=token)
    return rate, (_processor_seconds(server) - used) / (perf_counter() - start) / rate


def _compare(loads: dict[str, tuple[Server, Work]], in_flight: int, times_release: float) -> None:
    """The servers take turns, and each ratio is the median of those within a round."""
    rounds = [
        {
            name: _measure(*load, in_flight, _TOKEN if name == _GUARDED else None)
            for name, load in loads.items()
        }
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
        rate, seconds = map(statistics.median, zip(*(it[name] for it in rounds), strict=True))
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
        loads = {name: (stack.enter_context(launch), MUL) for name, launch in launches.items()}
        loads[_FORMULA] = loads["fixdec"][0], INVOICE_LINE
        _compare(loads, 32, 2.5)
        _compare(loads, 1, 2)
