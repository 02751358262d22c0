"""Division of whole numbers: Knuth's long division, and halving for long ones."""

from ..interface import Meter
from . import limbs
from .limbs import BASE, Limbs
from .multiply import multiply

HALVING_LIMBS = 96


def divide(a: Limbs, b: Limbs, meter: Meter) -> tuple[Limbs, Limbs]:
    """Returns the quotient and remainder of a / b, where b is not zero."""
    if limbs.compare(a, b) < 0:
        return [], a
    if len(b) == 1:
        return limbs.divide_by_limb(a, b[0])
    quotient_length = len(a) - len(b) + 1
    if min(quotient_length, len(b)) < HALVING_LIMBS:
        return _long_division(a, b, meter)

    unneeded = len(b) - quotient_length - 1
    if unneeded > 0:
        # The divisor's low limbs can change a quotient this short by one at most.
        quotient, _ = divide(a[unneeded:], b[unneeded:], meter)
        product = multiply(quotient, b, meter)
        if limbs.compare(product, a) > 0:
            quotient, product = limbs.subtract(quotient, [1]), limbs.subtract(product, b)
        return quotient, limbs.subtract(a, product)

    # Long division in two steps, each of which finds half of the quotient.
    half = quotient_length // 2
    high, carried = divide(a[half:], b, meter)
    low, remainder = divide(limbs.normalized(a[:half] + carried), b, meter)
    return limbs.add(limbs.shift_limbs(high, half), low), remainder


def _long_division(a: Limbs, b: Limbs, meter: Meter) -> tuple[Limbs, Limbs]:
    """Follows Algorithm D of The Art of Computer Programming, section 4.3.1."""
    # D1: scale both until the divisor's top limb is at least BASE / 2, so that guesses are close.
    factor = BASE // (b[-1] + 1)
    a, b = limbs.multiply_by_limb(a, factor), limbs.multiply_by_limb(b, factor)

    quotient = []
    remainder = a[len(a) - len(b) + 1 :]
    for limb in reversed(a[: len(a) - len(b) + 1]):
        meter.check_cancelled()
        remainder = limbs.normalized([limb, *remainder])
        # D3: guess from the top limbs. The guess is never too low, and at most 2 too high.
        second, first, *_ = [*remainder[len(b) - 1 :], 0, 0]
        guess = min((first * BASE + second) // b[-1], BASE - 1)
        product = limbs.multiply_by_limb(b, guess)
        # D5, D6: take back what was guessed too high.
        while limbs.compare(product, remainder) > 0:
            guess, product = guess - 1, limbs.subtract(product, b)
        # D4: subtract.
        remainder = limbs.subtract(remainder, product)
        quotient.append(guess)

    # D8: undo the scaling.
    return limbs.normalized(quotient[::-1]), limbs.divide_by_limb(remainder, factor)[0]
