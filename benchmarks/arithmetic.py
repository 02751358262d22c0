"""Add, multiply, divmod and 1/x from text to text, beside decimal, gmpy2 and python-flint.

python -m benchmarks.arithmetic [--plot] [--most DIGITS]
"""

import argparse
import operator
import subprocess
import sys
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from time import perf_counter

from fixdec_core.engine import load_engine

from .measure import best_time, best_times, peak_memory, print_table
from .rivals import rivals
from .ways import operands, through_client, through_engine

OPERATIONS = ("add", "mul", "divmod", "1/x")
# Digits, and how many times faster than the best rival to be. 1/x has no target of its own.
TARGETS = {18: 1, 1_000: 2, 10_000: 2, 100_000: 5, 1_000_000: 5, 10_000_000: 5}
# The targets are for Client() from this size up, and for the engine's own call below it.
CLIENT_DIGITS = 100_000
MOST_GROWTH = 15
MOST_BYTES_A_DIGIT = 12
LOPSIDED_DIGITS = 1_000_000
PLOT = Path(__file__).parents[1] / "docs" / "performance.svg"

RIVALS = rivals()
WAYS = {"engine": through_engine(), "Client()": through_client()}


@dataclass
class Race:
    """The least seconds that each library took. `way` is the one of ours that is judged."""

    seconds: dict[str, float]
    way: str

    @property
    def ours(self) -> float:
        return self.seconds[self.way]

    @property
    def best_rival(self) -> float:
        return min(self.seconds[name] for name in RIVALS)

    def cells(self) -> list[str]:
        times = [duration(self.seconds[name]) for name in (*RIVALS, self.way)]
        return [*times, f"{self.best_rival / self.ours:.1f}×"]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def race(operation: str, a_digits: int, b_digits: int) -> Race:
    a, b = operands(operation, a_digits, b_digits)
    way = "Client()" if a_digits >= CLIENT_DIGITS else "engine"
    entrants = {name: works[operation] for name, works in (RIVALS | WAYS).items()}
    answers, seconds = set(), {}
    for name, work in entrants.items():
        start = perf_counter()
        answers.add(work(a, b))
        seconds[name] = perf_counter() - start
    if len(answers) != 1:
        sys.exit(f"the answers differ for {operation} of {a_digits:,} and {b_digits:,} digits")
    del answers

    # Taking turns spreads a noisy moment over all. Slow rivals get fewer turns, to save minutes.
    for turn in range(4):
        best = min(seconds[name] for name in RIVALS)
        for name, work in entrants.items():
            if name in WAYS:
                due = name in (way, "Client()")
            else:
                contends = seconds[name] < 1.5 * best
                due = seconds[name] < 0.05 or (contends and (turn == 0 or seconds[name] < 0.5))
            if due:
                seconds[name] = min(seconds[name], best_time(partial(work, a, b), 0.04, runs=1))
    return Race(seconds, way)


def lengths(operation: str, digits: int) -> tuple[int, int]:
    return (2 * digits if operation == "divmod" else digits), digits


def report_speed(races: dict[str, dict[int, Race]]) -> None:
    rows = []
    for operation, by_size in races.items():
        for digits, result in by_size.items():
            met = result.best_rival / result.ours >= TARGETS[digits]
            target = "" if operation == "1/x" else f"{TARGETS[digits]}×: {verdict(met)}"
            rows.append([operation, f"{digits:,}", result.way, *result.cells(), target])
    header = ["Operation", "Digits", "Through", *RIVALS, "fixdec", "Times faster", "Target"]
    print_table(f"Text to text, on the {load_engine()}", header, rows)

    rows = [
        [operation, f"{digits:,}", *Race(result.seconds, "Client()").cells()]
        for operation, by_size in races.items()
        for digits, result in by_size.items()
        if result.way != "Client()"
    ]
    header = ["Operation", "Digits", *RIVALS, "fixdec", "Times faster"]
    print_table("Small sizes through Client()", header, rows)


def report_growth(sizes: list[int]) -> None:
    # Joining the operands only copies them, so it shows what outgrowing the cache costs any work.
    works = {**WAYS["Client()"], "`a + b` on two str": operator.add}
    rows = []
    for name, work in works.items():
        calls = [partial(work, *operands(name, *lengths(name, digits))) for digits in sizes]
        seconds = dict(zip(sizes, best_times(calls), strict=True))
        for small, large in pairwise(sizes):
            growth = seconds[large] / seconds[small]
            target = f"{MOST_GROWTH}×: {verdict(growth <= MOST_GROWTH)}" * (name in OPERATIONS)
            rows.append([name, f"{small:,} to {large:,}", f"{growth:.1f}×", target])
    print_table("Time for ten times the digits", ["Operation", "Digits", "Growth", "Target"], rows)


def report_lopsided(long: int) -> None:
    cases = [("add", 18)]
    cases += [("mul", short) for short in (9, 18, long // 1000, long // 10)]
    cases += [("divmod", short) for short in (9, 18, long // 1000, long // 10, long - 1000)]
    rows = [
        [operation, f"{long:,} and {short:,}", *race(operation, long, short).cells()]
        for operation, short in cases
    ]
    header = ["Operation", "Digits", *RIVALS, "fixdec", "Times faster"]
    print_table("Lopsided sizes, through Client()", header, rows)


def report_memory(sizes: list[int]) -> None:
    rows = []
    for operation in OPERATIONS:
        for digits in sizes:
            a, b = operands(operation, *lengths(operation, digits))
            answer = WAYS["Client()"][operation](a, b)
            total = len(a) + len(b) + len("".join(answer) if operation == "divmod" else answer)
            setup = (
                "from benchmarks.ways import operands, through_client\n"
                f"a, b = operands({operation!r}, *{lengths(operation, digits)})\n"
                f"work = through_client()[{operation!r}]"
            )
            # The operands' text was there before the call, so it is added in.
            peak = peak_memory(setup, "work(a, b)") + len(a) + len(b)
            target = f"{MOST_BYTES_A_DIGIT}: {verdict(peak / total < MOST_BYTES_A_DIGIT)}"
            cells = [f"{digits:,}", f"{peak / 1e6:.1f} MB", f"{peak / total:.1f}", target]
            rows.append([operation, *cells])
    header = ["Operation", "Digits", "Peak", "Bytes a digit", "Target"]
    print_table("Peak memory through Client(), the operands' text included", header, rows)


def report_start_up() -> None:
    def run(command: list[str | Path]) -> None:
        answer = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        if answer != "0.3\n":
            sys.exit(f"{command[0]} printed {answer!r}")

    script = "from decimal import Decimal; print(Decimal('0.1') + Decimal('0.2'))"
    python = best_time(partial(run, [sys.executable, "-c", script]), runs=10)
    fixdec = Path(sys.executable).with_name("fixdec")
    ours = best_time(partial(run, [fixdec, "add", "0.1", "0.2"]), runs=10)
    header = ["`python -c` with decimal", "`fixdec add 0.1 0.2`", "Ratio"]
    print_table("Start-up", header, [[duration(python), duration(ours), f"{ours / python:.1f}×"]])


def plot(races: dict[str, dict[int, Race]]) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    styles = {
        **{name: {"marker": marker} for name, marker in zip(RIVALS, "s^v", strict=True)},
        "Client()": {"marker": "o", "color": "black", "label": "fixdec, Client()"},
        "engine": {"linestyle": "--", "color": "black", "label": "fixdec, the engine's own call"},
    }
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    panels = figure.subplots(1, len(races), sharey=True)
    for panel, (operation, by_size) in zip(panels, races.items(), strict=True):
        for name, style in styles.items():
            shown = {
                digits: result.seconds[name] / digits * 1e9
                for digits, result in by_size.items()
                if name != "engine" or result.way == name
            }
            panel.loglog(shown.keys(), shown.values(), **{"label": name, "markersize": 4, **style})
        panel.set(title=operation, xlabel="digits")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("nanoseconds a digit (lower is faster)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    PLOT.parent.mkdir(exist_ok=True)
    with rc_context({"svg.hashsalt": "fixdec"}):
        figure.savefig(PLOT, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plot", action="store_true", help="write docs/performance.svg")
    parser.add_argument("--most", type=int, choices=TARGETS, default=max(TARGETS))
    options = parser.parse_args()
    sizes = [digits for digits in TARGETS if digits <= options.most]

    races = {
        operation: {digits: race(operation, *lengths(operation, digits)) for digits in sizes}
        for operation in OPERATIONS
    }
    report_speed(races)
    if options.most >= LOPSIDED_DIGITS:
        large = [digits for digits in sizes if digits >= CLIENT_DIGITS]
        report_growth(large)
        report_lopsided(LOPSIDED_DIGITS)
        report_memory(large)
    report_start_up()
    if options.plot:
        plot(races)


if __name__ == "__main__":
    main()
