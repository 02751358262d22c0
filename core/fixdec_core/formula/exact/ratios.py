"""Exact values: decimals, and fractions of them."""

from collections.abc import Callable

from ...engine.interface import EngineFault, Number, Operation
from ..faults import TooLarge, division_by_zero
from . import whole
from .workspace import ADD, DIV, DOWN, MUL, ROUND, Workspace

# Fractions are cancelled only once their denominators are longer than this.
_SHORT_DIGITS = 36
# This many steps of Euclid's algorithm are always worth a try.
GCD_STEPS = 24
# Euclid's algorithm takes about a second when its steps times its digits come to this.
_LAST_EFFORT = 10**9


class Ratio:
    """An exact value, numerator / denominator, which is not always in lowest terms.

    The numerator is a decimal. The denominator is whole and positive, or None for 1. `size` counts
    the digits of both.
    """

    __slots__ = ("denominator", "numerator", "size")

    def __init__(self, numerator: Number, denominator: Number | None = None) -> None:
        self.numerator = numerator
        self.denominator = denominator
        self.size: int = numerator.digits + (0 if denominator is None else denominator.digits)


def decimal(work: Workspace, number: Number) -> Ratio:
    # A zero may have any scale, which nothing should be aligned to.
    return Ratio(number if number.sign else work.zero)


def fraction(work: Workspace, numerator: Number, denominator: Number) -> Ratio:
    """Makes a Ratio. The limit applies to the size of its value, not to that of its terms."""
    if not numerator.sign:
        return Ratio(work.zero)
    if abs(numerator.magnitude - denominator.magnitude) > work.max_digits:
        raise TooLarge
    is_decimal = numerator.digits <= work.max_digits and work.compare(denominator, work.one) == 0
    return Ratio(numerator, None if is_decimal else denominator)


def negate(work: Workspace, a: Ratio) -> Ratio:
    return Ratio(work.negate(a.numerator), a.denominator)


def add(work: Workspace, a: Ratio, b: Ratio, operation: Operation = ADD) -> Ratio:
    if a.denominator is None and b.denominator is None:
        return decimal(work, work.strict.apply(operation, a.numerator, b.numerator, None, DOWN)[0])

    def attempt(a: Ratio, b: Ratio, gcd_steps: int) -> Ratio:
        x, y, denominator = _over_one_denominator(work, a, b, gcd_steps)
        return fraction(work, work.apply(operation, x, y, None, DOWN)[0], denominator)

    return _within_room(work, attempt, a, b)


def multiply(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    if a.denominator is None and b.denominator is None:
        return decimal(work, work.strict.apply(MUL, a.numerator, b.numerator, None, DOWN)[0])
    is_zero = not (a.numerator.sign and b.numerator.sign)
    if not is_zero and abs(magnitude(a) + magnitude(b)) > work.max_digits + 2:
        raise TooLarge

    def attempt(a: Ratio, b: Ratio, gcd_steps: int) -> Ratio:
        x, x_denominator = a.numerator, denominator_of(work, a)
        y, y_denominator = b.numerator, denominator_of(work, b)
        if x_denominator.digits + y_denominator.digits > _SHORT_DIGITS:
            x, y_denominator = _cancelled(work, x, y_denominator, gcd_steps)
            y, x_denominator = _cancelled(work, y, x_denominator, gcd_steps)
        return fraction(work, work.multiply(x, y), work.multiply(x_denominator, y_denominator))

    return _within_room(work, attempt, a, b)


def reciprocal(work: Workspace, a: Ratio) -> Ratio:
    if not a.numerator.sign:
        raise division_by_zero()
    denominator, numerator = without_point(work, a)
    if denominator.sign < 0:
        numerator, denominator = work.negate(numerator), work.negate(denominator)
    return Ratio(numerator, denominator)


def divide(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    inverse = reciprocal(work, b)
    if a.denominator is None and b.denominator is None:
        # Most such quotients are only rounded, so cancelling would double the work.
        numerator = work.multiply(a.numerator, inverse.numerator)
        return fraction(work, numerator, denominator_of(work, inverse))
    return multiply(work, a, inverse)


def remainder(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    """Returns the remainder of a / b, which takes the sign of `a`."""
    if not b.numerator.sign:
        raise division_by_zero()

    def attempt(a: Ratio, b: Ratio, gcd_steps: int) -> Ratio:
        x, y, denominator = _over_one_denominator(work, a, b, gcd_steps)
        return fraction(work, whole.remainder(work, x, y), denominator)

    return _within_room(work, attempt, a, b)


def compare(work: Workspace, a: Ratio, b: Ratio) -> int:
    are_decimals = a.denominator is None and b.denominator is None
    if are_decimals or a.numerator.sign * b.numerator.sign <= 0:
        return work.compare(a.numerator, b.numerator)
    return work.compare(*_over_one_denominator(work, a, b, 0)[:2])


def magnitude(a: Ratio) -> int:
    """Returns the value's magnitude, or one less."""
    return a.numerator.magnitude - (1 if a.denominator is None else a.denominator.magnitude)


def exact_magnitude(work: Workspace, a: Ratio) -> int:
    """Returns the m with 10^(m-1) <= |a| < 10^m, where a is not zero."""
    least = magnitude(a)
    leading = work.shift(work.absolute(a.numerator), -least)
    return least + (work.compare(leading, denominator_of(work, a)) >= 0)


def is_unit(work: Workspace, a: Ratio) -> bool:
    """Tells whether the value is 1 or -1."""
    return work.compare(work.absolute(a.numerator), denominator_of(work, a)) == 0


def log10(work: Workspace, a: Ratio) -> float:
    """Estimates log10 |a|, where a is not zero."""
    return work.log10(a.numerator) - (0 if a.denominator is None else work.log10(a.denominator))


def denominator_of(work: Workspace, a: Ratio) -> Number:
    return work.one if a.denominator is None else a.denominator


def rounded(work: Workspace, a: Ratio, scale: int, rounding: int) -> tuple[Number, bool]:
    """Returns the value at that scale, and whether it was changed."""
    if a.denominator is None:
        number, _, inexact = work.strict.apply(ROUND, a.numerator, a.numerator, scale, rounding)
        return number, inexact
    check_fit(work, magnitude(a), scale)
    number, _, inexact = work.apply(DIV, a.numerator, a.denominator, scale, rounding)
    check_fit(work, number.magnitude, scale)
    return number, inexact


def check_fit(work: Workspace, least_magnitude: int, scale: int) -> None:
    if max(1, least_magnitude) + max(0, scale) > work.max_digits:
        raise TooLarge


def exact(work: Workspace, a: Ratio, least_scale: int) -> Number:
    """Returns the value at the smallest scale from `least_scale` up that holds it."""
    number = a.numerator
    if a.denominator is not None:
        number = work.apply(DIV, number, a.denominator, None, DOWN)[0]
    if number.scale > least_scale:
        number = work.trimmed(number)
    check_fit(work, number.magnitude, max(number.scale, least_scale))
    return number if number.scale >= least_scale else work.rounded(number, least_scale, DOWN)


def as_whole(work: Workspace, a: Ratio) -> Number | None:
    if a.denominator is None and not a.numerator.scale:
        return a.numerator
    number, _, inexact = work.apply(DIV, a.numerator, denominator_of(work, a), 0, DOWN)
    return None if inexact else number


def whole_terms(work: Workspace, a: Ratio, gcd_steps: int) -> tuple[Number, Number]:
    """Returns a whole numerator and denominator, which are the lowest if `gcd_steps` suffice."""
    return _cancelled(work, *without_point(work, a), gcd_steps)


def without_point(work: Workspace, a: Ratio) -> tuple[Number, Number]:
    scale = a.numerator.scale
    return work.shift(a.numerator, scale), work.shift(denominator_of(work, a), scale)


def _over_one_denominator(
    work: Workspace, a: Ratio, b: Ratio, gcd_steps: int
) -> tuple[Number, Number, Number]:
    """Returns the numerators of a and b over a common denominator, and that denominator."""
    a_denominator, b_denominator = denominator_of(work, a), denominator_of(work, b)
    if work.compare(a_denominator, b_denominator) == 0:
        return a.numerator, b.numerator, a_denominator
    a_only, b_only = a_denominator, b_denominator
    if a_denominator.digits + b_denominator.digits > _SHORT_DIGITS:
        a_only, b_only = _cancelled(work, a_denominator, b_denominator, gcd_steps)
    x, y = work.multiply(a.numerator, b_only), work.multiply(b.numerator, a_only)
    return x, y, work.multiply(a_denominator, b_only)


def _cancelled(work: Workspace, a: Number, b: Number, gcd_steps: int) -> tuple[Number, Number]:
    """Takes a common factor out of a decimal `a` and a whole `b`."""
    divisor = whole.common_divisor(work, work.shift(a, a.scale), b, gcd_steps)
    return whole.without_factor(work, a, divisor), whole.without_factor(work, b, divisor)


def _within_room(
    work: Workspace, attempt: Callable[[Ratio, Ratio, int], Ratio], a: Ratio, b: Ratio
) -> Ratio:
    """Runs `attempt`, and runs it again in lower terms if the terms outgrow the room."""
    try:
        return attempt(a, b, GCD_STEPS)
    except EngineFault:
        gcd_steps = most_gcd_steps(a.size + b.size)
        a, b = (Ratio(*whole_terms(work, operand, gcd_steps)) for operand in (a, b))
        return attempt(a, b, gcd_steps)


def most_gcd_steps(digits: int) -> int:
    """Returns how many of Euclid's steps to try before terms of that many digits are refused."""
    return max(GCD_STEPS, _LAST_EFFORT // digits)
