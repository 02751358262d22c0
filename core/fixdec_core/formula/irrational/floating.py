"""Arithmetic to a count of significant digits.

Each result is off by less than 10^(1 - digits) of itself, in the direction of `rounding`.
"""

from ...engine.interface import Number
from ..exact import whole
from ..exact.workspace import ADD, CEILING, DIV, MUL, Workspace


def rounded(work: Workspace, a: Number, digits: int, rounding: int) -> Number:
    if not a.sign:
        return work.zero
    scale = digits - a.magnitude
    return a if scale >= a.scale else work.rounded(a, scale, rounding)


def add(work: Workspace, a: Number, b: Number, digits: int, rounding: int) -> Number:
    """Adds, rounding to FLOOR or CEILING. Here the error is a share of the larger operand."""
    if not a.sign or not b.sign:
        return rounded(work, a if a.sign else b, digits, rounding)
    if a.magnitude < b.magnitude:
        a, b = b, a
    scale = digits + 1 - a.magnitude
    if b.magnitude < -scale:
        # Aligning could take millions of digits, so a bound on b stands in for it.
        outward = (b.sign > 0) == (rounding == CEILING)
        b = work.shift(work.number(b.sign), -scale) if outward else work.zero
    return work.apply(ADD, a, b, min(scale, max(a.scale, b.scale)), rounding)[0]


def multiply(work: Workspace, a: Number, b: Number, digits: int, rounding: int) -> Number:
    if not a.sign or not b.sign:
        return work.zero
    scale = min(digits + 1 - a.magnitude - b.magnitude, a.scale + b.scale)
    return work.apply(MUL, a, b, scale, rounding)[0]


def divide(work: Workspace, a: Number, b: Number, digits: int, rounding: int) -> Number:
    return work.apply(DIV, a, b, digits - a.magnitude + b.magnitude, rounding)[0]


def power(work: Workspace, base: Number, exponent: int, digits: int, rounding: int) -> Number:
    """Raises a base from 0 up to an exponent from 1 up. It errs as exponent - 1 products do."""
    work.meter.check_cancelled()
    return whole.power(lambda a, b: multiply(work, a, b, digits, rounding), base, exponent)
