"""Roots, powers, exp and ln of one number. Each is computed once, with a proven limit to its error.

In the proofs, u is 10^-places: more than any one fixed-point step loses. Floats only make first
guesses, and no proof depends on how good those are.
"""

import math
from typing import NamedTuple

from ...engine.interface import Number
from ..exact.workspace import ADD, CEILING, DIV, DOWN, FLOOR, MUL, Workspace
from . import floating

# A first guess is good enough for Newton's method below this degree.
MAX_DEGREE = 2_000_000_000
_GUESS_DIGITS = 14
# ln sums about this many terms to correct a guess.
_LN_TERMS = 6
# exp keeps powers of its argument to save multiplications: at most these digits, or four powers.
_TABLE_DIGITS = 16_000_000


class Estimate(NamedTuple):
    """Says that a true value is less than 10^error away from `value`."""

    value: Number
    error: int


def ends(work: Workspace, estimate: Estimate, digits: int) -> tuple[Number, Number]:
    """Returns numbers of that many digits that lie below and above the true value."""
    error = work.shift(work.one, estimate.error)
    low = floating.rounded(work, work.subtract(estimate.value, error), digits, FLOOR)
    return low, floating.rounded(work, work.add(estimate.value, error), digits, CEILING)


def root(work: Workspace, x: Number, degree: int, digits: int) -> Estimate:
    """Estimates a root of a positive x, by Newton's method at doubling precision."""
    tens, rest = divmod(x.magnitude, degree)
    guess = work.shift(work.number(10 ** ((rest + math.log10(work.leading(x))) / degree)), tens)
    # A guess's power is off by `degree` times as much as the guess.
    lost = len(str(degree))
    stages = [digits + 1]
    while (earlier := stages[-1] // 2 + 2) > _GUESS_DIGITS - lost:
        stages.append(earlier)
    for stage in reversed(stages):
        estimate = _newton_step(work, x, degree, guess, stage + lost + 1)
        guess = estimate.value
    return estimate


def _newton_step(work: Workspace, x: Number, degree: int, guess: Number, places: int) -> Estimate:
    """Improves a guess. The root is guess * (1 + e)^(1/degree), where e = x / guess^degree - 1.

    Rounding moves x by under 10u of itself and the power by under 11u, so for |e| < 0.1 `excess`
    is within 25u of e, which moves the second factor by under 14u. By Taylor's theorem that factor
    is within excess^2 / 2 of 1 + excess / degree. The last two steps lose 2u. In all the error is
    under 10^guess.magnitude * (16u + excess^2 / 2).
    """
    power = floating.power(work, guess, degree, places + len(str(degree)), DOWN)
    difference = work.subtract(floating.rounded(work, x, places, DOWN), power)
    excess = work.apply(DIV, difference, power, places, DOWN)[0]
    if not excess.sign:
        return Estimate(guess, guess.magnitude + 2 - places)
    assert excess.magnitude < 0, "the proof needs |e| < 0.1"
    share = work.apply(DIV, excess, work.number(degree), places, DOWN)[0]
    step = work.apply(MUL, guess, share, places - guess.magnitude, DOWN)[0]
    return Estimate(work.add(guess, step), guess.magnitude + max(2 - places, 2 * excess.magnitude))


def power(work: Workspace, x: Number, y: Number, exponent: int, digits: int) -> Estimate:
    """Estimates (x / y)^exponent, for positive x and y and an exponent from 1 up.

    The quotient loses under u of itself, which counts `exponent` times, and the products lose that
    share one time fewer. In all that is under 2 * exponent * u, or 10^-digits / 5, of the power.
    """
    places = digits + len(str(exponent)) + 1
    base = floating.divide(work, x, y, places + 1, DOWN)
    value = floating.power(work, base, exponent, places + 1, DOWN)
    return Estimate(value, value.magnitude - digits)


def exp(work: Workspace, x: Number, digits: int) -> Estimate:
    """Estimates exp(x) to within 10^-digits of itself. The caller sees to it that it fits.

    exp(x) is exp(r)^(10^k), where r = x / 10^k is small. Cutting r to `places` moves exp(r) by
    under 1.2u and the series is within 13u, together under 16u of a value above 0.9. Each tenth
    power multiplies the relative error by ten and adds nine roundings of under u. After k of them
    it is under 10^k * 18u, which is under 10^-digits / 5.
    """
    if not x.sign:
        return Estimate(work.one, -digits)
    # This many zeros after r's point balance the series against the tenth powers.
    zeros = int(digits**0.35)
    tens = max(0, x.magnitude + zeros)
    places = digits + tens + 2
    r = work.shift(work.rounded(x, min(x.scale, places - tens), DOWN), -tens)
    value = _exp_series(work, r, places) if r.sign else work.one
    for _ in range(tens):
        value = floating.power(work, value, 10, places + 1, DOWN)
    return Estimate(value, value.magnitude - digits)


def _exp_series(work: Workspace, r: Number, places: int) -> Number:
    """Sums Taylor's series for |r| < 0.1, to within 13u.

    It uses Horner's rule in blocks (Smith, 1989): a term costs a short division and an addition,
    and only a block costs a multiplication.

    Each tabled power is within 1.12u. A term adds under 2.12u to
    the error, and a block's product under 2.26u, which with the error so far is divided by k. So
    the error stays under 6.5u while k > 1, and ends under 11u. The terms left out are under 1.2u.
    """
    apply, meter = work.apply, work.meter
    terms = places // -r.magnitude
    block = min(math.isqrt(terms), max(4, _TABLE_DIGITS // places))
    meter.announce(block * places)
    powers = [work.one, r]
    while len(powers) <= block:
        meter.check_cancelled()
        last = powers[-1]
        powers.append(apply(MUL, last, r, min(places, last.scale + r.scale), DOWN)[0])

    total = powers[terms % block]
    for k in range(terms, 0, -1):
        meter.check_cancelled()
        if k % block == 0:
            total = apply(MUL, total, powers[block], places, DOWN)[0]
        total = apply(DIV, total, work.number(k), places, DOWN)[0]
        total = apply(ADD, total, powers[(k - 1) % block], None, DOWN)[0]
    return total


def ln(work: Workspace, x: Number, digits: int) -> Estimate:
    """Estimates the logarithm of a positive x other than 1, to about that many digits."""
    # Near 1 the logarithm starts with as many zeros as x - 1 does.
    zeros = max(0, -work.subtract(x, work.one).magnitude) if x.magnitude in (0, 1) else 0
    places = digits + zeros + 1
    return Estimate(_ln(work, x, zeros, places), 1 - places)


def _ln(work: Workspace, x: Number, zeros: int, places: int) -> Number:
    """Finds ln(x) to within 10u, as guess + ln(1 + e), where e = x * exp(-guess) - 1.

    Cutting x, the exponential and their product put `excess` within 2.3u of e, which moves the
    logarithm by under 2.6u for |e| < 0.1. The series is within 5u.
    """
    if zeros * _LN_TERMS > places:
        guess = work.zero
    elif places <= _GUESS_DIGITS * _LN_TERMS:
        guess = work.number(work.log10(x) * math.log(10))
    else:
        guess = _ln(work, x, zeros, places // _LN_TERMS + 3)
    inverse = exp(work, work.negate(guess), places).value
    near_one = work.apply(MUL, floating.rounded(work, x, places + 2, DOWN), inverse, places, DOWN)
    excess = work.subtract(near_one[0], work.one)
    return work.add(guess, _ln_series(work, excess, places)) if excess.sign else guess


def _ln_series(work: Workspace, e: Number, places: int) -> Number:
    """Sums ln(1 + e) = e * (1 - e * (1/2 - e * (1/3 - ...))), to within 5u.

    The bracket is worked to fewer places, since e's leading zeros shrink its error to under 2.3u.
    The last product loses u, and the terms left out are under 1.2u.
    """
    assert e.magnitude < 0, "the proof needs |e| < 0.1"
    inner = places + e.magnitude
    total = work.zero
    for k in range(places // -e.magnitude, 0, -1):
        work.meter.check_cancelled()
        share = work.apply(DIV, work.one, work.number(k), inner, DOWN)[0]
        total = work.subtract(share, work.apply(MUL, e, total, inner, DOWN)[0])
    return work.apply(MUL, e, total, places, DOWN)[0]
