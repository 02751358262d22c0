"""Exact values: decimals, and fractions of them."""

from collections.abc import Callable

from ..engine.interface import EngineFault, Number, Operation
from . import whole
from .faults import TooLarge, division_by_zero
from .workspace import ADD, DIV, DIV_MOD, DOWN, MUL, ROUND, SUB, Workspace

# Fractions are cancelled only once their denominators are longer than this.
_SHORT_DIGITS = 36
# Steps of Euclid's algorithm that are always worth a try.
PATIENCE = 24
# Steps times digits that make about a second's work.
_LAST_EFFORT = 10**9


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


def log10(work: Workspace, a: Ratio) -> float:
    """An estimate of log10 |a|, where a is not zero."""
    return work.log10(a.top) - (0 if a.bottom is None else work.log10(a.bottom))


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
        number = work.trimmed(number)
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
        return attempt(a, b, PATIENCE)
    except EngineFault:
        patience = last_patience(a.size + b.size)
        a, b = (Ratio(*whole_terms(work, operand, patience)) for operand in (a, b))
        return attempt(a, b, patience)


def last_patience(digits: int) -> int:
    """The steps to try on terms of that many digits, when the alternative is to refuse them."""
    return max(PATIENCE, _LAST_EFFORT // digits)
