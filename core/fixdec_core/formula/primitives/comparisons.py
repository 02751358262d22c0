"""Conditions, and the choice of the smaller or the larger value."""

from collections.abc import Set

from ..exact import ratios
from ..exact.ratios import Ratio
from ..exact.workspace import Workspace
from ..irrational import bounds
from ..irrational.bounds import Bounds, Value, enclose
from ..irrational.one_root import rational
from ..irrational.precision import is_exhausted
from . import operations


def holds(work: Workspace, a: Value, b: Value, *, orders: Set[int]) -> Ratio:
    """Tests whether the sign of a - b is one of `orders`."""
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return _truth(work, ratios.compare(work, a, b) in orders)
    if isinstance(gap := rational(operations.subtract(work, a, b)), Ratio):
        return _truth(work, gap.numerator.sign in orders)
    least, most = gap.low.sign, gap.high.sign
    if gap.strict:
        least, most = least or 1, most or -1
    answers = {order in orders for order in range(least, most + 1)}
    if len(answers) != 1:
        raise bounds.undecided(work, gap)
    return _truth(work, answers.pop())


def not_(work: Workspace, condition: Ratio) -> Ratio:
    return _truth(work, not condition.numerator.sign)


def _truth(work: Workspace, is_true: bool) -> Ratio:
    return Ratio(work.one if is_true else work.zero)


def extreme(work: Workspace, a: Value, b: Value, *, side: int) -> Value:
    """Returns the larger if `side` is 1, the smaller if it is -1, and `a` on a tie."""
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return b if ratios.compare(work, b, a) == side else a
    if work.bounded_digits and work.scale is None:
        # Both may be rational, and then the natural scale depends on which one is chosen.
        return b if holds(work, b, a, orders={side}).numerator.sign else a
    x, y = enclose(work, a), enclose(work, b)
    if work.compare(x.high, y.low) <= 0:
        return b if side > 0 else a
    if work.compare(y.high, x.low) <= 0:
        return a if side > 0 else b
    if isinstance(a, Bounds) and isinstance(b, Bounds):
        return bounds.extreme(work, x, y, side, x.strict and y.strict)
    # If the exact one is chosen the result is exact, so that is worth finding out.
    choice = bounds.undecided(work, x if isinstance(a, Bounds) else y)
    if not is_exhausted(work, choice):
        raise choice
    return bounds.extreme(work, x, y, side, False)
