"""Both engines against `fractions`."""

import random
import re
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixdec_core.engine.interface import EngineFault, Operation, Rounding
from fixdec_core.engine.reference.divide import HALVING_LIMBS
from fixdec_core.engine.reference.limbs import LIMB_DIGITS
from fixdec_core.engine.reference.multiply import KARATSUBA_LIMBS
from tests.support import oracle
from tests.support.operands import digit_strings, junk, modes, operands, operations, scales

GRAMMAR = re.compile(r"\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*", re.ASCII)


@pytest.fixture(scope="session")
def arithmetic(engine):
    return engine.arithmetic(10**7, 3 * 10**7, None)


def check(arithmetic, operation, a, b, scale=None, mode="down", trim=False):
    try:
        expected = oracle.calculate(operation, a, b, scale, mode, trim)
    except oracle.Refused as refusal:
        expected = str(refusal)
    kind = Operation[operation.upper().replace("DIVMOD", "DIV_MOD")]
    try:
        found = arithmetic.calculate(kind, a, b, scale, Rounding[mode.upper()], trim)
    except EngineFault as fault:
        found = fault.code.name
    assert found == expected


@settings(max_examples=1500)
@given(operations, operands, operands, scales, modes, st.booleans())
def test_operations(arithmetic, operation, a, b, scale, mode, trim):
    check(arithmetic, operation, a, b, scale, mode, trim)


@pytest.mark.parametrize("mode", oracle.MODES)
def test_ties_and_their_neighbours(arithmetic, mode):
    for zeros in (0, 7, 8, 9, 17, 18, 19, 40):
        for kept in ("0", "1", "2", "9" * 9, "9" * 18, "9" * 36):
            for tail in ("5" + "0" * zeros, "5" + "0" * zeros + "1", "4" + "9" * zeros):
                for sign in "+-":
                    tie = f"{sign}{kept}.{tail}"
                    check(arithmetic, "round", tie, "0", 0, mode)
                    for divisor in ("3", "-" + "7" * 30):
                        dividend = oracle.calculate("mul", tie, divisor, None, mode)[0]
                        check(arithmetic, "divmod", dividend, divisor, 0, mode)


@given(operands, st.sampled_from([2, 5]), st.integers(0, 200), digit_strings, st.integers(-30, 30))
def test_quotients_that_end_are_exact(arithmetic, a, prime, power, common, exponent):
    dividend = oracle.calculate("mul", a, common, None, "down")[0]
    check(arithmetic, "div", dividend, f"{prime**power * int(common)}e{exponent}")


@pytest.mark.parametrize("limb_digits", [9, 18])
def test_a_guessed_quotient_limb_is_taken_back(arithmetic, limb_digits):
    # The top limbs divide exactly, and the divisor's last limb makes that guess one too high.
    base = 10**limb_digits
    for limbs in (3, 4, 7):
        for top in (1, base // 2, base - 1):
            for guess in (2, base // 2, base - 1):
                leading = top * base ** (limbs - 1)
                check(arithmetic, "divmod", str(guess * leading), str(leading + 1))
                check(arithmetic, "divmod", str(guess * leading * base**2), str(leading + base - 1))


@pytest.mark.parametrize("limbs", [KARATSUBA_LIMBS, HALVING_LIMBS, 3 * HALVING_LIMBS])
def test_around_the_reference_thresholds(arithmetic, limbs):
    rng = random.Random(limbs)
    for length in (LIMB_DIGITS * (limbs - 1), LIMB_DIGITS * limbs, LIMB_DIGITS * limbs + 1):
        shapes = ["9" * length, "1" + "0" * (length - 2) + "1"]
        shapes.append("7" + "".join(rng.choices("0123456789", k=length - 1)))
        for a in shapes:
            for b in (rng.choice(shapes), rng.choice(shapes) * 3):
                check(arithmetic, "mul", a, b)
                product = oracle.value(a) * oracle.value(b)
                for dividend in (product, product - 1):
                    check(arithmetic, "divmod", oracle.written(dividend, 0), a)
                    check(arithmetic, "divmod", oracle.written(dividend, 0), b)


@settings(max_examples=400)
@given(operands, operands, st.integers(0, 30))
def test_compare(arithmetic, a, b, zeros):
    x = oracle.value(a)
    scale = oracle.scale_of(a) + zeros
    hair = oracle.value(f"1e-{scale}")
    for other in (b, *(oracle.written(near, scale) for near in (x - hair, x, x + hair))):
        y = oracle.value(other)
        assert arithmetic.compare(arithmetic.read(a), arithmetic.read(other)) == (x > y) - (x < y)
        assert arithmetic.compare(arithmetic.read(other), arithmetic.read(a)) == (x < y) - (x > y)


@given(operands, st.integers(-50, 50))
def test_a_number_describes_itself_and_shifts(arithmetic, text, places):
    number, exact, scale = arithmetic.read(text), oracle.value(text), oracle.scale_of(text)
    assert number.sign == (exact > 0) - (exact < 0)
    assert number.scale == scale
    assert number.magnitude == (Decimal(text).adjusted() + 1 if exact else 0)
    assert number.digits == (sum(map(str.isdigit, oracle.written(exact, scale))) if exact else 1)
    shifted = arithmetic.write(arithmetic.shift(number, places), False)
    assert oracle.value(shifted) == exact * oracle.value(f"1e{places}")


@settings(max_examples=1000)
@given(junk)
def test_the_grammar(arithmetic, text):
    try:
        arithmetic.read(text)
        valid = True
    except EngineFault as fault:
        valid = fault.code.name != "INVALID_NUMBER"
    assert valid == bool(GRAMMAR.fullmatch(text))
