"""A million calls that end in every way, and a hundred stops under load."""

import random
import statistics
import time
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import NamedTuple

from grpc import StatusCode

from fixdec.v1 import decimal_pb2 as pb
from tests.support.server import Server, running_server, wait_until

from ..measure import print_table
from .frames import Connection
from .memory import MIB, memory
from .work import METRICS, MUL, Work, connect, division, encoded, verdict


class Kind(NamedTuple):
    """A way for a call to end. Each has a method of its own, by which the metrics count it."""

    work: Work
    weight: float
    timeout: str | None = None
    # The call is cancelled once this many others have been started after it.
    cancel_after: int | None = None


_HEAVY = encoded("Sum", pb.SumRequest(values=["1e60000", "-1e60000"]), pb.SumResponse(result="0"))
# This takes seconds but little memory, so that what the allocator keeps of it hides no leak.
_LONG = encoded("Evaluate", pb.EvaluateRequest(expression="+".join(["7^900000*0"] * 999)))
# gRPC drops a call that is cancelled before the server has asked for it, so that is never counted.
_RACING = "Cancelled as it is sent"
_KINDS = {
    "Answered at once": Kind(MUL, 90),
    "Answered by a worker": Kind(_HEAVY, 0.5),
    "Refused for its input": Kind(encoded("Div", pb.DivRequest(a="1", b="0")), 2),
    "Cancelled while arriving": Kind(Work("Add", b"", b""), 2, cancel_after=500),
    "Late while arriving": Kind(Work("Sub", b"", b""), 2, timeout="500m"),
    "Cancelled while queued or running": Kind(_LONG, 0.02, cancel_after=500),
    _RACING: Kind(encoded("Compare", pb.CompareRequest(a="1", b="2")), 3, cancel_after=0),
}


def _counts(server: Server, method: str) -> dict[str, int]:
    counts = {
        code.name: server.metric("fixdec_calls_total", method=method, status=code.name)
        for code in StatusCode
    }
    return {status: int(count) for status, count in counts.items() if count}


def _mixed_load(server: Server, calls: int) -> tuple[Counter[str], list[int]]:
    """Returns how many calls of each kind were sent, and samples of the server's memory."""
    names = random.Random(0).choices(list(_KINDS), [it.weight for it in _KINDS.values()], k=calls)
    doomed: deque[tuple[int, int]] = deque()
    awaited: set[int] = set()
    samples = []
    with Connection(server.address) as connection:
        for index, name in enumerate(names):
            kind = _KINDS[name]
            stream = connection.start(kind.work, kind.timeout)
            if kind.cancel_after == 0:
                connection.cancel(stream)
            elif kind.cancel_after:
                doomed.append((index + kind.cancel_after, stream))
            elif kind.work is MUL:
                awaited.add(stream)
            while doomed and doomed[0][0] <= index:
                connection.cancel(doomed.popleft()[1])
            while len(awaited) >= 32:
                connection.exchange()
                awaited = {stream for stream in awaited if stream in connection.open}
            if index % (calls // 100) == 0:
                samples.append(memory(server, "VmRSS"))
        while awaited & connection.open.keys():
            connection.exchange()
        for _, stream in doomed:
            connection.cancel(stream)
        connection.flush()
        while connection.open:
            connection.exchange()
        wait_until(lambda: server.metric("fixdec_reserved_bytes") == 0)
        time.sleep(1)
    return Counter(names), samples


def million_calls(calls: int = 1_000_000) -> None:
    with running_server("--max-queue", 10_000, "--max-connection-seconds", 0, *METRICS) as server:
        sent, samples = _mixed_load(server, calls)
        rows = []
        for name, kind in _KINDS.items():
            counts = _counts(server, kind.work.method)
            total = sum(counts.values())
            once = total <= sent[name] if name == _RACING else total == sent[name]
            statuses = ", ".join(f"{count:,} {status}" for status, count in counts.items())
            rows.append((name, f"{sent[name]:,}", statuses, verdict(once)))
        assert server.log() == "", server.log()
    early, late = (statistics.mean(part) / MIB for part in (samples[10:30], samples[-20:]))
    flat = f"flat, within 5%: {verdict(late <= 1.05 * early)}"
    rows.append(("Memory, early / late", "", f"{early:.0f} / {late:.0f} MiB", flat))
    header = ["Calls", "Sent", "Counted", "Target: each counted once"]
    print_table(f"{calls:,} calls on one connection", header, rows)


def _call_until(server: Server, work: Work, end: float) -> None:
    """Keeps calls in flight until that time or the server's end, which must fail them rightly."""
    with connect(server.address) as channel:
        while perf_counter() < end:
            for call in [work.start(channel) for _ in range(8)]:
                if call.code() == StatusCode.OK:
                    assert call.result() == work.response
                else:
                    assert call.code() == StatusCode.UNAVAILABLE, call
                    end = 0


def _stop_under_load(heavy: Work, moment: float, load_seconds: float) -> float:
    """Returns the seconds from SIGTERM to the exit. The load goes on for so long after it."""
    with (
        running_server() as server,
        connect(server.address) as channel,
        ThreadPoolExecutor() as pool,
    ):
        watch = channel.unary_stream("/grpc.health.v1.Health/Watch")(b"")
        next(watch)
        end = perf_counter() + moment + load_seconds
        loads = [pool.submit(_call_until, server, work, end) for work in (MUL, MUL, heavy)]
        time.sleep(moment)
        start = perf_counter()
        server.process.terminate()
        assert server.process.wait(20) == 0
        seconds = perf_counter() - start
        for load in loads:
            load.result()
        assert " ERROR " not in server.log(), server.log()
        return seconds


def stops(count: int = 100) -> None:
    """In some, the load outlasts the server. In others it ends in time for gRPC's own shutdown."""
    heavy, generator = division(100_000), random.Random(0)
    timings = [
        _stop_under_load(heavy, generator.uniform(0.05, 0.3), generator.choice([0, 0.3, 20]))
        for _ in range(count)
    ]
    print_table(
        "SIGTERM under light and heavy calls",
        ["Exits with status 0, and no wrong answer or status", "Median", "Slowest"],
        [(len(timings), f"{statistics.median(timings):.1f} s", f"{max(timings):.1f} s")],
    )
