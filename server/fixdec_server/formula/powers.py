"""Exact whole powers and factorials. Their size is estimated, and refused, before any work."""

import math

from ..engine.interface import Number
from . import ratios, whole
from .faults import TooLarge
from .ratios import Ratio
from .workspace import Workspace

# A size estimated in floats is trusted to this share of itself.
_ESTIMATE_MARGIN = 1e-6


def power(work: Workspace, base: Ratio, exponent: Number) -> Ratio:
    if not exponent.sign:
        return Ratio(work.one)
    if exponent.sign < 0:
        base = ratios.reciprocal(work, base)
    if not base.top.sign:
        return base
    if work.compare(work.absolute(base.top), ratios.bottom_of(work, base)) == 0:
        return Ratio(work.number(base.top.sign if whole.is_odd(work, exponent) else 1))
    count = abs(_count(work, exponent))
    magnitude = count * ratios.log10(work, base)
    _check_estimate(abs(magnitude), work.max_digits)

    top, bottom, tens = _terms(work, base, count)
    if work.compare(bottom, work.one) == 0:
        # A power of `top` does not end in 0 either, so it needs every one of its places.
        _check_estimate(max(0, magnitude) + count * max(0, -tens), work.max_digits)
        return Ratio(work.strict.shift(whole.power(work, top, count), count * tens))
    return ratios.fraction(work, *_raised(work, top, bottom, tens, count))


def working_power(work: Workspace, base: Ratio, count: int) -> Ratio:
    """Of a base other than zero, held only to the room that there is."""
    return Ratio(*_raised(work, *_terms(work, base, count), count))


def factorial(work: Workspace, number: Number) -> Ratio:
    """Of a whole number from 0 up."""
    count = _count(work, number)
    _check_estimate(math.lgamma(count + 1) / math.log(10), work.max_digits)
    product = whole.product_of_range(work, 2, count)
    ratios.check_fit(work, product.magnitude, 0)
    return Ratio(product)


def _terms(work: Workspace, base: Ratio, count: int) -> tuple[Number, Number, int]:
    """base = top / bottom * 10^tens, where top and bottom are whole and do not end in 0."""
    top, bottom = base.top, work.one
    if base.bottom is not None:
        has_room = count * base.size < work.room
        patience = ratios.PATIENCE if has_room else ratios.last_patience(base.size)
        top, bottom = ratios.whole_terms(work, base, patience)
    top, top_tens = whole.significand(work, top)
    bottom, bottom_tens = whole.significand(work, bottom)
    return top, bottom, top_tens - bottom_tens


def _raised(
    work: Workspace, top: Number, bottom: Number, tens: int, count: int
) -> tuple[Number, Number]:
    _check_estimate(count * max(work.log10(top), work.log10(bottom), abs(tens)), work.room)
    return work.shift(whole.power(work, top, count), count * tens), whole.power(work, bottom, count)


def _count(work: Workspace, number: Number) -> int:
    count = work.count(number)
    if count is None:
        raise TooLarge
    return count


def _check_estimate(digits: float, limit: int) -> None:
    """Refuses what is plainly too large. What is too close to tell is computed, then measured."""
    if digits * (1 - _ESTIMATE_MARGIN) > limit:
        raise TooLarge
