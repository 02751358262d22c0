"""What flows are worth, between proved bounds.

A discount v, from 0 to 1, is the worth now of 1 after a unit of time. Amounts a0, a1, ... at times
t0 = 0, t1, ... are worth f(v) = a0 + a1 v^t1 + ... No power of v is above 1, so one count of places
serves them all, however long the term.
"""

from collections.abc import Sequence
from functools import cached_property, partial, reduce
from itertools import accumulate, pairwise

from ...engine.interface import Number
from ..exact import whole
from ..exact.ratios import Ratio
from ..exact.workspace import ADD, CEILING, FLOOR, MUL, Workspace
from ..faults import Undecided
from ..irrational import bounds, functions
from ..irrational.bounds import Value, enclose
from ..primitives.operations import add, multiply, subtract

# This is the time from one amount to the next, from 1 up. As an int, its power is far quicker.
Gap = int | Value
Ends = tuple[Number, Number]

_GUARD_DIGITS = 8


class Flows:
    """Holds amounts, of which the first is not 0, and the gaps between them."""

    def __init__(self, work: Workspace, amounts: Sequence[Value], gaps: Sequence[Gap]) -> None:
        self.work, self.amounts, self.gaps = work, amounts, gaps
        self.ends = [(it.low, it.high) for it in map(partial(enclose, work), amounts)]
        # No gap is longer than its length here, and no time is past the span.
        self.lengths = {gap: enclose(work, value_of(work, gap)).high for gap in set(gaps)}
        self.span = reduce(work.add, [self.lengths[gap] for gap in gaps])
        self._scale = work.precision + _GUARD_DIGITS - self.ends[0][1].magnitude
        largest = max([high.magnitude for _, high in self.ends])
        self._power_scale = self._scale + largest + self.span.magnitude
        self._worths: dict[str, Ends] = {}
        self._pulls: dict[str, Number] = {}

    @cached_property
    def changes(self) -> list[int]:
        return sign_changes(self.work, self.amounts)

    def worth(self, v: Number) -> Ends:
        if (key := self.work.working.write(v, False)) not in self._worths:
            self._worths[key] = self._tails(self._powers(v), self.ends)[0]
        return self._worths[key]

    def sign(self, v: Number) -> int:
        """Returns the sign of f(v), or raises Undecided. Only f(1) can be proved to be 0."""
        work, (low, high) = self.work, self.worth(v)
        if low.sign * high.sign > 0:
            return low.sign
        if v is work.one and all(isinstance(amount, Ratio) for amount in self.amounts):
            return bounds.sign(work, reduce(partial(add, work), self.amounts))
        raise Undecided(-work.precision, 0)

    def keeps_sign(self, low: Number, high: Number) -> bool:
        """Tries to prove that f has no root from `low` to `high`.

        Let Rj be the sum of the terms of f(high) from the j-th on, and wj = (v / high)^tj. Summed
        by parts, f(high) - f(v) is the sum of Rj (w(j-1) - wj). By Bernoulli's inequality that
        factor lies from 0 to gap * (1 - v / high). So only an Rj of f's own sign pulls f toward 0.
        Amounts cancel inside each Rj, which keeps the test sharp on flows of random sign.
        """
        work = self.work
        if (key := work.working.write(high, False)) not in self._pulls:
            powers, pulls = self._powers(high), [(work.zero, work.zero)]
            self._worths[key], *tails = self._tails(powers, self.ends)
            sign = self.sign(high)
            for (least, most), gap in zip(tails, self.gaps, strict=True):
                pull = work.multiply(most if sign > 0 else least, self.lengths[gap])
                pulls.append((pull, pull) if pull.sign == sign else pulls[0])
            self._pulls[key] = self._tails(powers, pulls)[0][sign > 0]
        sign = self.sign(high)
        pull = work.multiply(self._pulls[key], work.subtract(high, low))
        return sign * work.compare(work.multiply(self.worth(high)[sign < 0], high), pull) > 0

    @cached_property
    def derivative(self) -> "Flows":
        """Returns flows that change sign once less, and are worth 0 just where f(v) / v^p is level.

        They are ai (ti - p), for a time p between two amounts of opposite sign.
        """
        work, amounts = self.work, map(partial(enclose, self.work), self.amounts)
        times = list(accumulate((value_of(work, it) for it in (0, *self.gaps)), partial(add, work)))
        pivot = add(work, times[self.changes[len(self.changes) // 2]], Ratio(odd_half(work)))
        weights = (subtract(work, time, pivot) for time in times)
        return Flows(work, list(map(partial(multiply, work), amounts, weights)), self.gaps)

    def _tails(self, powers: dict[Gap, Ends], amounts: list[Ends]) -> list[Ends]:
        """Bounds what the amounts from each one on are worth at its time, by Horner's rule."""
        apply, scale, tails = self.work.apply, self._scale, [amounts[-1]]
        for (a, b), gap in zip(amounts[-2::-1], reversed(self.gaps), strict=True):
            self.work.meter.check_cancelled()
            (low, high), (least, most) = tails[-1], powers[gap]
            low = apply(MUL, low, least if low.sign > 0 else most, scale, FLOOR)[0]
            high = apply(MUL, high, most if high.sign > 0 else least, scale, CEILING)[0]
            tails.append((apply(ADD, low, a, None, FLOOR)[0], apply(ADD, high, b, None, FLOOR)[0]))
        return tails[::-1]

    def _powers(self, v: Number) -> dict[Gap, Ends]:
        work, scale, logarithm, powers = self.work, self._power_scale, None, {}
        work.meter.announce(4 * scale * len(self.amounts))
        for gap, length in self.lengths.items():
            work.meter.check_cancelled()
            if isinstance(gap, int) or not v.sign:
                # Each product loses under one unit, so the k-th power is short by under k.
                count = gap if isinstance(gap, int) else 1
                low = whole.power(lambda a, b: work.apply(MUL, a, b, scale, FLOOR)[0], v, count)
                powers[gap] = low, work.add(low, work.shift(length, -scale))
            else:
                logarithm = logarithm or functions.ln(work, Ratio(v))
                found = enclose(work, functions.exp(work, multiply(work, gap, logarithm)))
                powers[gap] = found.low, found.high
        return powers


def value_of(work: Workspace, gap: Gap) -> Value:
    return Ratio(work.number(gap)) if isinstance(gap, int) else gap


def sign_changes(work: Workspace, amounts: Sequence[Value]) -> list[int]:
    """Returns the index of each amount whose sign the next one does not share."""
    signs = [bounds.sign(work, amount) for amount in amounts]
    return [index for index, (a, b) in enumerate(pairwise(signs)) if a != b]


def odd_half(work: Workspace) -> Number:
    """Varies 1/2 with the precision, so a point that hits a root by chance does so in one run."""
    return work.number(round(0.5 + 1 / (work.precision + 0.1), 6))
