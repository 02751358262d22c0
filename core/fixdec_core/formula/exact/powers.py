"""Exact whole powers and factorials. Their size is estimated, and refused, before any work."""

import math
from collections.abc import Iterator

from ...engine.interface import Number
from ..faults import TooLarge
from . import ratios, whole
from .ratios import Ratio
from .workspace import Workspace

# This is the largest prime that is short enough to be a count.
_PRIME = 10**18 - 11
# A size estimated in floats is trusted to this share of itself.
_ESTIMATE_MARGIN = 1e-6


def power(work: Workspace, base: Ratio, exponent: Number) -> Ratio:
    if not exponent.sign:
        return Ratio(work.one)
    if exponent.sign < 0:
        base = ratios.reciprocal(work, base)
    if not base.numerator.sign:
        return base
    if ratios.is_unit(work, base):
        return Ratio(work.number(base.numerator.sign if whole.is_odd(work, exponent) else 1))
    count = abs(_count(work, exponent))
    magnitude = count * ratios.log10(work, base)
    _check_estimate(abs(magnitude), work.max_digits)

    numerator, denominator, tens = _terms(work, base, count)
    if work.compare(denominator, work.one) == 0:
        # A power of `numerator` does not end in 0 either, so it needs every one of its places.
        _check_estimate(max(0, magnitude) + count * max(0, -tens), work.max_digits)
        return Ratio(work.strict.shift(whole.power(work.multiply, numerator, count), count * tens))
    return ratios.fraction(work, *_raised(work, numerator, denominator, tens, count))


def working_power(work: Workspace, base: Ratio, count: int) -> Ratio:
    """Raises a base other than zero. The result may pass the limit, as long as it has room."""
    return Ratio(*_raised(work, *_terms(work, base, count), count))


def may_be_equal(work: Workspace, a: Ratio, a_count: int, b: Ratio, b_count: int) -> bool:
    """Tests a^a_count = b^b_count modulo a prime. Powers that fail the test surely differ."""
    prime = work.number(_PRIME)

    def residues(value: Ratio, count: int) -> Iterator[int]:
        for term in ratios.without_point(work, value):
            yield pow(work.count(whole.remainder(work, term, prime)) or 0, count, _PRIME)

    a_numerator, a_denominator = residues(a, a_count)
    b_numerator, b_denominator = residues(b, b_count)
    return (a_numerator * b_denominator - b_numerator * a_denominator) % _PRIME == 0


def factorial(work: Workspace, number: Number) -> Ratio:
    """Returns the factorial of a whole number from 0 up."""
    count = _count(work, number)
    _check_estimate(math.lgamma(count + 1) / math.log(10), work.max_digits)
    product = whole.product_of_range(work, 2, count)
    ratios.check_fit(work, product.magnitude, 0)
    return Ratio(product)


def _terms(work: Workspace, base: Ratio, count: int) -> tuple[Number, Number, int]:
    """Writes `base` as numerator / denominator * 10^tens, with whole terms that do not end in 0."""
    numerator, denominator = base.numerator, work.one
    if base.denominator is not None:
        has_room = count * base.size < work.room
        gcd_steps = ratios.GCD_STEPS if has_room else ratios.most_gcd_steps(base.size)
        numerator, denominator = ratios.whole_terms(work, base, gcd_steps)
    numerator, numerator_tens = whole.significand(work, numerator)
    denominator, denominator_tens = whole.significand(work, denominator)
    return numerator, denominator, numerator_tens - denominator_tens


def _raised(
    work: Workspace, numerator: Number, denominator: Number, tens: int, count: int
) -> tuple[Number, Number]:
    longest = max(work.log10(numerator), work.log10(denominator), abs(tens))
    _check_estimate(count * longest, work.room)
    above, below = (whole.power(work.multiply, term, count) for term in (numerator, denominator))
    return work.shift(above, count * tens), below


def _count(work: Workspace, number: Number) -> int:
    count = work.count(number)
    if count is None:
        raise TooLarge
    return count


def _check_estimate(digits: float, limit: int) -> None:
    """Refuses what is plainly too large. What is too close to tell is computed, then measured."""
    if digits * (1 - _ESTIMATE_MARGIN) > limit:
        raise TooLarge
