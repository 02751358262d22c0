"""`fixdec csv` beside a hand-written `csv` and `decimal` script: whole processes, file to file."""

import argparse
import hashlib
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from .measure import print_table

TIME_TARGET = 1
MEMORY_TARGET = 200e6
# The allocator's noise is all that may grow with the rows.
GROWTH_TARGET = 1.1
REPEATS = 10

FIXDEC = str(Path(sys.executable).with_name("fixdec"))
FORMULA = "total = qty * price * (1 + vat)"
HEADER = "id,item,qty,price,vat"
SCRIPT = """
import csv, sys
from decimal import Decimal

cent = Decimal("0.01")
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as target:
    reader, writer = csv.reader(source), csv.writer(target, lineterminator="\\n")
    writer.writerow([*next(reader), "total"])
    for row in reader:
        row.append((Decimal(row[2]) * Decimal(row[3]) * (1 + Decimal(row[4]))).quantize(cent))
        writer.writerow(row)
"""


class Run(NamedTuple):
    seconds: float
    peak_bytes: int


def write_orders(path: Path, rows: int, repeats: int = 1) -> None:
    with path.open("w") as file:
        file.write(f"{HEADER}\n")
        for _ in range(repeats):
            dice = random.Random(1)
            for row in range(rows):
                euros, cents = divmod(dice.randrange(1, 100_000), 100)
                vat = dice.choice(("0.19", "0.07", "0.2"))
                file.write(
                    f"{row},item {row % 997},{dice.randint(1, 99)},{euros}.{cents:02},{vat}\n"
                )


def run(*command: str | Path) -> Run:
    """Runs a command. Its peak is at least this process's own, so no table is held here."""
    environment = {name: value for name, value in os.environ.items() if name != "FIXDEC_SERVER"}
    start = perf_counter()
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as process:
        complaints = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert not status, complaints
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(perf_counter() - start, usage.ru_maxrss * unit)


def digest(path: Path, repeats: int = 1) -> str:
    """Returns the checksum that the table would have if its rows were repeated."""
    checksum = hashlib.sha256()
    with path.open("rb") as file:
        header = file.readline()
        checksum.update(header)
        for _ in range(repeats):
            file.seek(len(header))
            while chunk := file.read(1 << 20):
                checksum.update(chunk)
    return checksum.hexdigest()


def verdict(met: bool) -> str:
    return "met" if met else "missed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder:
        orders, ours, theirs = (Path(folder, name) for name in ("orders", "ours", "theirs"))
        command = (FIXDEC, "csv", orders, FORMULA, "--scale", "2", "-o", ours)
        write_orders(orders, rows)
        rounds = [
            (run(*command), run(sys.executable, "-c", SCRIPT, orders, theirs)) for _ in range(3)
        ]
        assert digest(ours) == digest(theirs), "the tables differ"
        write_orders(orders, rows, REPEATS)
        long = run(*command)
        assert digest(ours) == digest(theirs, REPEATS), "the long tables differ"

    fixdec, script = (min(runs) for runs in zip(*rounds, strict=True))
    ratio, growth = fixdec.seconds / script.seconds, long.peak_bytes / fixdec.peak_bytes
    print_table(
        f"`fixdec csv`, `{FORMULA}` to cents",
        ["Measure", "fixdec", "Compared with", "Ratio", "Target", ""],
        [
            [
                f"Time, {rows:,} rows",
                f"{fixdec.seconds:.2f} s",
                f"the script, {script.seconds:.2f} s",
                f"{ratio:.2f}",
                f"at most {TIME_TARGET}",
                verdict(ratio <= TIME_TARGET),
            ],
            [
                f"Peak memory, {rows:,} rows",
                f"{fixdec.peak_bytes / 1e6:.0f} MB",
                "",
                "",
                f"under {MEMORY_TARGET / 1e6:.0f} MB",
                verdict(fixdec.peak_bytes < MEMORY_TARGET),
            ],
            [
                f"Peak memory, {REPEATS * rows:,} rows",
                f"{long.peak_bytes / 1e6:.0f} MB",
                f"fixdec on {rows:,} rows",
                f"{growth:.2f}",
                f"at most {GROWTH_TARGET}",
                verdict(growth <= GROWTH_TARGET),
            ],
        ],
    )


if __name__ == "__main__":
    main()
