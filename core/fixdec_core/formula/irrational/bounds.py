"""A value between two numbers, and the operators on it. Every rounding here goes outward."""

from typing import NamedTuple

from ...engine.interface import EngineFault, FaultCode, Number, Rounding
from ..exact import ratios
from ..exact.ratios import Ratio
from ..exact.workspace import CEILING, DIV, FLOOR, Workspace
from ..faults import TooLarge, Undecided
from . import floating

Terms = dict[int, Ratio]


class Form(NamedTuple):
    """An irrational value, above / below, as `one_root` describes it."""

    base: Ratio
    above: Terms
    below: Terms


class Bounds:
    """Holds a value between `low` and `high`. If `strict` is true, the value is at neither end.

    Strict bounds show that exp(-1e9) is above 0, which no count of digits would. An exact operand
    becomes strict bounds even if they meet: beside strict ones, it leaves the result strict.
    """

    __slots__ = ("form", "high", "low", "size", "strict")

    def __init__(self, low: Number, high: Number, strict: bool) -> None:
        self.low = low
        self.high = high
        self.strict = strict
        self.form: Ratio | Form | None = None
        self.size: int = low.digits + high.digits


Value = Ratio | Bounds


def between(work: Workspace, low: Number, high: Number, strict: bool) -> Bounds:
    """Makes bounds that keep to the limit, however large or small their ends."""
    finest = least_magnitude(work)
    if low.magnitude < finest:
        low = work.zero if low.sign > 0 else work.shift(work.minus_one, finest)
    if high.magnitude < finest:
        high = work.zero if high.sign < 0 else work.shift(work.one, finest)
    bounds = Bounds(low, high, strict)
    if max(low.magnitude, high.magnitude) > work.max_digits:
        if low.sign == high.sign and min(low.magnitude, high.magnitude) > work.max_digits:
            raise TooLarge
        raise undecided(work, bounds, 0)
    return bounds


def least_magnitude(work: Workspace) -> int:
    """Returns the magnitude below which an end is moved outward.

    It is past the limit, yet a product of two such ends has room.
    """
    return -(work.room * 2 // 5)


def enclose(work: Workspace, a: Value, digits: int = 0) -> Bounds:
    """Puts a value between bounds of `digits` significant digits, or of the working precision."""
    if isinstance(a, Bounds):
        return a
    digits = digits or work.precision
    if a.denominator is None:
        low = floating.rounded(work, a.numerator, digits, FLOOR)
        return Bounds(low, floating.rounded(work, a.numerator, digits, CEILING), True)
    scale = digits - ratios.magnitude(a)
    low, _, inexact = work.apply(DIV, a.numerator, a.denominator, scale, FLOOR)
    return Bounds(low, work.add(low, work.shift(work.one, -scale)) if inexact else low, True)


def width(work: Workspace, a: Bounds, digits: int) -> Number:
    """Returns a number that is no less than high - low."""
    return floating.add(work, a.high, work.negate(a.low), digits + 2, CEILING)


def undecided(work: Workspace, a: Bounds, scale: int | None = None) -> Undecided:
    """Reports that `a` leaves a choice at that scale open. A sign counts at the request's scale."""
    scale = max(0, work.scale or 0) if scale is None else scale
    return Undecided(width(work, a, work.precision).magnitude, scale, isinstance(a.form, Form))


def sign(work: Workspace, a: Value) -> int:
    if isinstance(a, Ratio):
        return a.numerator.sign
    if a.low.sign > 0 or (a.strict and not a.low.sign):
        return 1
    if a.high.sign < 0 or (a.strict and not a.high.sign):
        return -1
    raise undecided(work, a)


def negate(work: Workspace, a: Bounds) -> Bounds:
    return Bounds(work.negate(a.high), work.negate(a.low), a.strict)


def absolute(work: Workspace, a: Bounds) -> Bounds:
    if a.low.sign >= 0:
        return a
    if a.high.sign <= 0:
        return negate(work, a)
    return Bounds(work.zero, _extreme(work, work.negate(a.low), a.high, 1), False)


def add(work: Workspace, a: Bounds, b: Bounds) -> Bounds:
    low = floating.add(work, a.low, b.low, work.precision, FLOOR)
    high = floating.add(work, a.high, b.high, work.precision, CEILING)
    return between(work, low, high, a.strict and b.strict)


def multiply(work: Workspace, a: Bounds, b: Bounds) -> Bounds:
    """Multiplies two values, neither of which is exactly zero."""
    if a.low.sign < 0 and a.high.sign <= 0:
        return negate(work, multiply(work, negate(work, a), b))
    if b.low.sign < 0 and b.high.sign <= 0:
        return negate(work, multiply(work, a, negate(work, b)))

    def product(x: Number, y: Number, rounding: Rounding) -> Number:
        return floating.multiply(work, x, y, work.precision, rounding)

    high = product(a.high, b.high, CEILING)
    if a.low.sign >= 0 and b.low.sign >= 0:
        low = product(a.low, b.low, FLOOR)
    else:
        low = _extreme(work, product(a.low, b.high, FLOOR), product(a.high, b.low, FLOOR), -1)
        high = _extreme(work, high, product(a.low, b.low, CEILING), 1)
    return between(work, low, high, a.strict and b.strict)


def reciprocal(work: Workspace, a: Bounds) -> Bounds:
    if a.low.sign * a.high.sign <= 0:
        raise undecided(work, a)
    low = floating.divide(work, work.one, a.high, work.precision, FLOOR)
    high = floating.divide(work, work.one, a.low, work.precision, CEILING)
    # The limit is left to the product that follows: x / y may fit where 1 / y does not.
    return Bounds(low, high, a.strict)


def extreme(work: Workspace, a: Bounds, b: Bounds, side: int, strict: bool) -> Bounds:
    """Bounds the larger value if `side` is 1, or the smaller if it is -1."""
    return Bounds(_extreme(work, a.low, b.low, side), _extreme(work, a.high, b.high, side), strict)


def rounded(work: Workspace, a: Bounds, scale: int, rounding: int) -> Number:
    """Returns the number to which everything between the bounds is rounded."""
    check_fit(work, a, scale)
    if rounding == Rounding.UNNECESSARY:
        if number_within(work, a, scale) is None:
            raise EngineFault(FaultCode.ROUNDING_NECESSARY)
        raise undecided(work, a, scale)

    # Every mode keeps order, so the ends speak for all that is between them.
    low, high = work.rounded(a.low, scale, rounding), work.rounded(a.high, scale, rounding)
    if a.strict and work.compare(low, high):
        low = work.rounded(_just_past(work, a.low, 1, scale), scale, rounding)
        high = work.rounded(_just_past(work, a.high, -1, scale), scale, rounding)
    if work.compare(low, high):
        raise undecided(work, a, scale)
    ratios.check_fit(work, low.magnitude, scale)
    return low


def check_fit(work: Workspace, a: Bounds, scale: int) -> None:
    """Raises TooLarge if the value is surely past the limit at that scale."""
    least = min(a.low.magnitude, a.high.magnitude) if a.low.sign == a.high.sign else 0
    ratios.check_fit(work, least, scale)


def number_within(work: Workspace, a: Bounds, scale: int) -> Number | None:
    """Returns the least number of that scale from low to high, if there is one."""
    number = work.rounded(a.low, scale, CEILING)
    return number if work.compare(number, a.high) <= 0 else None


def may_be_at(work: Workspace, a: Bounds, scale: int) -> bool:
    """Tells whether the value may be a number of that scale."""
    number = work.rounded(a.low, scale, CEILING)
    if not a.strict:
        return work.compare(number, a.high) <= 0
    if work.compare(number, a.low) == 0:
        number = work.add(number, work.shift(work.one, -scale))
    return work.compare(number, a.high) < 0


def _just_past(work: Workspace, end: Number, direction: int, scale: int) -> Number:
    """Returns a number so near to `end` that no rounding boundary lies between them."""
    return work.add(end, work.shift(work.number(direction), -max(end.scale, scale) - 2))


def _extreme(work: Workspace, a: Number, b: Number, side: int) -> Number:
    return a if work.compare(a, b) * side >= 0 else b
