"""Makes rows that sit on a rounding boundary or just beside it, and works them with `decimal`.

A family's formula gets a last term z, chosen for each row so that the sum lands where it should.
"""

import decimal
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from tests.support.oracle import MODES

# Rounding to 05UP first keeps an inexact value off every boundary of fewer digits.
EXACT = decimal.Context(prec=400, rounding=decimal.ROUND_05UP)
# An irrational value is at least 10^-46 from its boundary, far more than these digits lose.
CLOSE = decimal.Context(prec=90)
EDGES = [2**31, 2**32, 10**9, 10**18, 2**63, 2**64, 10**19, 10**36, 2**127, 2**128]


def written(coefficient, scale):
    return format(Decimal(coefficient).scaleb(-scale, EXACT), "f")


def amounts(random, count):
    """Returns columns x and y: everyday ones, or with x, y or their product at an edge."""
    kind = random.choice(["small", "small", "everyday", "everyday", "operand", "product"])
    edge, most = random.choice(EDGES), {"small": 40, "everyday": 10**6}.get(kind, 10**4)
    scales = [random.choice([0, 2, 2, 4, 9, 18] if most == 10**4 else [0, 1, 2, 4]) for _ in "xy"]
    mixed = random.random() < 0.25
    rows = []
    for _ in range(count):
        x, y = random.randint(-most, most), random.randint(-most, most)
        if kind in ("operand", "product"):
            x = edge // (y or 1 if kind == "product" else random.choice([1, -1])) + x % 5 - 2
        if mixed:
            scales = [random.randint(0, 4), random.randint(0, 4)]
        rows.append((written(x, scales[0]), written(y, scales[1])))
    return rows


def loans(random, count):
    """Returns a rate x, from a billionth to 30%, and a count of periods y."""
    scale = random.choice([2, 4, 4, 9])
    most = random.choice([3, 40, 360])
    return [
        (written(random.randint(1, 3 * 10 ** (scale - 1)), scale), str(random.randint(1, most)))
        for _ in range(count)
    ]


def positives(random, count):
    """Returns an x of any length, which may be very near 1, and a y from -9 to 9."""
    digits = random.choice([3, 8, 18, 37])
    scale, base = random.choice([(2, 0), (digits, 0), (digits + 3, 10 ** (digits + 3))])
    return [
        (
            written(
                base + random.choice([1, -1] if base else [1]) * random.randint(1, 10**digits),
                scale,
            ),
            written(random.randint(-9000, 9000), 3),
        )
        for _ in range(count)
    ]


def long_rates(random, count):
    """Returns a rate x with 18 places, and a flow y."""
    return [
        (written(random.randint(1, 10**17), 18), written(random.randint(-(10**6), 10**6), 2))
        for _ in range(count)
    ]


class Family(NamedTuple):
    formula: str
    # This gives the value plus z. If that is rational it divides only once, last of all.
    value: Callable
    operands: Callable = amounts
    context: decimal.Context = EXACT


def _payment(x, y, z):
    growth, base = (12 + x) ** y, 12**y
    return (250_000 * x * growth + z * 12 * (growth - base)) / (12 * (growth - base))


def _present_value(x, y, z):
    growth = (1 + x) ** 60
    return (y * (growth - 1) + z * x * growth) / (x * growth)


RATIONAL = [
    Family("x * y", lambda x, y, z: x * y + z),
    Family("x - y", lambda x, y, z: x - y + z),
    Family("x / y", lambda x, y, z: (x + z * y) / y),
    Family("x * y * (1 + 19%)", lambda x, y, z: x * y * Decimal("1.19") + z),
    Family("x / 12 - y / 7", lambda x, y, z: (7 * x - 12 * y + 84 * z) / 84),
    Family("max(abs(x), -y) / 8", lambda x, y, z: max(abs(x), -y) / 8 + z),
    Family(
        "if(y = 0, x, x < y, x / y, y)",
        lambda x, y, z: (x + z * y) / y if y and x < y else (y or x) + z,
    ),
    Family("floor(x / y) * y", lambda x, y, z: (x / y).to_integral(decimal.ROUND_FLOOR) * y + z),
    Family("mod(x, y) + x^2", lambda x, y, z: x % y + x * x + z),
]
_LONG = decimal.Context(prec=6000, rounding=decimal.ROUND_05UP)
BOUNDED = [
    Family("(1 + x / 10)^y", lambda x, y, z: (1 + x / 10) ** y + z, loans, _LONG),
    Family("-pmt(x / 12, y, 250000)", _payment, loans, _LONG),
    Family(f"npv(x{', y' * 60})", _present_value, long_rates, _LONG),
    Family("sqrt(x) * y", lambda x, y, z: x.sqrt() * y + z, positives, CLOSE),
    Family("exp(y) / x", lambda x, y, z: y.exp() / x + z, positives, CLOSE),
    Family("ln(x) * y", lambda x, y, z: x.ln() * y + z, positives, CLOSE),
    Family("x^(y / 10)", lambda x, y, z: x ** (y / 10) + z, positives, CLOSE),
    Family("log10(x) - y", lambda x, y, z: x.log10() - y + z, positives, CLOSE),
]


def mode_of(mode, value):
    if mode in ("half_ceiling", "half_floor"):
        mode = "half_up" if (value > 0) == (mode == "half_ceiling") else "half_down"
    return "ROUND_DOWN" if mode == "unnecessary" else f"ROUND_{mode.upper()}"


def make_batch(random, family, count):
    """Returns columns x, y and z, a scale, a mode, and each row's text, flag and fault's name."""
    scale, mode = random.choice([-1, 0, 2, 2, 2, 4, 9, 18]), random.choice(MODES)
    further = random.choice([1, 2, 4, 9, 20] if family.context is EXACT else [4, 15, 22, 25, 28])
    unit, step = Decimal(1).scaleb(-scale), Decimal(1).scaleb(-scale - further)
    moves_all = random.random() < 0.8
    rows, expected = [], []
    with decimal.localcontext(family.context):
        for x, y in family.operands(random, count):
            z, exact_x, exact_y = Decimal(0), Decimal(x), Decimal(y)
            try:
                value = family.value(exact_x, exact_y, z)
                if moves_all:
                    boundary = value.quantize(unit) + random.choice([0, unit / 2])
                    z = (boundary - value).quantize(step) + random.choice([0, 0, step, -step])
                    value = family.value(exact_x, exact_y, z)
            except (decimal.DivisionByZero, decimal.InvalidOperation):
                assert not exact_y
                expected.append(("", False, "DIVISION_BY_ZERO"))
            else:
                result = value.quantize(unit, mode_of(mode, value))
                if mode == "unnecessary" and result != value:
                    expected.append(("", False, "ROUNDING_NECESSARY"))
                else:
                    expected.append((format(result or abs(result), "f"), result != value, None))
            rows.append((x, y, format(z, "f")))
    return dict(zip("xyz", map(list, zip(*rows, strict=True)), strict=True)), scale, mode, expected
