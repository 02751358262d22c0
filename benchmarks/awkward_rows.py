"""Columns that a fast path might stumble on, beside an earlier release on the same rows.

Each version has its own process, and they take turns on each case.
"""

import os
import random
import subprocess
import sys
from decimal import Decimal
from functools import partial
from subprocess import PIPE

from benchmarks.measure import best_time, print_table
from benchmarks.release import RELEASE, released_variables
from fixdec_client import Client
from tests.support import oracle

ROWS = 50_000
TURNS = 12
rng = random.Random(1)


def amount(digits=4, places=2):
    return str(Decimal(f"{rng.randrange(1, 10 ** (digits + places))}e-{places}"))


def exact_quotient():
    divisor = rng.randrange(1, 100)
    return str(Decimal(amount()) * divisor), str(divisor)


def or_bad(bad, good):
    return bad if rng.random() < 0.1 else good


def mixed():
    return amount(places=rng.randrange(5)), amount(2, rng.randrange(5))


def long_amounts():
    return amount(20, 18), amount(20, 18)


# Each has an operation, the request's scale, and a maker of one row's x and y.
CASES = {
    "every row a tie": ("mul", 2, lambda: (amount()[:-1] + rng.choice("13579"), "0.5")),
    "every quotient exact": ("div", 2, exact_quotient),
    "every quotient exact, no scale": ("div", None, exact_quotient),
    "38 digits, product to 18 places": ("mul", 18, long_amounts),
    "38 digits, exact product": ("mul", None, long_amounts),
    "38 digits, exact sum": ("add", None, long_amounts),
    "38 digits, quotient to 18 places": ("div", 18, long_amounts),
    "mixed scales, to cents": ("mul", 2, mixed),
    "mixed scales, exact": ("mul", None, mixed),
    "a tenth not numbers": ("mul", 2, lambda: (or_bad("n/a", amount()), amount())),
    "a tenth divided by zero": ("div", 2, lambda: (amount(), or_bad("0", amount()))),
    "`max(x, 0)`, no scale": ("max", None, lambda: (rng.choice(["", "-"]) + amount(), "0")),
}
FORMULAS = {"add": "x + y", "mul": "x * y", "div": "x / y", "max": "max(x, 0)"}


def expected(operation, x, y, scale):
    if x == "n/a" or (operation == "div" and y == "0"):
        return ""
    if operation == "max":
        return "0" if x.startswith("-") else x
    return oracle.calculate(operation, x, y, scale, "half_even")[0]


def ways(client, operation, x, y, scale):
    options = {"scale": scale, "errors": "collect"}
    yield (
        "EvaluateBatch",
        lambda: client.evaluate_batch(FORMULAS[operation], {"x": x, "y": y}, **options),
    )
    if operation != "max":
        yield "Batch", lambda: client.batch(operation, x, y, **options)


def whole_answer(work):
    answer = work()
    return answer.texts, answer.inexact, answer.errors


def serve_turns():
    """Checks each case, then prints its name and its seconds each time that a line arrives."""
    for name, (operation, scale, make_row) in CASES.items():
        rows = [make_row() for _ in range(ROWS)]
        wanted = [expected(operation, *row, scale) for row in rows]
        for call, work in ways(Client(), operation, *map(list, zip(*rows, strict=True)), scale):
            assert work().texts == wanted, name
            for _ in range(TURNS + 1):
                input()
                seconds = best_time(partial(whole_answer, work), 0.05, runs=1)
                print(f"{call}: {name}\t{seconds}", flush=True)


def start_version(variables):
    command = [sys.executable, "-m", __spec__.name, "turns"]
    environment = {**os.environ, **variables}
    return subprocess.Popen(command, stdin=PIPE, stdout=PIPE, env=environment, text=True)


def take_turn(process):
    print(file=process.stdin, flush=True)
    name, seconds = process.stdout.readline().split("\t")
    return name, float(seconds)


def race(today, release):
    # The first turn overlaps the other version's preparations, so it does not count.
    _, *turns = [(take_turn(today), take_turn(release)) for _ in range(TURNS + 1)]
    (name, now), (_, then) = map(min, zip(*turns, strict=True))
    times = (f"{it / ROWS * 1e9:,.0f}" for it in (now, then))
    return name, *times, f"{then / now:.2f}", "met" if now <= then else "MISSED"


def main():
    count = sum(1 if operation == "max" else 2 for operation, _, _ in CASES.values())
    with start_version(released_variables()) as release, start_version({}) as today:
        table = [race(today, release) for _ in range(count)]
    header = ["Rows", "ns a row", f"At {RELEASE}", "Times faster", "Target: no slower"]
    print_table(f"{ROWS:,} awkward rows, list to list through `Client()`", header, table)


if __name__ == "__main__":
    serve_turns() if sys.argv[1:] == ["turns"] else main()
