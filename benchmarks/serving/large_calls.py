"""Large calls: what they do to small ones, a link with latency, and cancelling them."""

import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter

from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from tests.support.latency import delayed
from tests.support.server import Server, running_server

from ..measure import print_table
from ..release import RELEASE, released_server
from . import work as works
from .rivals import IDLE_SERVER
from .work import ENDLESS, METRICS, MUL, SERVERS, Work, batch, connect, encoded, padded, verdict

ROUND_TRIP_SECONDS = 0.04


def time_small_calls(address: str, seconds: float) -> list[float]:
    with connect(address) as channel:
        mul = channel.unary_unary("/fixdec.v1.DecimalService/Mul")
        mul(MUL.request)
        timings, end = [], perf_counter() + seconds
        while (start := perf_counter()) < end:
            assert mul(MUL.request) == MUL.response
            timings.append(perf_counter() - start)
            time.sleep(0.005)
    return timings


def time_behind(server: Server, heavy: Work | None) -> tuple[int, list[float]]:
    """Offers forty heavy calls at a time. Returns their count, and the small calls' seconds."""
    spawn = multiprocessing.get_context("spawn")
    with connect(server.address) as channel, ProcessPoolExecutor(1, spawn) as prober:
        prober.submit(time_small_calls, server.address, 0).result()
        timings = prober.submit(time_small_calls, server.address, 10 if heavy else 2)
        done = 0
        while heavy and not timings.done():
            for call in [heavy.start(channel) for _ in range(40)]:
                assert call.result() == heavy.response
                done += 1
        return done, timings.result()


def latency() -> None:
    # Each load has a target for the 99th percentile or for the slowest call, in seconds.
    loads = {
        "Nothing": (None, None, None),
        "Million-digit divisions": (works.division(1_000_000), 0.05, None),
        "Formulas that run in Python": (works.formula_in_python(1_000), 0.05, None),
        "Answers of 20 MB": (works.large_answer(), None, 0.3),
    }
    rows = []
    for load, (heavy, usual_target, worst_target) in loads.items():
        for name, launch in SERVERS.items():
            with launch("--max-memory", "4GiB") as server:
                done, timings = time_behind(server, heavy)
            cuts = statistics.quantiles(timings, n=100, method="inclusive")
            figures = [
                f"{seconds * 1000:.1f} ms"
                + (f", against {most * 1000:.0f}: {verdict(seconds < most)}" if most else "")
                for seconds, most in zip(
                    (cuts[49], cuts[98], max(timings)),
                    (None, usual_target, worst_target),
                    strict=True,
                )
            ]
            rows.append((load, name, done, *figures))
    header = ["Behind", "Server", "Of those, answered", "Median", "99th percentile", "Slowest"]
    print_table("A small call behind forty heavy ones at a time", header, rows)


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
    launches = {
        "grpcio as it comes, doing no work": running_server(command=IDLE_SERVER),
        RELEASE: released_server(),
        "fixdec": running_server(),
    }
    timings = {}
    for name, launch in launches.items():
        with launch as server:
            timings[name] = time_over_link(server, padded(10_000_000))
    theirs, _, ours = timings.values()
    rows = [
        (name, *(f"{seconds * 1000:.0f} ms" for seconds in pair)) for name, pair in timings.items()
    ]
    ratios = (f"{b / a:.1f}: {verdict(b <= 3 * a)}" for a, b in zip(theirs, ours, strict=True))
    print_table(
        f"A request of 10 MB over a round trip of {ROUND_TRIP_SECONDS * 1000:.0f} ms",
        ["Server", "On a new connection", "On one that has carried two"],
        [*rows, ("Target: 3 times as long as grpcio", *ratios)],
    )


def cancelling() -> None:
    """Times cancellation by a trivial heavy call, which has to wait for the only worker."""
    long_division = pb.DivRequest(a="1", b="7" * 10_000_000, scale=19_999_999)
    loads = {
        "A division to 20,000,000 places": encoded("Div", long_division),
        "A formula of large powers": ENDLESS,
        "A batch of 1,000,000 rows": batch(1_000_000),
    }
    rows = []
    with running_server("--workers", 1, *METRICS) as server, connect(server.address) as channel:
        for name, work in loads.items():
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
    print_table("Cancelling", header, rows)
