"""Each operator and function of a formula."""

from collections.abc import Callable
from functools import partial

from ..engine.interface import Number, Rounding
from . import ratios
from .faults import TooLarge, out_of_domain
from .ratios import Ratio
from .workspace import CEILING, DOWN, FLOOR, Workspace

Value = Ratio


def _whole(work: Workspace, a: Value) -> Number:
    number = ratios.as_whole(work, a)
    if number is None:
        raise out_of_domain("a fraction", "use a whole number")
    return number


def round_(
    work: Workspace, a: Value, places: Value | None = None, rounding: Rounding | None = None
) -> Value:
    scale = 0 if places is None else work.count(_whole(work, places))
    if scale is None or abs(scale) > work.max_digits:
        raise TooLarge
    return Ratio(ratios.rounded(work, a, scale, rounding or work.plain_rounding)[0])


def factorial(work: Workspace, a: Value) -> Value:
    if a.top.sign < 0:
        raise out_of_domain("a negative number", "use a whole number")
    return ratios.factorial(work, _whole(work, a))


OPERATIONS: dict[str, Callable[..., Value]] = {
    "add": ratios.add,
    "subtract": ratios.subtract,
    "multiply": ratios.multiply,
    "divide": ratios.divide,
    "negate": ratios.negate,
    "power": lambda work, a, b: ratios.power(work, a, _whole(work, b)),
    "factorial": factorial,
    "abs": lambda work, a: ratios.negate(work, a) if a.top.sign < 0 else a,
    "ceil": partial(round_, rounding=CEILING),
    "floor": partial(round_, rounding=FLOOR),
    "trunc": partial(round_, rounding=DOWN),
    "round": round_,
    "mod": ratios.remainder,
    "min": lambda work, a, b: b if ratios.compare(work, a, b) > 0 else a,
    "max": lambda work, a, b: b if ratios.compare(work, a, b) < 0 else a,
}
