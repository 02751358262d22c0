"""Multiplication of whole numbers: the schoolbook way, and Karatsuba's for long ones."""

from ..interface import Meter
from .limbs import BASE, Limbs, add, normalized, shift_limbs, subtract

KARATSUBA_LIMBS = 48


def multiply(a: Limbs, b: Limbs, meter: Meter) -> Limbs:
    if min(len(a), len(b)) < KARATSUBA_LIMBS:
        return _schoolbook(a, b, meter)

    # With a = a1*H + a0 and b = b1*H + b0, three half-size products do the work of four.
    half = max(len(a), len(b)) // 2
    a0, a1 = normalized(a[:half]), a[half:]
    b0, b1 = normalized(b[:half]), b[half:]
    low = multiply(a0, b0, meter)
    high = multiply(a1, b1, meter)
    middle = subtract(multiply(add(a0, a1), add(b0, b1), meter), add(low, high))
    return add(add(low, shift_limbs(middle, half)), shift_limbs(high, 2 * half))


def _schoolbook(a: Limbs, b: Limbs, meter: Meter) -> Limbs:
    longer, shorter = (a, b) if len(a) >= len(b) else (b, a)
    product = [0] * (len(a) + len(b))
    for row, x in enumerate(longer):
        if row % 64 == 0:
            meter.check_cancelled()
        carry = 0
        for place, y in enumerate(shorter, row):
            carry, product[place] = divmod(product[place] + x * y + carry, BASE)
        product[row + len(shorter)] = carry
    return normalized(product)
