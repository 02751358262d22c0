"""Each operator and function of a formula, on exact values and on bounds alike."""

from collections.abc import Callable
from functools import partial

from ..engine.interface import Number, Rounding
from . import powers, ratios, whole
from .faults import TooLarge, division_by_zero, out_of_domain
from .irrational import bounds, functions
from .irrational.bounds import Bounds, Value, enclose
from .irrational.estimates import MAX_DEGREE
from .irrational.precision import FURTHER_DIGITS, is_exhausted
from .ratios import Ratio
from .workspace import CEILING, DOWN, FLOOR, Workspace

# Euclid's algorithm finds any denominator up to MAX_DEGREE in this many steps.
_DEGREE_GCD_STEPS = 50


def negate(work: Workspace, a: Value) -> Value:
    return ratios.negate(work, a) if isinstance(a, Ratio) else bounds.negate(work, a)


def absolute(work: Workspace, a: Value) -> Value:
    if isinstance(a, Bounds):
        return bounds.absolute(work, a)
    return ratios.negate(work, a) if a.numerator.sign < 0 else a


def add(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.add(work, a, b)
    return bounds.add(work, enclose(work, a), enclose(work, b))


def subtract(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.subtract(work, a, b)
    return add(work, a, negate(work, b))


def multiply(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.multiply(work, a, b)
    if _is_zero(a) or _is_zero(b):
        return Ratio(work.zero)
    return bounds.multiply(work, enclose(work, a), enclose(work, b))


def divide(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(b, Bounds):
        return multiply(work, a, bounds.reciprocal(work, b))
    if isinstance(a, Bounds):
        return multiply(work, a, ratios.reciprocal(work, b))
    return ratios.divide(work, a, b)


def mod(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.remainder(work, a, b)
    quotient = round_(work, divide(work, a, b), rounding=DOWN)
    return subtract(work, a, multiply(work, quotient, b))


def extreme(work: Workspace, a: Value, b: Value, *, side: int) -> Value:
    """Returns the larger if `side` is 1, the smaller if it is -1, and `a` on a tie."""
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return b if ratios.compare(work, b, a) == side else a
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


def round_(
    work: Workspace, a: Value, places: Value | None = None, *, rounding: Rounding | None = None
) -> Value:
    scale: int | None = 0
    if places is not None:
        problem = "round to a count of places that is not whole"
        scale = work.count(_whole(work, places, problem, "give a whole number"))
    if scale is None or abs(scale) > work.max_digits:
        raise TooLarge
    rounding = rounding or work.plain_rounding
    if isinstance(a, Bounds):
        return ratios.decimal(work, bounds.rounded(work, a, scale, rounding))
    return ratios.decimal(work, ratios.rounded(work, a, scale, rounding)[0])


def factorial(work: Workspace, a: Value) -> Value:
    problem, hint = "the factorial of a negative or fractional number", "use 0, 1, 2 and so on"
    if _is_negative(work, a):
        raise out_of_domain(problem, hint)
    return powers.factorial(work, _whole(work, a, problem, hint))


def power(work: Workspace, a: Value, b: Value) -> Value:
    exponent = ratios.as_whole(work, b) if isinstance(b, Ratio) else None
    if exponent is not None:
        return _whole_power(work, a, exponent)
    if _is_zero(a):
        if bounds.sign(work, b) < 0:
            raise division_by_zero()
        return a
    if _is_negative(work, a):
        hint = "for an odd root, take the sign outside, as in -(8^(1/3))"
        return _whole_power(work, a, _whole(work, b, "a fractional power of a negative base", hint))
    if isinstance(b, Ratio):
        numerator, denominator = ratios.whole_terms(work, b, _DEGREE_GCD_STEPS)
        degree = work.count(denominator)
        if degree and degree <= MAX_DEGREE:
            return _whole_power(work, functions.root(work, a, degree), numerator)
    # No number within the limits, but 1, has a rational root of a higher degree.
    return functions.exp(work, multiply(work, b, functions.ln(work, a)))


def _whole_power(work: Workspace, a: Value, exponent: Number) -> Value:
    if isinstance(a, Ratio):
        return powers.power(work, a, exponent)
    if not exponent.sign:
        return Ratio(work.one)
    if exponent.sign < 0:
        a, exponent = bounds.reciprocal(work, a), work.negate(exponent)
    size = bounds.absolute(work, a)
    if functions.can_square(exponent) or size.high.magnitude < 0:
        return functions.whole_power(work, a, exponent)
    result = functions.exp(work, multiply(work, Ratio(exponent), functions.ln(work, size)))
    return negate(work, result) if a.low.sign < 0 and whole.is_odd(work, exponent) else result


def sqrt(work: Workspace, a: Value) -> Value:
    if _is_negative(work, a):
        raise out_of_domain("the square root of a negative number", "give zero or more")
    return functions.root(work, a, 2)


def ln(work: Workspace, a: Value) -> Value:
    _check_logarithm(work, a)
    return functions.ln(work, a)


def log10(work: Workspace, a: Value) -> Value:
    _check_logarithm(work, a)
    tens = 0
    if isinstance(a, Ratio):
        # Taking out the nearest power of ten leaves 1 in just the cases that are rational.
        tens = round(ratios.log10(work, a))
        a = Ratio(work.shift(a.numerator, -tens), a.denominator)
    rest = functions.ln(work, a)
    if isinstance(rest, Bounds):
        rest = divide(work, rest, functions.ln(work, Ratio(work.number(10))))
    return add(work, Ratio(work.number(tens)), rest)


def _check_logarithm(work: Workspace, a: Value) -> None:
    if (a.high.sign <= 0) if isinstance(a, Bounds) else (a.numerator.sign <= 0):
        raise out_of_domain("the logarithm of zero or less", "give a positive number")
    bounds.sign(work, a)


def _is_zero(a: Value) -> bool:
    return isinstance(a, Ratio) and not a.numerator.sign


def _is_negative(work: Workspace, a: Value) -> bool:
    return not (isinstance(a, Bounds) and a.low.sign >= 0) and bounds.sign(work, a) < 0


def _whole(work: Workspace, a: Value, problem: str, hint: str) -> Number:
    if isinstance(a, Ratio):
        if (number := ratios.as_whole(work, a)) is not None:
            return number
    elif bounds.absolute(work, a).low.magnitude > FURTHER_DIGITS:
        # No count is so long, and to find that exp(1e7) is not whole takes four million digits.
        raise TooLarge
    elif bounds.number_within(work, a, 0) is not None:
        raise bounds.undecided(work, a, 0)
    raise out_of_domain(problem, hint)


OPERATIONS: dict[str, Callable[..., Value]] = {
    "add": add,
    "subtract": subtract,
    "multiply": multiply,
    "divide": divide,
    "negate": negate,
    "power": power,
    "factorial": factorial,
    "abs": absolute,
    "ceil": partial(round_, rounding=CEILING),
    "exp": functions.exp,
    "floor": partial(round_, rounding=FLOOR),
    "ln": ln,
    "log10": log10,
    "max": partial(extreme, side=1),
    "min": partial(extreme, side=-1),
    "mod": mod,
    "round": round_,
    "sqrt": sqrt,
    "trunc": partial(round_, rounding=DOWN),
}
