"""Exact values: decimals, and fractions of them."""

import math
from collections.abc import Callable

from ..engine.interface import EngineFault, Number, Operation
from . import whole
from .faults import TooLarge, division_by_zero
from .workspace import ADD, DIV, DIV_MOD, DOWN, MUL, ROUND, SUB, Workspace

# Fractions are cancelled only once their denominators are longer than this.
_SHORT_DIGITS = 36
# Steps of Euclid's algorithm that are always worth a try.
_PATIENCE = 24
# Steps times digits that are worth a try before a fraction is refused: about a second's work.
_LAST_EFFORT = 10**9
# A size estimated in floats is trusted to this share of itself.
_ESTIMATE_MARGIN = 1e-6


class Ratio:
    """top / bottom, not always in lowest terms. `bottom` is whole and positive, or None for 1.

    `size` is the digits that it holds.
    """

    __slots__ = ("bottom", "size", "top")

    def __init__(self, top: Number, bottom: Number | None = None) -> None:
        self.top = top
        self.bottom = bottom
        self.size: int = top.digits if bottom is None else top.digits + bottom.digits


def decimal(work: Workspace, number: Number) -> Ratio:
    # A zero may have any scale, which nothing should be aligned to.
    return Ratio(number if number.sign else work.zero)


def fraction(work: Workspace, top: Number, bottom: Number) -> Ratio:
    """Only the value's size is held to the limit, not that of its parts."""
    if not top.sign:
        return Ratio(work.zero)
    if abs(top.magnitude - bottom.magnitude) > work.max_digits:
        raise TooLarge
    is_decimal = top.digits <= work.max_digits and work.compare(bottom, work.one) == 0
    return Ratio(top, None if is_decimal else bottom)


def negate(work: Workspace, a: Ratio) -> Ratio:
    return Ratio(work.negate(a.top), a.bottom)


def add(work: Workspace, a: Ratio, b: Ratio, operation: Operation = ADD) -> Ratio:
    if a.bottom is None and b.bottom is None:
        return decimal(work, work.strict.apply(operation, a.top, b.top, None, DOWN)[0])

    def attempt(a: Ratio, b: Ratio, patience: int) -> Ratio:
        x, y, bottom = _over_one_bottom(work, a, b, patience)
        return fraction(work, work.apply(operation, x, y, None, DOWN)[0], bottom)

    return _within_room(work, attempt, a, b)


def subtract(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    return add(work, a, b, SUB)


def multiply(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    if a.bottom is None and b.bottom is None:
        return decimal(work, work.strict.apply(MUL, a.top, b.top, None, DOWN)[0])
    if a.top.sign and b.top.sign and abs(magnitude(a) + magnitude(b)) > work.max_digits + 2:
        raise TooLarge

    def attempt(a: Ratio, b: Ratio, patience: int) -> Ratio:
        x, y, x_bottom, y_bottom = a.top, b.top, bottom_of(work, a), bottom_of(work, b)
        if x_bottom.digits + y_bottom.digits > _SHORT_DIGITS:
            x, y_bottom = _cancelled(work, x, y_bottom, patience)
            y, x_bottom = _cancelled(work, y, x_bottom, patience)
        return fraction(work, work.multiply(x, y), work.multiply(x_bottom, y_bottom))

    return _within_room(work, attempt, a, b)


def reciprocal(work: Workspace, a: Ratio) -> Ratio:
    if not a.top.sign:
        raise division_by_zero()
    top, bottom = work.shift(bottom_of(work, a), a.top.scale), work.shift(a.top, a.top.scale)
    if bottom.sign < 0:
        top, bottom = work.negate(top), work.negate(bottom)
    return Ratio(top, bottom)


def divide(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    inverse = reciprocal(work, b)
    if a.bottom is None and b.bottom is None:
        # Most such quotients are only rounded, so cancelling would double the work.
        return fraction(work, work.multiply(a.top, inverse.top), bottom_of(work, inverse))
    return multiply(work, a, inverse)


def remainder(work: Workspace, a: Ratio, b: Ratio) -> Ratio:
    """It takes the sign of `a`."""
    if not b.top.sign:
        raise division_by_zero()

    def attempt(a: Ratio, b: Ratio, patience: int) -> Ratio:
        x, y, bottom = _over_one_bottom(work, a, b, patience)
        left = work.apply(DIV_MOD, x, y, 0, DOWN)[1]
        assert left is not None
        return fraction(work, left, bottom)

    return _within_room(work, attempt, a, b)


def compare(work: Workspace, a: Ratio, b: Ratio) -> int:
    if (a.bottom is None and b.bottom is None) or a.top.sign * b.top.sign <= 0:
        return work.compare(a.top, b.top)
    return work.compare(*_over_one_bottom(work, a, b, 0)[:2])


def magnitude(a: Ratio) -> int:
    """The value's magnitude, or one less."""
    return a.top.magnitude - (1 if a.bottom is None else a.bottom.magnitude)


def bottom_of(work: Workspace, a: Ratio) -> Number:
    return work.one if a.bottom is None else a.bottom


def rounded(work: Workspace, a: Ratio, scale: int, rounding: int) -> tuple[Number, bool]:
    """The value at that scale, and whether it was changed."""
    if a.bottom is None:
        number, _, inexact = work.strict.apply(ROUND, a.top, a.top, scale, rounding)
        return number, inexact
    check_fit(work, magnitude(a), scale)
    number, _, inexact = work.apply(DIV, a.top, a.bottom, scale, rounding)
    check_fit(work, number.magnitude, scale)
    return number, inexact


def check_fit(work: Workspace, least_magnitude: int, scale: int) -> None:
    if max(1, least_magnitude) + max(0, scale) > work.max_digits:
        raise TooLarge


def exact(work: Workspace, a: Ratio, least_scale: int) -> Number:
    """The value at the smallest scale from `least_scale` up that holds it."""
    number = a.top if a.bottom is None else work.apply(DIV, a.top, a.bottom, None, DOWN)[0]
    if number.scale > least_scale:
        number = work.roomy.read(work.roomy.write(number, True))
    check_fit(work, number.magnitude, max(number.scale, least_scale))
    return number if number.scale >= least_scale else work.rounded(number, least_scale, DOWN)


def as_whole(work: Workspace, a: Ratio) -> Number | None:
    if a.bottom is None and not a.top.scale:
        return a.top
    number, _, inexact = work.apply(DIV, a.top, bottom_of(work, a), 0, DOWN)
    return None if inexact else number


def whole_terms(work: Workspace, a: Ratio, patience: int) -> tuple[Number, Number]:
    """A whole top and bottom: the lowest, if `patience` steps find them."""
    top, bottom = work.shift(a.top, a.top.scale), work.shift(bottom_of(work, a), a.top.scale)
    return _cancelled(work, top, bottom, patience)


def power(work: Workspace, base: Ratio, exponent: Number) -> Ratio:
    """For a whole exponent."""
    if not exponent.sign:
        return Ratio(work.one)
    if exponent.sign < 0:
        base = reciprocal(work, base)
    if not base.top.sign:
        return base
    if work.compare(work.absolute(base.top), bottom_of(work, base)) == 0:
        return Ratio(work.number(base.top.sign if whole.is_odd(work, exponent) else 1))
    count = work.count(exponent)
    if count is None:
        raise TooLarge
    count = abs(count)

    size = count * (work.log10(base.top) - work.log10(bottom_of(work, base)))
    _check_estimate(abs(size), work.max_digits)
    if base.bottom is None:
        top, places = whole.significand(work, base.top)
        # A power of the significand does not end in 0 either, so it needs every place.
        _check_estimate(max(0, size) + count * max(0, -places), work.max_digits)
        return Ratio(work.strict.shift(whole.power(work, top, count), count * places))
    return _checked(work, *power_terms(work, base, count))


def power_terms(work: Workspace, base: Ratio, count: int) -> tuple[Number, Number]:
    """The top and bottom of base^count, held only to the room that there is."""
    patience = _PATIENCE if count * base.size < work.room else _last_patience(base.size)
    terms = [whole.significand(work, term) for term in whole_terms(work, base, patience)]
    (top, top_zeros), (bottom, bottom_zeros) = terms
    _check_estimate(count * max(work.log10(top), work.log10(bottom)), work.room)
    _check_estimate(count * abs(top_zeros - bottom_zeros), work.room)
    top = work.shift(whole.power(work, top, count), count * (top_zeros - bottom_zeros))
    return top, whole.power(work, bottom, count)


def factorial(work: Workspace, number: Number) -> Ratio:
    """For a whole number from 0 up."""
    count = work.count(number)
    if count is None:
        raise TooLarge
    _check_estimate(math.lgamma(count + 1) / math.log(10), work.max_digits)
    return _checked(work, whole.product_of_range(work, 2, count), work.one)


def _checked(work: Workspace, top: Number, bottom: Number) -> Ratio:
    if top.digits > work.max_digits and work.compare(bottom, work.one) == 0:
        raise TooLarge
    return fraction(work, top, bottom)


def _check_estimate(digits: float, limit: int) -> None:
    """Refuses what is plainly too large. What is too close to tell is computed, then measured."""
    if digits * (1 - _ESTIMATE_MARGIN) > limit:
        raise TooLarge


def _over_one_bottom(
    work: Workspace, a: Ratio, b: Ratio, patience: int
) -> tuple[Number, Number, Number]:
    """The tops of a and b over a common bottom, and that bottom."""
    a_bottom, b_bottom = bottom_of(work, a), bottom_of(work, b)
    if work.compare(a_bottom, b_bottom) == 0:
        return a.top, b.top, a_bottom
    a_only, b_only = a_bottom, b_bottom
    if a_bottom.digits + b_bottom.digits > _SHORT_DIGITS:
        a_only, b_only = _cancelled(work, a_bottom, b_bottom, patience)
    multiply = work.multiply
    return multiply(a.top, b_only), multiply(b.top, a_only), multiply(a_bottom, b_only)


def _cancelled(
    work: Workspace, top: Number, bottom: Number, patience: int
) -> tuple[Number, Number]:
    divisor = whole.common_divisor(work, work.shift(top, top.scale), bottom, patience)
    return whole.without_factor(work, top, divisor), whole.without_factor(work, bottom, divisor)


def _within_room(
    work: Workspace, attempt: Callable[[Ratio, Ratio, int], Ratio], a: Ratio, b: Ratio
) -> Ratio:
    """Tries again in lower terms if the parts outgrow the room."""
    try:
        return attempt(a, b, _PATIENCE)
    except EngineFault:
        patience = _last_patience(a.size + b.size)
        a, b = (Ratio(*whole_terms(work, operand, patience)) for operand in (a, b))
        return attempt(a, b, patience)


def _last_patience(digits: int) -> int:
    return max(_PATIENCE, _LAST_EFFORT // digits)
