"""How the time and memory of the calls on columns grow with the rows."""

import random
from decimal import ROUND_HALF_EVEN, Decimal

from benchmarks.measure import best_times, peak_memory, print_table

ROWS = 100_000
CENT = Decimal("0.01")
# Ten times the rows may cost this many times as much and still count as in proportion.
PROPORTIONAL = 15
CALLS = {
    "Batch": "CALLS['Batch'](context, 3, prices, rates, (2, 0, False)).results.texts()",
    "EvaluateBatch": (
        "CALLS['EvaluateBatch'](context, 'a * b', {'a': prices, 'b': rates}, (2, 0, False))"
        ".results.texts()"
    ),
    "Sum": "CALLS['Sum'](context, values=prices).result",
    "Allocate": "CALLS['Allocate'](context, amount='1000000.00', weights=prices).shares.texts()",
}
SETUP = """
from benchmarks.columns import money_rows
from fixdec_core.calls import CALLS
from fixdec_core.context import Context, Settings
from fixdec_core.engine import load_engine
context = Context(Settings(load_engine()))
prices, rates = money_rows({rows})
"""


def money_rows(rows):
    rng = random.Random(rows)
    prices = [f"{rng.randrange(1, 10_000)}.{rng.randrange(100):02}" for _ in range(rows)]
    rates = [f"{rng.randrange(2)}.{rng.randrange(10_000):04}" for _ in range(rows)]
    return prices, rates


def with_decimal(prices, rates):
    return [
        str((Decimal(price) * Decimal(rate)).quantize(CENT, ROUND_HALF_EVEN))
        for price, rate in zip(prices, rates, strict=True)
    ]


def check(name, answer, prices, rates):
    total = sum(map(Decimal, prices))
    if name.endswith("Batch"):
        assert answer == with_decimal(prices, rates)
    elif name == "Sum":
        assert answer == str(total)
    else:
        assert sum(map(Decimal, answer)) == 1_000_000
        for share, weight in zip(answer, prices, strict=True):
            assert abs(Decimal(share) - 1_000_000 * Decimal(weight) / total) < CENT


def prepare(name, rows):
    """One call, unsplit, as the server runs it, and its peak bytes."""
    setup, names = SETUP.format(rows=rows), {}
    exec(setup, names)
    work = eval(f"lambda: {CALLS[name]}", names)
    check(name, work(), names["prices"], names["rates"])
    return work, peak_memory(setup, CALLS[name])


def compare_sizes():
    table = []
    for name in CALLS:
        (work, memory), (more_work, more_memory) = prepare(name, ROWS), prepare(name, 10 * ROWS)
        seconds, more_seconds = best_times([work, more_work])
        growths = more_seconds / seconds, more_memory / memory
        table.append(
            (
                name,
                f"{seconds * 1e3:.1f} ms, {memory / 1e6:.1f} MB",
                f"{more_seconds * 1e3:.1f} ms, {more_memory / 1e6:.1f} MB",
                *(f"{growth:.1f}" for growth in growths),
                "met" if max(growths) <= PROPORTIONAL else "MISSED",
            )
        )
    header = ["Call", f"{ROWS:,} rows", f"{10 * ROWS:,} rows", "Time grows", "Memory grows"]
    print_table("Ten times the rows", [*header, f"At most {PROPORTIONAL}"], table)


if __name__ == "__main__":
    compare_sizes()
