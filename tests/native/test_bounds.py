"""The 128-bit bounds hold the true value, to the last bit, and are no wider than they should be."""

import operator
from collections import Counter
from fractions import Fraction
from itertools import product

import mpmath
import pytest

from tests.native.building import HERE, KERNEL, SANITIZED, build, run
from tests.support.tools import require

SOURCES = [
    HERE / "bounds.c",
    *(KERNEL / name for name in ("bounds/bounds.c", "bounds/elementary.c", "decimal/number.c")),
    *sorted(KERNEL.glob("natural/**/*.c")),
]
ROUNDS = 2000
# Each is monotonic in each operand, so its extremes are at the operands' ends.
ORACLES = {
    "pi": lambda: +mpmath.pi,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "quotient": lambda x, y: mpmath.fdiv(*(x / y).as_integer_ratio()),
    "add": operator.add,
    "eleventh": lambda x: x**11,
    "sqrt": mpmath.sqrt,
    "ln": mpmath.ln,
    "exp": mpmath.exp,
}


def ends_of(fields):
    """Returns the pairs of ends that a line's mantissas and exponents stand for."""
    pairs = zip(fields[::2], fields[1::2], strict=True)
    ends = [mpmath.ldexp(int(mantissa, 16), int(exponent) - 127) for mantissa, exponent in pairs]
    return [sorted(pair) for pair in zip(ends[::2], ends[1::2], strict=True)]


@pytest.mark.parametrize(
    ("compiler", "flags", "runner"),
    [("gcc", SANITIZED, []), ("aarch64-linux-gnu-gcc", ["-O3", "-static"], ["qemu-aarch64"])],
    ids=["sanitized", "aarch64"],
)
def test_bounds_hold_the_true_value(tmp_path, compiler, flags, runner):
    for tool in runner:
        require(tool)
    driver = build(tmp_path / "bounds", compiler, SOURCES, flags, ["-lm"])
    seen = Counter()
    with mpmath.workprec(1500):
        for line in run(*runner, driver, str(ROUNDS)).splitlines():
            head, *decimals = line.split(" | ")
            name, *fields = head.split()
            (low, high), *operands = ends_of(fields)
            operands += [[Fraction(text)] for text in decimals]
            values = [ORACLES[name](*corner) for corner in product(*operands)]
            assert low <= min(values) and max(values) <= high, line
            # Sums and logarithms may cancel, so their error is a share of something larger.
            larger = {"add": [ends[0] for ends in operands], "ln": [1]}.get(name, [])
            size = max(map(abs, [low, *larger]))
            assert high - low < mpmath.ldexp(size, -88), line
            seen[name] += 1
    assert seen.pop("pi") == 1 and len(seen) == 8 and min(seen.values()) > ROUNDS / 2, seen
