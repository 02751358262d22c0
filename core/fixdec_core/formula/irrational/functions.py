"""Roots, powers, exp and ln: exact where the value is rational, and otherwise between bounds.

All of them rise strictly, so strict bounds on an argument give strict bounds on the result.
"""

import math

from ...engine.interface import Number
from ..exact import powers, ratios, whole
from ..exact.ratios import Ratio
from ..exact.workspace import CEILING, FLOOR, Workspace
from ..faults import TooLarge
from . import bounds, estimates, floating
from .bounds import Bounds, Value
from .precision import FURTHER_DIGITS

# Up to exponents this long, a float tells a power's magnitude to well within a digit.
_SQUARING_DIGITS = 12
# A root gets this many digits past a possible exact one, so that few irrational roots come near it.
_ROOT_GUARD = 16
# This many digits are enough for an amount that only moves a bound outward.
_ROUGH_DIGITS = 4


def root(work: Workspace, a: Value, degree: int) -> Value:
    """Takes a root of a value from 0 up."""
    if isinstance(a, Bounds):
        return _root(work, a, degree, work.precision)
    denominator = ratios.denominator_of(work, a)
    if not a.numerator.sign or ratios.is_unit(work, a):
        return a
    if degree > highest_exact_degree(a):
        return _root(work, bounds.enclose(work, a), degree, work.precision)

    # root * denominator is a root of the decimal numerator * denominator^(degree - 1). If it is
    # rational, it is therefore a decimal itself, of no more than this scale.
    scale = a.numerator.scale // degree
    digits = ratios.magnitude(a) // degree + denominator.magnitude + scale + _ROOT_GUARD
    digits = max(digits, work.precision)
    found = _root(work, bounds.enclose(work, a, digits), degree, digits)
    low, high = work.multiply(found.low, denominator), work.multiply(found.high, denominator)
    numerator = bounds.number_within(work, Bounds(low, high, True), scale)
    if numerator is None:
        return found
    candidate = Ratio(numerator, a.denominator)
    try:
        side = ratios.compare(work, a, powers.working_power(work, candidate, degree))
    except TooLarge:
        # A near miss may have far longer terms than an exact root could.
        if powers.may_be_equal(work, a, 1, candidate, degree):
            raise
        return found
    if not side:
        return candidate
    # A near miss still shows its side, so floor(sqrt(n)) is decided however long n is.
    near = bounds.enclose(work, candidate, digits)
    return Bounds(near.low, found.high, True) if side > 0 else Bounds(found.low, near.high, True)


def highest_exact_degree(a: Ratio) -> int:
    """Returns a limit to the degree of any rational root of `a`, which is neither 0 nor 1."""
    # A power of that degree has a term of 2^degree or more.
    return a.size * 10 // 3


def _root(work: Workspace, a: Bounds, degree: int, digits: int) -> Bounds:
    def ends(x: Number) -> tuple[Number, Number]:
        return estimates.ends(work, estimates.root(work, x, degree, digits), digits)

    if not a.low.sign:
        return Bounds(work.zero, ends(a.high)[1], a.strict)
    low, high = ends(a.low)
    spread = _spread(work, a, digits)
    if spread.magnitude > 0:
        high = ends(a.high)[1]
    elif spread.sign:
        # The root of 1 + s is under 1 + s.
        high = _grown(work, high, spread, digits)
    return Bounds(low, high, a.strict)


def exp(work: Workspace, a: Value) -> Value:
    if isinstance(a, Ratio) and not a.numerator.sign:
        return Ratio(work.one)
    x = bounds.enclose(work, a)
    # 2.31 is over ln(10), so past these ends the value is surely too large, or all but zero.
    if work.compare(x.low, work.number(2.31 * work.max_digits)) > 0:
        raise TooLarge
    finest = bounds.least_magnitude(work)
    if work.compare(x.high, work.number(2.31 * finest)) < 0:
        return Bounds(work.zero, _negligible(work), True)
    width = bounds.width(work, x, work.precision)
    if width.sign and width.magnitude > 0:
        raise bounds.undecided(work, x, 0)

    low, high = estimates.ends(work, estimates.exp(work, x.low, work.precision), work.precision)
    if width.sign:
        # exp(w) is under 1 + 2w for w up to 1.
        high = _grown(work, high, work.add(width, width), work.precision)
    # The side of 1 is known, however many digits it would take to show.
    if x.low.sign >= 0 and work.compare(low, work.one) < 0:
        low = work.one
    if x.high.sign <= 0 and work.compare(high, work.one) > 0:
        high = work.one
    return bounds.between(work, low, high, x.strict)


def ln(work: Workspace, a: Value) -> Value:
    """Takes the natural logarithm of a positive value."""
    if isinstance(a, Ratio) and ratios.is_unit(work, a):
        return Ratio(work.zero)
    digits = work.precision if isinstance(a, Bounds) else _digits_for_ln(work, a)
    x = bounds.enclose(work, a, digits)
    if not x.low.sign:
        raise bounds.undecided(work, x)

    def ends(number: Number) -> tuple[Number, Number]:
        if work.compare(number, work.one) == 0:
            return work.zero, work.zero
        return estimates.ends(work, estimates.ln(work, number, work.precision), work.precision)

    low, high = ends(x.low)
    spread = _spread(work, x, digits)
    if spread.magnitude > 0 or (spread.sign and work.compare(x.high, work.one) == 0):
        high = ends(x.high)[1]
    elif spread.sign:
        # ln(1 + s) is under s.
        high = floating.add(work, high, spread, work.precision, CEILING)
    return bounds.between(work, low, high, x.strict)


def _digits_for_ln(work: Workspace, a: Ratio) -> int:
    """Returns how many digits to keep. Near 1, a value's last digits are its logarithm's first."""
    if a.denominator is None:
        return a.size
    zeros = 0
    if ratios.magnitude(a) in (-1, 0, 1):
        zeros = a.denominator.magnitude - work.subtract(a.numerator, a.denominator).magnitude
    return work.precision + max(0, zeros)


def can_square(exponent: Number) -> bool:
    return exponent.magnitude <= _SQUARING_DIGITS


def whole_power(work: Workspace, a: Bounds, exponent: Number) -> Bounds:
    """Raises `a` to a positive whole exponent that `can_square`, or to any if |a| is under 0.1."""
    count = work.count(exponent) if can_square(exponent) else 10**_SQUARING_DIGITS
    assert count
    size = bounds.absolute(work, a)
    most = count * work.log10(size.high)
    least = count * work.log10(size.low) if size.low.sign else -math.inf
    if least > work.max_digits + 1:
        raise TooLarge
    if most > max(0, least) + 1:
        # The upper end could be far larger than the value, and past the limit.
        raise bounds.undecided(work, a, exponent.magnitude)

    finest = bounds.least_magnitude(work) - 1
    digits = work.precision + len(str(count))
    low = work.zero if least < finest else floating.power(work, size.low, count, digits, FLOOR)
    if most < finest:
        high = _negligible(work)
    else:
        high = floating.power(work, size.high, count, digits, CEILING)

    result = bounds.between(work, low, high, size.strict)
    if a.low.sign >= 0 or not whole.is_odd(work, exponent):
        return result
    negated = bounds.negate(work, result)
    return negated if a.high.sign <= 0 else Bounds(negated.low, result.high, False)


def enclosed_power(work: Workspace, a: Ratio, exponent: Number) -> Bounds:
    """Returns strict bounds on a positive whole power of a positive value other than 1."""
    if not can_square(exponent):
        times = bounds.enclose(work, Ratio(exponent))
        value = exp(work, bounds.multiply(work, times, bounds.enclose(work, ln(work, a))))
        assert isinstance(value, Bounds), "the argument is not exactly zero"
        return value
    count = work.count(exponent)
    assert count
    magnitude = count * ratios.log10(work, a)
    if magnitude > work.max_digits + 2:
        raise TooLarge
    if magnitude < bounds.least_magnitude(work) - 1:
        return Bounds(work.zero, _negligible(work), True)
    terms = a.numerator, ratios.denominator_of(work, a)
    estimate = estimates.power(work, *terms, count, work.precision)
    low, high = estimates.ends(work, estimate, work.precision)
    if high.magnitude > work.max_digits:
        # No count of digits would show on which side of the limit 10^max_digits lies.
        raise TooLarge
    # The side of 1 is known, however many digits it would take to show.
    if low.magnitude <= 0 < high.magnitude:
        low, high = (work.one, high) if work.compare(*terms) > 0 else (low, work.one)
    return bounds.between(work, low, high, True)


def _negligible(work: Workspace) -> Number:
    """Bounds a value under 10^least_magnitude from above, as briefly as the precision allows."""
    return work.shift(work.one, max(bounds.least_magnitude(work), -work.precision - FURTHER_DIGITS))


def _spread(work: Workspace, a: Bounds, digits: int) -> Number:
    """Returns no less than high / low - 1, where low is positive."""
    if work.compare(a.low, a.high) == 0:
        return work.zero
    low = floating.rounded(work, a.low, _ROUGH_DIGITS, FLOOR)
    return floating.divide(work, bounds.width(work, a, digits), low, _ROUGH_DIGITS, CEILING)


def _grown(work: Workspace, high: Number, share: Number, digits: int) -> Number:
    """Returns no less than high * (1 + share)."""
    growth = floating.multiply(work, high, share, _ROUGH_DIGITS, CEILING)
    return floating.add(work, high, growth, digits, CEILING)
