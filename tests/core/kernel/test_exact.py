"""The kernel against `decimal`, wherever its algorithms change. Sizes are in limbs."""

import decimal
import random
import re
from decimal import Decimal
from pathlib import Path

import pytest

from fixdec_core.engine.interface import EngineFault, Operation, Rounding

NATURAL = Path(__file__).parents[3] / "core/fixdec_core/engine/kernel/natural"
SETTINGS = {
    name: int(value)
    for header in ("natural.h", "loops/path.h", "thresholds.h")
    for name, value in re.findall(r"#define (\w+) (\d+)", (NATURAL / header).read_text())
}
DIGITS, BASE = SETTINGS["LIMB_DIGITS"], SETTINGS["LIMB_BASE"]
LEAVES = range(SETTINGS["SHORTEST_LEAF"], SETTINGS["LONGEST_LEAF"] + 1, 2)
LENGTHS = sorted({leaf << levels for leaf in LEAVES for levels in range(6, 15)})
EXACT = decimal.Context(decimal.MAX_PREC, decimal.ROUND_DOWN, Emax=decimal.MAX_EMAX)
DIGIT_OF_BYTE = bytes(ord("0") + byte % 10 for byte in range(256))


def around(*sizes):
    return sorted({size + step for size in sizes for step in (-1, 0, 1)})


def scattered(limbs):
    rng = random.Random(limbs)
    return "7" + rng.randbytes(DIGITS * limbs - 1).translate(DIGIT_OF_BYTE).decode()


def nines(limbs):
    return "9" * (DIGITS * limbs)


def hollow(limbs):
    """The smallest top limb, then a long run of zeros."""
    return "1" + "1".zfill(DIGITS * (limbs - 1)) if limbs > 1 else "1"


def halves(limbs):
    return "9" * (DIGITS * limbs // 2) + "1".zfill(DIGITS * limbs - DIGITS * limbs // 2)


SHAPES = (scattered, nines, hollow, halves)


def check(arithmetic, operation, a, b, *expected, scale=None):
    found = arithmetic.calculate(operation, a, b, scale, Rounding.DOWN, False)
    # Compared outside the assertion, which would take minutes to show how long texts differ.
    same = all(text == f"{value:f}" for text, value in zip(found, expected, strict=False))
    assert same, f"{operation.name} of {a[:12]}… ({len(a)} digits) and {b[:12]}… ({len(b)} digits)"


def check_product(arithmetic, a, b):
    check(arithmetic, Operation.MUL, a, b, EXACT.multiply(Decimal(a), Decimal(b)))


def check_products(arithmetic, a_limbs, b_limbs, shapes=SHAPES):
    for shape in shapes:
        check_product(arithmetic, shape(a_limbs), shape(b_limbs))
    check_product(arithmetic, halves(a_limbs), scattered(b_limbs))


def check_quotient(arithmetic, quotient, divisor):
    """With remainders of 0, 1 and the divisor less one."""
    q, b = Decimal(quotient), Decimal(divisor)
    product = EXACT.multiply(q, b)
    for rest in {Decimal(0), Decimal(int(b > 1)), EXACT.subtract(b, 1)}:
        check(arithmetic, Operation.DIV_MOD, str(EXACT.add(product, rest)), divisor, q, rest)


def check_quotients(arithmetic, quotient_limbs, divisor_limbs, shapes=SHAPES):
    for shape in shapes:
        check_quotient(arithmetic, shape(quotient_limbs), shape(divisor_limbs))
        check_quotient(arithmetic, scattered(quotient_limbs), shape(divisor_limbs))


def test_text_of_every_length_with_the_point_anywhere(arithmetic):
    digits = scattered(40)
    for length in range(2, len(digits)):
        for point in range(1, length, 7):
            text = f"{digits[:point]}.{digits[point:length]}"
            assert arithmetic.write(arithmetic.read(text), False) == text


@pytest.mark.parametrize("stray", ["/", ":", "\0", " ", "\x7f", "°", "٣"])
def test_a_stray_character_is_found_anywhere(arithmetic, stray):
    for place in range(1, 200):
        with pytest.raises(EngineFault):
            arithmetic.read("5" * place + stray + "5" * (200 - place))


def test_carries_and_borrows_run_any_distance(arithmetic):
    for a_limbs in range(1, 35):
        for b_limbs in range(1, a_limbs + 1):
            for a in (shape(a_limbs) for shape in SHAPES):
                for b in (shape(b_limbs) for shape in SHAPES):
                    x, y = Decimal(a), Decimal(b)
                    check(arithmetic, Operation.ADD, a, b, EXACT.add(x, y))
                    check(arithmetic, Operation.SUB, a, b, EXACT.subtract(x, y))


@pytest.mark.parametrize("limbs", around(8, 16, 1000))
def test_shifts_by_part_of_a_limb(arithmetic, limbs):
    for shape in SHAPES:
        for places in range(1, DIGITS + 1):
            a = f"{shape(limbs)}e-{places}"
            whole = Decimal(a).to_integral_value(context=EXACT)
            check(arithmetic, Operation.ROUND, a, "", whole, scale=0)
            check(
                arithmetic,
                Operation.ADD,
                shape(limbs),
                a,
                EXACT.add(Decimal(shape(limbs)), Decimal(a)),
            )
        for factor in (2, 3, 512, 1953125, BASE // 2, BASE - 1):
            check_product(arithmetic, shape(limbs), str(factor))
            check_quotient(arithmetic, shape(limbs), str(factor))


def test_every_short_product(arithmetic):
    for a_limbs in range(1, SETTINGS["SCALAR_PRODUCTS"] + 2):
        for b_limbs in range(1, min(a_limbs, 40) + 1):
            check_products(arithmetic, a_limbs, b_limbs)


@pytest.mark.parametrize("short", [2, 17, 18, *around(SETTINGS["TRANSFORM_LIMBS"]), 1000])
def test_products_in_pieces(arithmetic, short):
    piece, ratio = SETTINGS["SCHOOLBOOK_LIMBS"], SETTINGS["LOPSIDED_RATIO"]
    for long in around(short, piece, 2 * piece, ratio * short, 2 * ratio * short, 30 * short):
        check_products(arithmetic, long, short)


@pytest.mark.parametrize("length", LENGTHS)
def test_products_at_each_transform_length(arithmetic, length):
    half = length // 2
    if length > 20_000:
        check_product(arithmetic, nines(half), nines(half))
        check_product(arithmetic, scattered(half + 1), scattered(half))
    else:
        for a_limbs, b_limbs in (
            (half, half - 1),
            (half, half),
            (half + 1, half - 1),
            (half + 1, half),
        ):
            check_products(arithmetic, a_limbs, b_limbs, (scattered, nines))


def test_every_short_division(arithmetic):
    most = SETTINGS["KNUTH_LIMBS"] + 4
    for divisor_limbs in range(1, most):
        for quotient_limbs in range(1, most - divisor_limbs + 1):
            check_quotients(arithmetic, quotient_limbs, divisor_limbs)


@pytest.mark.parametrize("limbs", [3, 4, 9, SETTINGS["KNUTH_LIMBS"] - 2])
@pytest.mark.parametrize("top", [BASE // 2, BASE - 1])
@pytest.mark.parametrize("guess", [1, 2, BASE // 2, BASE - 1])
def test_knuths_add_back_step(arithmetic, limbs, top, guess):
    # The divisor is normalised and its second limb is zero, so step D3 lets the guess stand.
    # Only the lowest limb makes it one too large.
    leading = top * BASE ** (limbs - 1)
    for dividend in (guess * leading, guess * leading * BASE + 5):
        a, b = Decimal(dividend), Decimal(leading + 1)
        check(arithmetic, Operation.DIV_MOD, str(a), str(b), *EXACT.divmod(a, b))


@pytest.mark.parametrize(
    "divisor_limbs", [2, 3, *around(SETTINGS["STEP_LIMBS"], SETTINGS["REUSED_TRANSFORM_LIMBS"])]
)
def test_quotients_of_every_length(arithmetic, divisor_limbs):
    for quotient_limbs in range(1, 4 * max(divisor_limbs, SETTINGS["STEP_LIMBS"])):
        check_quotients(arithmetic, quotient_limbs, divisor_limbs, [SHAPES[quotient_limbs % 4]])


def test_short_quotients_of_a_long_divisor(arithmetic):
    reused, ratio = SETTINGS["REUSED_TRANSFORM_LIMBS"], 2 * SETTINGS["LOPSIDED_RATIO"] + 1
    for quotient_limbs in (2, *around(reused - 1, reused + 8)):
        check_quotients(arithmetic, quotient_limbs, ratio * (reused + 8))


@pytest.mark.parametrize("length", [length for length in LENGTHS if length < 20_000])
def test_quotients_at_each_transform_length(arithmetic, length):
    # The product with the divisor wraps round at two limbs more than its length.
    for divisor_limbs, shape in zip(around(length - 2), (hollow, nines, scattered), strict=True):
        check_quotients(arithmetic, length // 2, divisor_limbs, [shape])
    # With one step, the reciprocal's last product needs six limbs more than the quotient, and the
    # guess needs four more than twice it.
    for quotient_limbs in around(length - 7, length // 2 - 3) if length < 4000 else ():
        check_quotient(arithmetic, scattered(quotient_limbs), halves(4 * length))


@pytest.mark.parametrize("divisor_limbs", [20, 638, 3000])
def test_dividends_of_each_shape(arithmetic, divisor_limbs):
    # Nines carry all the way round when a dividend is wrapped to the transform's length.
    for a in (shape(2 * divisor_limbs) for shape in SHAPES):
        for b in (shape(divisor_limbs) for shape in SHAPES):
            check(arithmetic, Operation.DIV_MOD, a, b, *EXACT.divmod(Decimal(a), Decimal(b)))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_long_reciprocal(arithmetic, shape):
    x = shape(10_000)
    places = 3 * len(x)
    expected = EXACT.divide_int(Decimal(f"1e{places}"), Decimal(x))
    check(arithmetic, Operation.DIV, f"1e{places}", x, expected, scale=0)
