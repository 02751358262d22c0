"""The server's memory under floods and lasting overload."""

import contextlib
import itertools
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import grpc

from tests.support.server import Server

from ..measure import print_table
from .work import MUL, SERVERS, Work, batch, connect, division, verdict, with_unknown_field

MIB = 1 << 20
BUDGET = 512 * MIB
# A container of this size yields that budget by default.
CONTAINER = 810 * MIB
WARM_UP_SECONDS = 60
OVERLOAD_SECONDS = 120


def memory(server: Server, field: str) -> int:
    lines = Path(f"/proc/{server.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))


def flood(server: Server, work: Work, count: int, connections: int) -> int:
    """Returns how many of the calls were answered."""
    with contextlib.ExitStack() as stack:
        channels = [stack.enter_context(connect(server.address)) for _ in range(connections)]
        calls = [work.start(channels[n % connections]) for n in range(count)]
        answered = [call for call in calls if not call.exception()]
        assert all(call.result() == work.response for call in answered)
        refusals = {call.details() for call in calls if call.exception()}
        assert all("overloaded" in text for text in refusals), refusals
        return len(answered)


def floods() -> None:
    rows = []
    for name, work, count in (
        ("30 of 60 MB", with_unknown_field(60_000_000), 30),
        ("1,000 of 2 MB", division(666_666), 1000),
        ("10,000 small ones", MUL, 10_000),
    ):
        for connections, (server_name, launch) in itertools.product((1, 30), SERVERS.items()):
            with launch("--max-memory", BUDGET) as server:
                start = perf_counter()
                answered = flood(server, work, count, connections)
                seconds, peak = perf_counter() - start, memory(server, "VmHWM")
            held = f"{peak / MIB:.0f} MiB: {verdict(peak <= CONTAINER)}"
            rows.append((name, connections, server_name, f"{answered:,}", f"{seconds:.1f} s", held))
    header = ["Calls", "Connections", "Server", "Answered", "Time"]
    print_table(
        f"Calls sent all at once, to a budget of {BUDGET // MIB} MiB",
        [*header, f"Peak memory (target: {CONTAINER // MIB} MiB)"],
        rows,
    )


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


def overload(server: Server, works: list[Work]) -> list[str]:
    """Offers twice the calls that the server can carry, and returns a row of the table."""
    with connect(server.address) as channel:
        idle = memory(server, "VmRSS")
        carried = capacity(channel, works)
        for _ in offer(channel, works, 2 * carried, WARM_UP_SECONDS):
            pass
        outcomes: Counter[str] = Counter()
        samples = []
        for outcome in offer(channel, works, 2 * carried, OVERLOAD_SECONDS):
            outcomes[outcome] += 1
            samples.append(memory(server, "VmRSS") - idle)
        peak = memory(server, "VmHWM") - idle
    third = len(samples) // 3
    first, last = (statistics.mean(part) for part in (samples[:third], samples[-third:]))
    return [
        f"{carried:.0f}",
        "{answered:,} / {overloaded:,}".format_map(outcomes),
        f"{first / MIB:.0f} / {last / MIB:.0f} MiB: {verdict(last <= 1.1 * first)}",
        f"{peak / MIB:.0f} MiB: {verdict(peak <= BUDGET)}",
    ]


def lasting_overload() -> None:
    works, rows = [division(1_000_000), batch(100_000)], []
    for name, launch in SERVERS.items():
        with launch("--max-memory", BUDGET) as server:
            rows.append((name, *overload(server, works)))
    print_table(
        f"Memory above idle, over {OVERLOAD_SECONDS} s of overload that follow a minute of it",
        [
            "Server",
            "Calls a second that it can carry",
            "Answered / overloaded",
            "First / last third (target: within 10%)",
            f"Peak (target: the budget of {BUDGET // MIB} MiB)",
        ],
        rows,
    )
