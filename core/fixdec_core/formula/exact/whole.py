"""Whole numbers on the engine: common divisors, powers and factorials."""

from collections.abc import Callable
from typing import TypeVar

from ...engine.interface import Number
from .workspace import DIV, DIV_MOD, DOWN, Workspace

# Euclid's algorithm is run to its end once the numbers are this short.
_SHORT_DIGITS = 18
_FACTORS_IN_A_LEAF = 32
_T = TypeVar("_T")


def common_divisor(work: Workspace, a: Number, b: Number, gcd_steps: int) -> Number:
    """Returns the greatest common divisor, or 1 if it takes over `gcd_steps` long divisions.

    The steps depend on what is left once the divisor is taken out, about two for each digit.
    So a few steps find the large divisors, and the quadratic search for small ones is left out.
    """
    while b.sign:
        if b.magnitude > _SHORT_DIGITS:
            if not gcd_steps:
                return work.one
            gcd_steps -= 1
            work.meter.check_cancelled()
        a, b = b, remainder(work, a, b)
    return work.absolute(a)


def remainder(work: Workspace, a: Number, b: Number) -> Number:
    left = work.apply(DIV_MOD, a, b, 0, DOWN)[1]
    assert left is not None
    return left


def without_factor(work: Workspace, number: Number, factor: Number) -> Number:
    """Returns number / factor, where the factor divides the number's digits."""
    if work.compare(factor, work.one) == 0:
        return number
    return work.apply(DIV, number, factor, number.scale, DOWN)[0]


def significand(work: Workspace, number: Number) -> tuple[Number, int]:
    """Splits `number` into a whole number that does not end in 0, and an exponent of ten."""
    digits = work.trimmed(work.shift(number, -number.magnitude))
    return work.shift(digits, digits.scale), number.magnitude - digits.scale


def is_odd(work: Workspace, number: Number) -> bool:
    return work.apply(DIV, number, work.number(2), 0, DOWN)[2]


def power(multiply: Callable[[_T, _T], _T], base: _T, exponent: int) -> _T:
    """Raises `base` to an exponent from 1 up, by squaring, with any kind of product."""
    result = base
    for bit in bin(exponent)[3:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


def product_of_range(work: Workspace, first: int, last: int) -> Number:
    """Multiplies `first` to `last` by halves, so that long operands are of like length."""
    if last - first >= _FACTORS_IN_A_LEAF:
        middle = (first + last) // 2
        low = product_of_range(work, first, middle)
        return work.multiply(low, product_of_range(work, middle + 1, last))
    work.meter.check_cancelled()
    product = work.one
    for factor in range(first, last + 1):
        product = work.multiply(product, work.number(factor))
    return product
