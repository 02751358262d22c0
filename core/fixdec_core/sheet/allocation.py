"""`allocate`: the largest remainder method, over all rows or within each group."""

from ..engine.interface import Fold
from ..errors import Reason
from .reading import Node
from .store import GROUP, ROW, SINGLE, Store, Stored
from .totals import DENOMINATOR_OF_X, fold

_UNFIT = "an amount that does not fit its places", "round it first", Reason.ROUNDING_NECESSARY
_NO_WEIGHT = "weights that sum to 0", "give them another sum, or allocate 0", Reason.OUT_OF_DOMAIN


def allocate(store: Store, node: Node) -> Stored:
    amount, weight, n = node.operands
    level = SINGLE if store.plan.level(amount) is SINGLE else GROUP
    store.require("round(a, n) = a", level, _UNFIT, a=amount, n=n)
    units = store.apply("round(round(abs(a), n) * 10^n)", level, a=amount, n=n)
    # The sign comes last, so that a refund mirrors its charge.
    unit = store.apply("sign(a) * 10^-n", level, a=amount, n=n)

    if store.plan.traits[weight].is_decimal:
        weights = store.apply("x", ROW, x=weight)
    else:
        common = fold(store, Fold.LCM, store.apply(DENOMINATOR_OF_X, ROW, x=weight), level)
        weights = store.apply("x * d", ROW, 0, x=weight, d=common)
    total = fold(store, Fold.SUM, weights, level)
    store.require("s != 0 or u = 0", level, _NO_WEIGHT, s=total, u=units)

    floors = store.apply("if(s = 0, 0, floor(u * w / s))", ROW, u=units, w=weights, s=total)
    remainders = store.apply(
        "(u * w - f * s) * sign(s)", ROW, u=units, w=weights, s=total, f=floors
    )
    left = store.apply("u - given", level, u=units, given=fold(store, Fold.SUM, floors, level))
    marks = store.working.arithmetic.mark_largest(
        remainders.column, store.groups_for(level), left.column
    )
    return store.apply(
        "round((f + e) * unit, n)", ROW, f=floors, e=Stored(marks, ROW), unit=unit, n=n
    )
