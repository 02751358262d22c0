"""Logarithms, which are exact wherever their operands and their value are rational."""

from ...engine.interface import Number
from ..exact import powers, ratios
from ..exact.ratios import Ratio
from ..exact.workspace import DOWN, Workspace
from ..faults import out_of_domain
from ..irrational import bounds, floating, functions
from ..irrational.bounds import Bounds, Value
from .operations import add, divide

# Within the limits, neither term of a rational logarithm has more digits than this.
_TERM_DIGITS = 10
# This many digits tell all such fractions apart, with some to spare.
_TELLING_DIGITS = 2 * _TERM_DIGITS + 5


def ln(work: Workspace, a: Value) -> Value:
    _check_positive(work, a)
    return functions.ln(work, a)


def log10(work: Workspace, a: Value) -> Value:
    _check_positive(work, a)
    tens = 0
    if isinstance(a, Ratio):
        # Taking out the nearest power of ten leaves 1 in just the cases that are rational.
        tens = round(ratios.log10(work, a))
        a = Ratio(work.shift(a.numerator, -tens), a.denominator)
    rest = functions.ln(work, a)
    if isinstance(rest, Bounds):
        rest = divide(work, rest, functions.ln(work, Ratio(work.number(10))))
    return add(work, Ratio(work.number(tens)), rest)


def log(work: Workspace, a: Value, base: Value) -> Value:
    _check_positive(work, a)
    _check_positive(work, base, "a logarithm to a base of zero or less")
    if isinstance(base, Ratio) and ratios.is_unit(work, base):
        raise out_of_domain("a logarithm to base 1", "give another base")
    finer = work.at_precision(max(work.precision, _TELLING_DIGITS))
    value = divide(finer, functions.ln(finer, a), functions.ln(finer, base))
    if isinstance(a, Ratio) and isinstance(base, Ratio) and isinstance(value, Bounds):
        return _rational_log(work, a, base, value.low) or value
    return value


def _rational_log(work: Workspace, a: Ratio, base: Ratio, estimate: Number) -> Ratio | None:
    """Returns the logarithm if it is rational. The estimate has about _TELLING_DIGITS right.

    If it is p / q in lowest terms, then base = c^q and a = c^p for a rational c other than 1. One
    term of c is at least 2, so the base's length limits q, and p / q is then the last convergent
    of the estimate within that limit.
    """
    if abs(estimate.magnitude) > _TERM_DIGITS:
        return None
    p, q = _last_convergent(work, estimate, functions.highest_exact_degree(base))
    if p < 0:
        a = ratios.reciprocal(work, a)
    if not p or not powers.may_be_equal(work, a, q, base, abs(p)):
        return None
    common = base if q == 1 else functions.root(work, base, q)
    if isinstance(common, Bounds):
        return None
    if ratios.compare(work, a, powers.working_power(work, common, abs(p))):
        return None
    return ratios.fraction(work, work.number(p), work.number(q))


def _last_convergent(work: Workspace, x: Number, most: int) -> tuple[int, int]:
    """Returns the last convergent of x's continued fraction with a denominator up to `most`."""
    x = floating.rounded(work, x, _TELLING_DIGITS, DOWN)
    dividend, divisor = int(work.working.write(work.shift(x, x.scale), False)), 10**x.scale
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    while divisor:
        term, remainder = divmod(dividend, divisor)
        if term * q + earlier_q > most:
            break
        p, q, earlier_p, earlier_q = term * p + earlier_p, term * q + earlier_q, p, q
        dividend, divisor = divisor, remainder
    return p, q


def _check_positive(
    work: Workspace, a: Value, problem: str = "the logarithm of zero or less"
) -> None:
    if (a.high.sign <= 0) if isinstance(a, Bounds) else (a.numerator.sign <= 0):
        raise out_of_domain(problem, "give a positive number")
    bounds.sign(work, a)
