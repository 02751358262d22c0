"""Whole numbers as lists of decimal limbs: reading, writing, adding, subtracting, shifting."""

from itertools import zip_longest

LIMB_DIGITS = 18
BASE: int = 10**LIMB_DIGITS

# Least significant limb first, each from 0 to BASE - 1, and no zero limb on top. Zero is [].
Limbs = list[int]


def normalized(limbs: Limbs) -> Limbs:
    while limbs and limbs[-1] == 0:
        limbs.pop()
    return limbs


def from_digits(digits: str) -> Limbs:
    ends = range(len(digits), 0, -LIMB_DIGITS)
    return normalized([int(digits[max(0, end - LIMB_DIGITS) : end]) for end in ends])


def to_digits(limbs: Limbs) -> str:
    """Writes the digits without leading zeros, so zero is the empty string."""
    return "".join(str(limb).zfill(LIMB_DIGITS) for limb in reversed(limbs)).lstrip("0")


def digit_count(limbs: Limbs) -> int:
    return (len(limbs) - 1) * LIMB_DIGITS + len(str(limbs[-1])) if limbs else 0


def compare(a: Limbs, b: Limbs) -> int:
    x, y = (len(a), a[::-1]), (len(b), b[::-1])
    return (x > y) - (x < y)


def add(a: Limbs, b: Limbs) -> Limbs:
    total, carry = [], 0
    for x, y in zip_longest(a, b, fillvalue=0):
        carry, limb = divmod(x + y + carry, BASE)
        total.append(limb)
    return normalized([*total, carry])


def subtract(a: Limbs, b: Limbs) -> Limbs:
    """Returns a - b, where a >= b."""
    difference, carry = [], 0
    for x, y in zip_longest(a, b, fillvalue=0):
        carry, limb = divmod(x - y + carry, BASE)
        difference.append(limb)
    return normalized(difference)


def multiply_by_limb(a: Limbs, factor: int) -> Limbs:
    product, carry = [], 0
    for x in a:
        carry, limb = divmod(x * factor + carry, BASE)
        product.append(limb)
    return normalized([*product, carry])


def divide_by_limb(a: Limbs, divisor: int) -> tuple[Limbs, Limbs]:
    quotient, remainder = [], 0
    for x in reversed(a):
        limb, remainder = divmod(remainder * BASE + x, divisor)
        quotient.append(limb)
    return normalized(quotient[::-1]), normalized([remainder])


def shift_limbs(a: Limbs, count: int) -> Limbs:
    """Returns a * BASE^count."""
    return [0] * count + a if a else []


def append_zeros(a: Limbs, count: int) -> Limbs:
    """Returns a * 10^count."""
    whole_limbs, digits = divmod(count, LIMB_DIGITS)
    return shift_limbs(multiply_by_limb(a, 10**digits), whole_limbs)
