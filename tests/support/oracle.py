"""The rules of the service, worked on `fractions`. Shares no code with the product."""

import math
from decimal import Decimal
from fractions import Fraction

MODES = [
    "half_even",
    "half_up",
    "half_down",
    "half_ceiling",
    "half_floor",
    "up",
    "down",
    "ceiling",
    "floor",
    "unnecessary",
]


class Refused(Exception):
    """Holds the reason that the service must give."""


def value(text):
    return Fraction(Decimal(text))


def scale_of(text):
    return max(0, -Decimal(text).as_tuple().exponent)


def rounded(exact, scale, mode):
    unit = Fraction(10) ** -scale
    low, high = math.floor(exact / unit), math.ceil(exact / unit)
    if low == high:
        return exact
    if mode == "unnecessary":
        raise Refused("ROUNDING_NECESSARY")
    if mode.startswith("half_"):
        past_middle = exact / unit - Fraction(low + high, 2)
        if past_middle:
            return (high if past_middle > 0 else low) * unit
    choices = {
        "even": low if low % 2 == 0 else high,
        "up": max(low, high, key=abs),
        "down": min(low, high, key=abs),
        "ceiling": high,
        "floor": low,
    }
    return choices[mode.removeprefix("half_")] * unit


def written(number, scale, trim=False):
    scale = max(0, scale)
    units = abs(number) * 10**scale
    assert units.denominator == 1
    digits = str(Decimal(units.numerator)).zfill(scale + 1)
    whole, fraction = digits[: len(digits) - scale], digits[len(digits) - scale :]
    text = f"{whole}.{fraction.rstrip('0') if trim else fraction}".removesuffix(".")
    return f"-{text}" if number < 0 else text


def exact_scale(number, least):
    denominator, counts = number.denominator, [least]
    for prime in (2, 5):
        counts.append(0)
        while denominator % prime == 0:
            denominator //= prime
            counts[-1] += 1
    if denominator != 1:
        raise Refused("ROUNDING_NECESSARY")
    return max(counts)


def calculate(operation, a, b, scale, mode, trim=False):
    """The result, the remainder or None, and whether it is inexact."""
    x, y, sa, sb = value(a), value(b), scale_of(a), scale_of(b)
    if operation in ("div", "divmod"):
        if not y:
            raise Refused("DIVISION_BY_ZERO")
        exact = x / y
    else:
        exact = {"add": x + y, "sub": x - y, "mul": x * y, "round": x}[operation]
    if scale is None and operation == "div":
        scale = exact_scale(exact, max(0, sa - sb))
    elif scale is None:
        scale = {"add": max(sa, sb), "sub": max(sa, sb), "mul": sa + sb}.get(operation, 0)
    result, remainder = rounded(exact, scale, mode), None
    if operation == "divmod":
        remainder = written(x - result * y, max(sa, max(0, scale) + sb), trim)
    return written(result, scale, trim), remainder, result != exact
