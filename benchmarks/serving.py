"""The server: small calls, a link with latency, stopping, and memory. Linux.

python -m benchmarks.serving [--soak-seconds N]
"""

import argparse
import contextlib
import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.support.latency import delayed
from tests.support.server import Server, running_server

from . import small_calls
from .measure import print_table
from .serving_memory import floods, soak
from .serving_work import Work, batch, connect, division, padded, verdict

ROUND_TRIP_SECONDS = 0.04
IDLE_SERVER = (sys.executable, "-m", "benchmarks.small_calls")


def throughput() -> None:
    launches = {
        "grpcio on threads, doing no work": running_server("threads", command=IDLE_SERVER),
        "grpcio on asyncio, doing no work": running_server("asyncio", command=IDLE_SERVER),
        "fixdec": running_server(),
        "fixdec with metrics": running_server("--metrics-listen", "127.0.0.1:0"),
    }
    with contextlib.ExitStack() as stack:
        addresses = [stack.enter_context(launch).address for launch in launches.values()]
        rounds = [[small_calls.calls_per_second(at, 1) for at in addresses] for _ in range(5)]
    rates = dict(zip(launches, map(max, *rounds), strict=True))
    rivals = list(rates.values())[:2]

    def ratios(name: str) -> list[str]:
        shares = (rates[name] / rival for rival in rivals)
        return [
            f"{share:.2f}: {verdict(share >= 0.8)}" if "fixdec" in name else "" for share in shares
        ]

    print_table(
        "Small unary calls (target: 0.8 of a server that does no work)",
        ["Server", "Calls a second", "Of the one on threads", "Of the one on asyncio"],
        ((name, f"{rate:,.0f}", *ratios(name)) for name, rate in rates.items()),
    )


def time_small_calls(address: str, seconds: float) -> list[float]:
    with connect(address) as channel:
        mul = DecimalServiceStub(channel).Mul
        mul(small_calls.REQUEST)
        timings, end = [], perf_counter() + seconds
        while (start := perf_counter()) < end:
            assert mul(small_calls.REQUEST) == small_calls.RESPONSE
            timings.append(perf_counter() - start)
            time.sleep(0.005)
    return timings


def latency(heavy: Work) -> None:
    rows = []
    spawn = multiprocessing.get_context("spawn")
    with (
        running_server() as server,
        connect(server.address) as channel,
        ProcessPoolExecutor(1, spawn) as prober,
    ):
        for at_once, seconds in ((0, 2), (40, 10)):
            timings = prober.submit(time_small_calls, server.address, seconds)
            done = 0
            while at_once and not timings.done():
                for call in [heavy.start(channel) for _ in range(at_once)]:
                    assert call.result() == heavy.response
                done += at_once
            cuts = statistics.quantiles(timings.result(), n=100, method="inclusive")
            figures = (f"{t * 1000:.1f} ms" for t in (cuts[49], cuts[98], max(timings.result())))
            rows.append((at_once, done, *figures, verdict(cuts[98] <= 0.05) if at_once else ""))
    header = ["Divisions offered at once", "Answered", "Median", "99th percentile", "Slowest"]
    print_table("A small call behind million-digit divisions", [*header, "Target: 50 ms"], rows)


def time_over_link(server: Server, work: Work) -> list[float]:
    """Returns the least seconds of a connection's first such call, and of its third."""
    rounds = []
    with delayed(server.address, ROUND_TRIP_SECONDS) as address:
        for _ in range(3):
            with connect(address) as channel:
                padded(0).start(channel).result()
                timings = []
                for _ in range(3):
                    start = perf_counter()
                    assert work.start(channel).result() == work.response
                    timings.append(perf_counter() - start)
                rounds.append(timings[::2])
    return list(map(min, *rounds))


def long_link() -> None:
    work = padded(10_000_000)
    with running_server("asyncio", command=IDLE_SERVER) as rival, running_server() as server:
        theirs, ours = time_over_link(rival, work), time_over_link(server, work)
    rows = [
        (name, f"{a * 1000:.0f} ms", f"{b * 1000:.0f} ms", f"{b / a:.1f}: {verdict(b <= 3 * a)}")
        for name, a, b in zip(("New", "Has carried two before"), theirs, ours, strict=True)
    ]
    print_table(
        f"A request of 10 MB over a round trip of {ROUND_TRIP_SECONDS * 1000:.0f} ms",
        ["Connection", "grpcio as it comes, doing no work", "fixdec", "Target: 3 times as long"],
        rows,
    )


def stopping() -> None:
    """Times cancellation by a trivial heavy call, which has to wait for the only worker."""
    formula = pb.EvaluateRequest(expression="+".join(f"7^{9_000_000 + n}*0" for n in range(999)))
    long_division = pb.DivRequest(a="1", b="7" * 10_000_000, scale=19_999_999)
    works = {
        "A division to 20,000,000 places": Work("Div", long_division.SerializeToString(), b""),
        "A formula of large powers": Work("Evaluate", formula.SerializeToString(), b""),
        "A batch of 1,000,000 rows": batch(1_000_000),
    }
    rows = []
    flags = ("--workers", 1, "--metrics-listen", "127.0.0.1:0")
    with running_server(*flags) as server, connect(server.address) as channel:
        for name, work in works.items():
            delays = []
            for pause in range(0, 100, 10):
                call = work.start(channel)
                while not (server.metric("fixdec_running_calls") or call.done()):
                    pass
                time.sleep(pause / 1000)
                start = perf_counter()
                if call.cancel():
                    answer = DecimalServiceStub(channel).Round(pb.RoundRequest(a="1e200000"))
                    delays.append(perf_counter() - start)
                    assert answer.result == "1" + "0" * 200_000
            rows.append(
                (name, len(delays), f"{max(delays) * 1000:.0f} ms", verdict(max(delays) <= 0.1))
            )
    header = ["Work", "Cancelled", "Longest time to free the worker", "Target: 100 ms"]
    print_table("Stopping", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soak-seconds", type=float, default=240)
    seconds = parser.parse_args().soak_seconds
    heavy = division(1_000_000)
    throughput()
    latency(heavy)
    long_link()
    stopping()
    floods()
    soak([heavy, batch(100_000)], seconds)


if __name__ == "__main__":
    main()
