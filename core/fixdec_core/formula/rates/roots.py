"""Finds every discount between 0 and 1 at which flows are worth 0, and proves that none is missed.

- By Descartes' rule there are no more roots above 0 than changes of sign among the amounts, where
  a double root counts twice. So with one change, the signs at the ends of a range tell all.
- `Flows.keeps_sign` clears a range that is short beside its distance from any root.
- By Rolle's theorem there is one root at most between two roots of `Flows.derivative`, and it is
  simple. The derivative has one change fewer, so this ends in one of the first two.

A double root is one of the derivative too. No precision shows a sign there, so it is Undecided.
"""

import math
from contextlib import suppress
from itertools import accumulate, pairwise

from ...engine.interface import Number
from ..exact.workspace import DIV, DOWN, Workspace
from ..faults import Undecided
from .flows import Flows, odd_half

# Just one root lies strictly between the two numbers, and the int is the sign of f below it.
Bracket = tuple[Number, Number, int]

# Roots that take more halvings and derivatives than this count as not told apart.
_MOST_DEPTH = 200
_GUESS_STEPS, _GUESS_DIGITS = 30, 15


def isolate(flows: Flows, low: Number, high: Number, depth: int = 0) -> list[Bracket]:
    """Brackets each root between the ends, in order. A root at `high` is proved to be simple."""
    work, turns = flows.work, []
    if len(flows.changes) > 1:
        if flows.keeps_sign(low, high):
            return []
        if depth > _MOST_DEPTH:
            raise Undecided(-work.precision, 0)
        # Derivatives are of little use until every term is nearly linear over the range.
        spread = work.multiply(work.subtract(high, low), flows.span)
        if work.compare(work.shift(spread, 1), high) > 0:
            ends = pairwise([low, _middle(work, low, high), high])
            return [found for a, b in ends for found in isolate(flows, a, b, depth + 1)]
        work.meter.announce(2 * work.precision * len(flows.amounts) * depth)
        slope = flows.derivative
        turns = [narrow(slope, each) for each in isolate(slope, low, high, depth + 1)]
        if not all(flows.keeps_sign(a, b) for a, b, _ in turns):
            raise Undecided(-work.precision, 0)
    ends = pairwise([low, *(turn[1] for turn in turns), high])
    return [(a, b, flows.sign(a)) for a, b in ends if flows.sign(a) * flows.sign(b) < 0]


def narrow(flows: Flows, bracket: Bracket) -> Bracket:
    """Narrows a bracket to the working precision, or as far as bounds show the sign of f.

    It tries two points close around the secant's root, and bisects if they miss.
    """
    work = flows.work
    with suppress(ArithmeticError, ValueError):
        bracket = _cut(flows, bracket, *_guess(flows, bracket))
    while True:
        low, high, sign = bracket
        width = work.subtract(high, low)
        known = high.magnitude - width.magnitude
        if known >= work.precision - 1:
            return bracket
        at_low, at_most = flows.worth(low)
        fall = work.subtract(at_low, flows.worth(high)[0])
        clear = fall.magnitude - work.subtract(at_most, at_low).magnitude - 2
        gain = min(known * 3 // 4 + 1, work.precision - known, clear)
        if gain > 1 and fall.sign == sign:
            tens = width.magnitude - gain
            step = work.apply(DIV, work.multiply(width, at_low), fall, 3 - tens, DOWN)[0]
            bracket = _cut(flows, bracket, work.add(low, step), work.shift(work.one, tens))
            if work.subtract(bracket[1], bracket[0]).magnitude <= tens + 1:
                continue
        bracket = _cut(flows, bracket, _middle(work, bracket[0], bracket[1]), work.zero)
        if bracket[0] is low and bracket[1] is high:
            return bracket


def _cut(flows: Flows, bracket: Bracket, centre: Number, reach: Number) -> Bracket:
    """Moves an end to each of centre ± reach that lies inside, and at which the sign is proved."""
    work, (low, high, sign) = flows.work, bracket
    for point in work.subtract(centre, reach), work.add(centre, reach):
        if work.compare(low, point) < 0 < work.compare(high, point):
            with suppress(Undecided):
                low, high = (point, high) if flows.sign(point) == sign else (low, point)
    return low, high, sign


def _middle(work: Workspace, low: Number, high: Number) -> Number:
    """Returns a short number near halfway: by magnitude, if the ends are far apart in that."""
    least = low.magnitude if low.sign else 3 * high.magnitude - 4
    if high.magnitude - least > 2:
        return work.shift(odd_half(work), (least + high.magnitude) // 2)
    step = work.multiply(work.subtract(high, low), odd_half(work))
    return work.rounded(work.add(low, step), 6 - step.magnitude, DOWN)


def _guess(flows: Flows, bracket: Bracket) -> tuple[Number, Number]:
    """Guesses a root and its error in floats, which may raise. No proof depends on the guess.

    It is Newton's method on ln(receipts / payments), which is nearly linear in u = -ln(v).
    """
    work, write = flows.work, flows.work.working.write
    times = [0.0, *accumulate([float(write(flows.lengths[gap], False)) for gap in flows.gaps])]
    amounts = [float(write(amount, False)) for amount, _ in flows.ends]
    low, high = float(write(bracket[0], False)), float(write(bracket[1], False))
    u = min(100 / times[-1], 1 - low / high) - math.log(high)
    for _ in range(_GUESS_STEPS):
        work.meter.check_cancelled()
        worths, moments = [0.0, 0.0], [0.0, 0.0]
        for amount, time in zip(amounts, times, strict=True):
            worths[amount < 0] += (term := amount * math.exp(-u * time))
            moments[amount < 0] += term * time
        step = math.log(-worths[0] / worths[1]) / (moments[0] / worths[0] - moments[1] / worths[1])
        u = max(u / 100, u + step)
        if abs(step) < u * 1e-8:
            break
    centre = work.number(math.exp(-u))
    return centre, work.shift(work.one, centre.magnitude - _GUESS_DIGITS)
