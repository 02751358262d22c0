"""The server: small calls a second, small calls behind huge ones, stopping, and a soak. Linux.

python -m benchmarks.serving [--soak-seconds N]
"""

import argparse
import contextlib
import decimal
import multiprocessing
import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import grpc

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.support.server import Server, running_server

from . import small_calls
from .measure import print_table

MIB = 1 << 20
SOAK_BUDGET = 512 * MIB
EXACT = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)


class Work(NamedTuple):
    """Already encoded, so that the caller takes little of the machine."""

    method: str
    request: bytes
    response: bytes

    def start(self, channel: grpc.Channel) -> grpc.Future:
        call = channel.unary_unary(f"/fixdec.v1.DecimalService/{self.method}")
        return call.future(self.request, timeout=120)


def division(digits: int) -> Work:
    """Twice that many digits by that many."""
    generator = random.Random(digits)
    b, quotient, remainder = (
        first + "".join(generator.choices("0123456789", k=digits - 1)) for first in "981"
    )
    a = EXACT.fma(*map(decimal.Decimal, (quotient, b, remainder)))
    request = pb.DivModRequest(a=str(a), b=b)
    response = pb.DivModResponse(quotient=quotient, remainder=remainder)
    return Work("DivMod", request.SerializeToString(), response.SerializeToString())


def batch(rows: int) -> Work:
    prices = [f"{row}.99" for row in range(rows)]
    request = pb.BatchRequest(operation="OPERATION_MUL", a=prices, b=["3"] * rows, scale=2)
    results = [str(decimal.Decimal(price) * 3) for price in prices]
    response = pb.BatchResponse(results=results, inexact=[False] * rows)
    return Work("Batch", request.SerializeToString(), response.SerializeToString())


def connect(address: str) -> grpc.Channel:
    options = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0)]
    return grpc.insecure_channel(address, options)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def throughput() -> None:
    idle = (sys.executable, "-m", "benchmarks.small_calls")
    launches = {
        "grpcio on threads, doing no work": running_server("threads", command=idle),
        "grpcio on asyncio, doing no work": running_server("asyncio", command=idle),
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
            rows.append((at_once, done, *figures, verdict(cuts[98] <= 0.02) if at_once else ""))
    header = ["Divisions offered at once", "Answered", "Median", "99th percentile", "Slowest"]
    print_table("A small call behind million-digit divisions", [*header, "Target: 20 ms"], rows)


def stopping() -> None:
    """A trivial heavy call waits for the only worker, so its answer marks the end of the work."""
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


def memory(server: Server, field: str) -> int:
    lines = Path(f"/proc/{server.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))


def capacity(channel: grpc.Channel, works: list[Work]) -> float:
    start, done = perf_counter(), 0
    while perf_counter() - start < 3:
        calls = [(work, work.start(channel)) for work in works * 4]
        assert all(call.result() == work.response for work, call in calls)
        done += len(calls)
    return done / (perf_counter() - start)


def offer(channel: grpc.Channel, works: list[Work], rate: float, seconds: float) -> Iterator[str]:
    """Starts calls on a fixed schedule, however they fare, and yields how each one ended."""
    pending: list[tuple[Work, grpc.Future]] = []
    start, sent = perf_counter(), 0
    while (sending := perf_counter() - start < seconds) or pending:
        while sending and sent < (perf_counter() - start) * rate and len(pending) < 200:
            work = works[sent % len(works)]
            pending.append((work, work.start(channel)))
            sent += 1
        for work, call in [entry for entry in pending if entry[1].done()]:
            pending.remove((work, call))
            if failure := call.exception():
                assert "overloaded" in failure.details(), failure
            else:
                assert call.result() == work.response
            yield "overloaded" if failure else "answered"
        time.sleep(0.002)


def soak(works: list[Work], seconds: float) -> None:
    with running_server("--max-memory", SOAK_BUDGET) as server, connect(server.address) as channel:
        idle = memory(server, "VmRSS")
        carried = capacity(channel, works)
        outcomes: Counter[str] = Counter()
        samples = []
        for outcome in offer(channel, works, 2 * carried, seconds):
            outcomes[outcome] += 1
            samples.append(memory(server, "VmRSS") - idle)
        peak = memory(server, "VmHWM") - idle
    third = len(samples) // 3
    first, last = (statistics.mean(part) for part in (samples[:third], samples[-third:]))
    print_table(
        f"Memory above idle, over {seconds:g} s of overload",
        ["Measure", "Value", "Target"],
        [
            ("Calls a second that it can carry", f"{carried:.0f}", ""),
            ("Calls a second offered", f"{outcomes.total() / seconds:.0f}", "twice that"),
            ("Answered / overloaded", "{answered:,} / {overloaded:,}".format_map(outcomes), ""),
            (
                "Mean of the first / last third",
                f"{first / MIB:.0f} / {last / MIB:.0f} MiB",
                f"flat, within 10%: {verdict(last <= 1.1 * first)}",
            ),
            (
                "Peak",
                f"{peak / MIB:.0f} MiB",
                f"within the budget of {SOAK_BUDGET // MIB} MiB: {verdict(peak <= SOAK_BUDGET)}",
            ),
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soak-seconds", type=float, default=300)
    seconds = parser.parse_args().soak_seconds
    heavy = division(1_000_000)
    throughput()
    latency(heavy)
    stopping()
    soak([heavy, batch(100_000)], seconds)


if __name__ == "__main__":
    main()
