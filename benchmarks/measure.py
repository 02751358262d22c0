"""Timing, memory and tables for the benchmarks."""

import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from time import perf_counter

_PEAK_SCRIPT = """
{setup}
def _kib(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field))
import ctypes
ctypes.CDLL(None).malloc_trim(0)
with open("/proc/self/clear_refs", "w") as refs:
    refs.write("5")
_before = _kib("VmRSS")
{statement}
print((_kib("VmHWM") - _before) * 1024)
"""


def best_time(work: Callable[[], object], seconds: float = 0.5, runs: int = 3) -> float:
    """The least seconds a call, over at least `runs` timings and `seconds` in all."""
    deadline = perf_counter() + seconds
    calls, timings = 1, []
    while len(timings) < runs or perf_counter() < deadline:
        start = perf_counter()
        for _ in range(calls):
            work()
        elapsed = perf_counter() - start
        if elapsed < 0.001:
            calls *= 4
        else:
            timings.append(elapsed / calls)
    return min(timings)


def best_times(works: Sequence[Callable[[], object]]) -> list[float]:
    """The least seconds of each. They take turns, since a shared machine's speed drifts."""
    turns = [[best_time(work, 0.05, runs=1) for work in works] for _ in range(12)]
    return [min(timings) for timings in zip(*turns, strict=True)]


def peak_memory(setup: str, statement: str) -> int:
    """Bytes by which `statement` raises the resident memory of a new process. Linux with glibc."""
    script = _PEAK_SCRIPT.format(setup=setup, statement=statement)
    done = subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE)
    return int(done.stdout.split()[-1])


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
