"""Columns that a fast path might stumble on, beside the first release on the same rows.

Each version runs in a process of its own, and they take turns. The release is built from git.
"""

import json
import os
import random
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import best_time, print_table
from fixdec_client import Client
from tests.support import oracle

RELEASE = "ddf2d96"
ROWS = 50_000
TURNS = 3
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


def measure():
    """Prints the seconds that each case takes here, with all of its answer made into objects."""
    seconds = {}
    for name, (operation, scale, make_row) in CASES.items():
        rows = [make_row() for _ in range(ROWS)]
        wanted = [expected(operation, *row, scale) for row in rows]
        for call, work in ways(Client(), operation, *map(list, zip(*rows, strict=True)), scale):

            def whole_answer(work=work):
                answer = work()
                return answer.texts, answer.inexact, answer.errors

            assert whole_answer()[0] == wanted, name
            seconds[f"{call}: {name}"] = best_time(whole_answer, 0.2)
    print(json.dumps(seconds))


def build_release(folder):
    """Returns the variables under which Python imports the release, with its kernel."""
    archive = subprocess.run(["git", "archive", RELEASE], check=True, stdout=subprocess.PIPE)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    installed = Path(folder, "installed")
    pip = [sys.executable, "-m", "pip", "install", "-q", "--disable-pip-version-check", "--no-deps"]
    subprocess.run([*pip, "--target", installed, folder], check=True)
    return {"PYTHONPATH": str(installed), "FIXDEC_ENGINE": "kernel"}


def measured_under(variables):
    command = [sys.executable, "-m", __spec__.name, "measure"]
    return json.loads(subprocess.check_output(command, env={**os.environ, **variables}))


def main():
    with TemporaryDirectory() as folder:
        release = build_release(folder)
        turns = [(measured_under({}), measured_under(release)) for _ in range(TURNS)]
    table = []
    for name in turns[0][0]:
        now, then = (min(turn[side][name] for turn in turns) for side in (0, 1))
        times = (f"{it / ROWS * 1e9:,.0f}" for it in (now, then))
        table.append((name, *times, f"{then / now:.2f}", "met" if now <= then else "MISSED"))
    header = ["Rows", "ns a row", f"At {RELEASE}", "Times faster", "Target: no slower"]
    print_table(f"{ROWS:,} awkward rows, list to list through `Client()`", header, table)


if __name__ == "__main__":
    measure() if sys.argv[1:] == ["measure"] else main()
