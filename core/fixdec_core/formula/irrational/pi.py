"""The constant pi, from the Chudnovskys' series, summed by binary splitting.

pi = 426880 * sqrt(10005) / S, where S is the sum of (A + B * k) * r(1) * ... * r(k) from k = 0, and
r(k) = -(6k - 5)(2k - 1)(6k - 1) / (C * k^3).
"""

from typing import NamedTuple

from ...engine.interface import Number
from ..exact.workspace import DOWN, Workspace
from . import estimates, floating
from .bounds import Bounds

_A, _B, _C = 13_591_409, 545_140_134, 640_320**3 // 24
# |r(k)| is under 72 / C, which is under 10^-14.18.
_DIGITS_A_TERM = 14.18
# So few terms are summed in Python's integers, since a call to the engine costs more than they do.
_TERMS_IN_A_LEAF = 16
_GUARD_DIGITS = 5


class _Terms(NamedTuple):
    """A run of terms. Its r multiply to `ratio` / `denominator`, and it sums to `total` / that."""

    ratio: Number
    denominator: Number
    total: Number


def pi(work: Workspace) -> Bounds:
    """Returns bounds on pi at the working precision.

    Let u be 10^(1 - digits). The terms alternate and shrink, so those left out come to less than
    the first of them, which is under u of S. Cutting the sum's two terms, their quotient and two
    products each move the value by under u of itself, and the root by under 10u. In all that is
    under 17u of a value below 4.
    """
    digits = work.precision + _GUARD_DIGITS
    # The two further terms outweigh the factor A + B * k.
    count = int(digits / _DIGITS_A_TERM) + 2
    _, denominator, total = _split(work, 1, count + 1, wants_ratio=False)
    total = work.add(total, work.multiply(denominator, work.number(_A)))
    total, denominator = (floating.rounded(work, n, digits, DOWN) for n in (total, denominator))
    value = floating.divide(work, denominator, total, digits, DOWN)

    root = estimates.root(work, work.number(10_005), 2, digits + 2)
    assert root.error <= 4 - digits, "the proof needs the root to within 10u of itself"
    for factor in (work.number(426_880), root.value):
        value = floating.multiply(work, value, factor, digits, DOWN)
    return Bounds(*estimates.ends(work, estimates.Estimate(value, 3 - digits), digits), True)


def _split(work: Workspace, first: int, end: int, wants_ratio: bool = True) -> _Terms:
    """Sums the terms from `first` up to `end`, as if r were 1 before them."""
    if end - first <= _TERMS_IN_A_LEAF:
        work.meter.check_cancelled()
        return _Terms(*map(work.number, _leaf(first, end)))
    middle = (first + end) // 2
    left, right = _split(work, first, middle), _split(work, middle, end, wants_ratio)
    multiply = work.multiply
    return _Terms(
        multiply(left.ratio, right.ratio) if wants_ratio else work.zero,
        multiply(left.denominator, right.denominator),
        work.add(multiply(left.total, right.denominator), multiply(left.ratio, right.total)),
    )


def _leaf(first: int, end: int) -> tuple[int, int, int]:
    ratio, denominator, total = 1, 1, 0
    for k in range(first, end):
        ratio *= (5 - 6 * k) * (2 * k - 1) * (6 * k - 1)
        divisor = _C * k * k * k
        denominator *= divisor
        total = total * divisor + ratio * (_A + _B * k)
    return ratio, denominator, total
