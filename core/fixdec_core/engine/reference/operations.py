"""Signed decimal operations: align the points, work on whole numbers, round once."""

from ..interface import EngineFault, FaultCode, Meter, Rounding
from . import limbs
from .divide import divide
from .limbs import Limbs
from .multiply import multiply
from .number import Number

# A number, and whether rounding changed it.
Rounded = tuple[Number, bool]


def compare(a: Number, b: Number) -> int:
    if a.sign != b.sign:
        return 1 if a.sign > b.sign else -1
    if a.magnitude != b.magnitude:
        return a.sign if a.magnitude > b.magnitude else -a.sign
    places = max(a.places, b.places)
    return a.sign * limbs.compare(a.aligned(places), b.aligned(places))


def add(a: Number, b: Number) -> Number:
    # A zero may have any scale, so nothing is aligned to it.
    if not a.sign or not b.sign:
        return a if a.sign else b
    places = max(a.places, b.places)
    x, y = a.aligned(places), b.aligned(places)
    if a.negative == b.negative:
        return Number(a.negative, limbs.add(x, y), places)
    if limbs.compare(x, y) >= 0:
        return Number(a.negative, limbs.subtract(x, y), places)
    return Number(b.negative, limbs.subtract(y, x), places)


def mul(a: Number, b: Number, meter: Meter) -> Number:
    product = multiply(a.coefficient, b.coefficient, meter)
    return Number(a.negative != b.negative, product, a.places + b.places)


def rescale(number: Number, scale: int, rounding: int) -> Rounded:
    if not number.sign or number.places <= scale:
        return Number(number.negative, number.aligned(scale), scale), False
    if number.magnitude < -scale:
        return _round(number.negative, [], scale, -1, rounding)

    digits = limbs.to_digits(number.coefficient)
    cut = len(digits) - (number.places - scale)
    kept, dropped = limbs.from_digits(digits[:cut]), digits[cut:].rstrip("0")
    if not dropped:
        return Number(number.negative, kept, scale), False
    # Digits after a point sort as their values do, and a half is "5".
    return _round(number.negative, kept, scale, (dropped > "5") - (dropped < "5"), rounding)


def div(a: Number, b: Number, scale: int, rounding: int, meter: Meter) -> Rounded:
    negative = a.negative != b.negative
    if not a.sign:
        return Number(False, [], scale), False
    if a.magnitude - b.magnitude + 1 < -scale:
        # Under a tenth of the last place; aligning could take far more digits than the operands.
        return _round(negative, [], scale, -1, rounding)

    places = max(a.places, b.places + scale)
    dividend, divisor = a.aligned(places), b.aligned(places - scale)
    quotient, remainder = divide(dividend, divisor, meter)
    if not remainder:
        return Number(negative, quotient, scale), False
    against_half = limbs.compare(limbs.add(remainder, remainder), divisor)
    return _round(negative, quotient, scale, against_half, rounding)


def exact_div(a: Number, b: Number, least_scale: int, meter: Meter) -> Number:
    """Returns a / b at the smallest scale from `least_scale` up that holds it."""
    if not a.sign:
        return Number(False, [], least_scale)
    enough = max(least_scale, a.places - b.places + _twos_or_fives(b.coefficient))
    meter.announce(a.digits + b.digits + enough)
    quotient, inexact = div(a, b, enough, Rounding.DOWN, meter)
    if inexact:
        raise EngineFault(FaultCode.ROUNDING_NECESSARY)
    digits = limbs.to_digits(quotient.coefficient)
    spare_zeros = len(digits) - len(digits.rstrip("0"))
    return rescale(quotient, max(least_scale, enough - spare_zeros), Rounding.DOWN)[0]


def _twos_or_fives(divisor: Limbs) -> int:
    """Bounds how often 2, or 5, divides it, and so how many places it can add to a quotient."""
    digits = limbs.to_digits(divisor)
    significant = digits.rstrip("0")
    tens = len(digits) - len(significant)
    # 2^9 and 5^9 divide 10^9, so the last nine digits show whether they divide the whole.
    tail = int(significant[-9:])
    if tail % 2**9 and tail % 5**9:
        return tens + 8
    return tens + len(significant) * 10 // 3 + 1


def _round(negative: bool, kept: Limbs, scale: int, against_half: int, rounding: int) -> Rounded:
    odd = bool(kept) and kept[0] % 2 == 1
    if _rounds_away(rounding, negative, odd, against_half):
        kept = limbs.add(kept, [1])
    return Number(negative, kept, scale), True


def _rounds_away(rounding: int, negative: bool, odd: bool, against_half: int) -> bool:
    """Tells whether a dropped part that is not zero rounds the kept digits away from zero.

    `against_half` is -1 below a half, 0 at it, and 1 above."""
    if rounding == Rounding.UNNECESSARY:
        raise EngineFault(FaultCode.ROUNDING_NECESSARY)
    directed: dict[int, bool] = {
        Rounding.UP: True,
        Rounding.DOWN: False,
        Rounding.CEILING: not negative,
        Rounding.FLOOR: negative,
    }
    if rounding in directed:
        return directed[rounding]
    if against_half != 0:
        return against_half > 0
    at_a_tie: dict[int, bool] = {
        Rounding.HALF_EVEN: odd,
        Rounding.HALF_UP: True,
        Rounding.HALF_DOWN: False,
        Rounding.HALF_CEILING: not negative,
        Rounding.HALF_FLOOR: negative,
    }
    return at_a_tie[rounding]
