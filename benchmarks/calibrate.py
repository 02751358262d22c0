"""Builds the kernel with other values of each threshold, and times the sizes that it governs.

python -m benchmarks.calibrate [THRESHOLD ...]

CC chooses the compiler, and FIXDEC_SIMD=portable the path.
"""

import argparse
import ctypes
import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from .measure import print_table

HERE = Path(__file__).parent
KERNEL = HERE.parent / "core/fixdec_core/engine/kernel"
ROUNDS = 15

# Whether to divide, and the operands' lengths in limbs.
Case = tuple[bool, int, int]


def products(*lengths: int, ratios: tuple[int, ...] = (1,)) -> list[Case]:
    return [(False, ratio * length, length) for length in lengths for ratio in ratios]


def divisions(*lengths: int, ratios: tuple[int, ...] = (2,)) -> list[Case]:
    return [(True, ratio * length, length) for length in lengths for ratio in ratios]


THRESHOLDS: dict[str, tuple[list[int], list[Case]]] = {
    "SCALAR_PRODUCTS": ([16, 32, 64, 128, 256], products(2, 3, 4, 6, 8, 12, ratios=(1, 2, 4))),
    "TRANSFORM_LIMBS": ([160, 192, 224, 256, 320], products(*range(100, 400, 30), ratios=(1, 3))),
    "LOPSIDED_RATIO": ([2, 3, 4, 8, 16], products(500, 9000, ratios=(2, 3, 5, 7, 12, 30))),
    "REUSED_TRANSFORM_LIMBS": ([96, 128, 160, 192, 256], divisions(*range(150, 1200, 100))),
    "CACHED_LIMBS": ([2048, 4096, 8192, 32768], products(3000, 11_000, 40_000, 110_000)),
    "KNUTH_LIMBS": ([16, 24, 32, 48, 64], divisions(6, 10, 15, 22, 30, 45, 110, ratios=(2, 3))),
    "STEP_LIMBS": ([8, 16, 32, 64, 128], divisions(2, 8, 30, ratios=(10, 50, 500))),
}


def build(folder: str, name: str, value: int) -> Callable[..., float]:
    library = f"{folder}/{name}{value}.so"
    flags = ["-O3", "-std=c11", "-DNDEBUG", "-fPIC", "-shared", f"-I{KERNEL}", f"-D{name}={value}"]
    sources = [HERE / "calibrate.c", *KERNEL.glob("natural/**/*.c")]
    compiler = os.environ.get("CC", "cc")
    subprocess.run([compiler, *flags, "-fvisibility=hidden", *sources, "-o", library], check=True)
    timer = ctypes.CDLL(library).time_operation
    timer.argtypes = [ctypes.c_bool, ctypes.c_size_t, ctypes.c_size_t]
    timer.restype = ctypes.c_double
    return timer


def calibrate(name: str, folder: str) -> None:
    candidates, cases = THRESHOLDS[name]
    header = (KERNEL / "natural/thresholds.h").read_text()
    current = int(re.findall(rf"#define {name} (\d+)", header)[0])
    timers = {value: build(folder, name, value) for value in sorted({current, *candidates})}

    slowdowns: dict[int, list[float]] = {value: [] for value in timers}
    for case in cases:
        # Taking turns spreads a noisy moment over all the values.
        rounds = [[timer(*case) for timer in timers.values()] for _ in range(ROUNDS)]
        seconds = list(map(min, zip(*rounds, strict=True)))
        if min(seconds) < 0:
            sys.exit(f"{case} failed")
        for value, taken in zip(timers, seconds, strict=True):
            slowdowns[value].append(taken / min(seconds))
    rows = [
        [
            f"{value}{' (in use)' * (value == current)}",
            f"{geometric_mean(each):.2f}",
            f"{max(each):.2f}",
        ]
        for value, each in slowdowns.items()
    ]
    print_table(f"{name}: time over the best at each size", ["Value", "Mean", "Worst"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="THRESHOLD", help=", ".join(THRESHOLDS))
    names = parser.parse_args().names or list(THRESHOLDS)
    for unknown in set(names) - set(THRESHOLDS):
        parser.error(f"{unknown} is not a threshold")
    with TemporaryDirectory() as folder:
        for name in names:
            calibrate(name, folder)


if __name__ == "__main__":
    main()
