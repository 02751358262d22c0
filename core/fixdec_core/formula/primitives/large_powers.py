"""Whole powers of exact values, held between bounds where they would be long to write out.

Such a value is rational, so it may lie exactly on a boundary. The Evaluator therefore falls back on
the exact power wherever bounds leave an answer open.
"""

import math

from ...engine.interface import EngineFault, Number
from ..exact import powers, ratios, whole
from ..exact.ratios import Ratio
from ..exact.workspace import Workspace
from ..faults import TooLarge
from ..irrational import bounds, functions
from ..irrational.bounds import Bounds, Value

# A whole power whose terms would be longer than this is first tried between bounds, wherever the
# result is rounded or compared.
EXACT_POWER_DIGITS = 2_000


def power(work: Workspace, base: Ratio, exponent: Number) -> Value:
    """Returns the exact power if it fits and is no longer than `work.exact_power_digits`."""
    if work.exact_power_digits is None or not base.numerator.sign:
        return powers.power(work, base, exponent)
    count = work.count(exponent)
    longest = max(base.numerator.digits, ratios.denominator_of(work, base).digits)
    digits = math.inf if count is None else abs(count) * longest
    if digits <= longest or ratios.is_unit(work, base):
        return powers.power(work, base, exponent)
    if digits <= work.exact_power_digits:
        try:
            return powers.power(work, base, exponent)
        except (TooLarge, EngineFault):
            # Bounds save only a fraction's digits, and a whole number has none.
            if exponent.sign > 0 and ratios.as_whole(work, base) is not None:
                raise
    return _enclosed(work, base, exponent, digits)


def _enclosed(work: Workspace, base: Ratio, exponent: Number, digits: float) -> Bounds:
    """Returns strict bounds on a power whose terms have up to that many digits."""
    if exponent.sign < 0:
        base, exponent = ratios.reciprocal(work, base), work.negate(exponent)
    is_negative = base.numerator.sign < 0
    size = ratios.negate(work, base) if is_negative else base
    work.bounded_digits = min(work.bounded_digits or digits, digits)
    result = functions.enclosed_power(work, size, exponent)
    return bounds.negate(work, result) if is_negative and whole.is_odd(work, exponent) else result
