"""Arithmetic, rounding, powers and roots, on exact values and on bounds alike."""

from functools import partial

from ...engine.interface import Number, Rounding
from ...errors import Reason
from ..exact import powers, ratios, whole
from ..exact.ratios import Ratio
from ..exact.workspace import DOWN, SUB, Workspace
from ..faults import ActionFault, TooLarge, division_by_zero, out_of_domain
from ..irrational import bounds, functions, one_root
from ..irrational.bounds import Bounds, Value, enclose
from ..irrational.estimates import MAX_DEGREE
from ..irrational.one_root import follow, rational
from ..irrational.precision import FURTHER_DIGITS
from . import large_powers

# Euclid's algorithm finds any denominator up to MAX_DEGREE in this many steps.
_DEGREE_GCD_STEPS = 50


def negate(work: Workspace, a: Value) -> Value:
    if isinstance(a, Ratio):
        return ratios.negate(work, a)
    return follow(work, bounds.negate(work, a), one_root.multiply, a, Ratio(work.minus_one))


def absolute(work: Workspace, a: Value) -> Value:
    if isinstance(a, Bounds):
        return negate(work, a) if a.high.sign < 0 else bounds.absolute(work, a)
    return ratios.negate(work, a) if a.numerator.sign < 0 else a


def add(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.add(work, a, b)
    return follow(work, bounds.add(work, enclose(work, a), enclose(work, b)), one_root.add, a, b)


def subtract(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.add(work, a, b, SUB)
    return add(work, a, negate(work, b))


def multiply(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.multiply(work, a, b)
    if _is_zero(a) or _is_zero(b):
        return Ratio(work.zero)
    product = bounds.multiply(work, enclose(work, a), enclose(work, b))
    return follow(work, product, one_root.multiply, a, b)


def divide(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.divide(work, a, b)
    inverse = ratios.reciprocal(work, b) if isinstance(b, Ratio) else _reciprocal(work, b)
    return multiply(work, a, inverse)


def _reciprocal(work: Workspace, a: Bounds) -> Bounds:
    return follow(work, bounds.reciprocal(work, a), partial(one_root.power, count=-1), a)


def mod(work: Workspace, a: Value, b: Value) -> Value:
    if isinstance(a, Ratio) and isinstance(b, Ratio):
        return ratios.remainder(work, a, b)
    quotient = round_(work, rational(divide(work, a, b)), rounding=DOWN)
    return subtract(work, a, multiply(work, quotient, b))


def round_(
    work: Workspace, a: Value, places: Value | None = None, *, rounding: Rounding | None = None
) -> Value:
    scale: int | None = 0
    if places is not None:
        problem = "round to a count of places that is not whole"
        scale = work.count(_whole(work, places, problem, "give a whole number"))
    return _rounded(work, a, scale, rounding)


def round_significant(
    work: Workspace, a: Value, digits: Value, *, rounding: Rounding | None = None
) -> Value:
    problem = "a count of significant digits that is not a whole number from 1 up"
    count = work.count(positive_whole(work, digits, problem, "use 1, 2, 3 and so on"))
    if _is_zero(a):
        return a
    if isinstance(a, Ratio):
        magnitude = ratios.exact_magnitude(work, a)
    elif a.low.sign * a.high.sign > 0:
        # If the bounds hold a power of ten, they can only agree on that, at either magnitude.
        magnitude = min(a.low.magnitude, a.high.magnitude)
    else:
        raise bounds.undecided(work, a)
    return _rounded(work, a, None if count is None else count - magnitude, rounding)


def _rounded(work: Workspace, a: Value, scale: int | None, rounding: Rounding | None) -> Ratio:
    """Rounds to a scale, for which None stands if it is too long to be a count."""
    if scale is None or abs(scale) > work.max_digits:
        raise TooLarge
    rounding = rounding or work.plain_rounding
    if isinstance(a, Bounds):
        return ratios.decimal(work, bounds.rounded(work, a, scale, rounding))
    return ratios.decimal(work, ratios.rounded(work, a, scale, rounding)[0])


def denominator(work: Workspace, a: Value) -> Ratio:
    """Returns a whole number from 1 up, whose product with `a` is whole."""
    if isinstance(a, Ratio):
        # Zeros that only pad the natural scale would pile up in a value that `prev` carries.
        a = Ratio(work.trimmed(a.numerator), a.denominator)
        return Ratio(ratios.whole_terms(work, a, ratios.GCD_STEPS)[1])
    if work.bounded_digits:
        # The value may be a long power, which the evaluator writes out once it sees this.
        raise TooLarge
    hint = "round it first, as in round(x, 10)"
    raise ActionFault(
        Reason.ROUNDING_NECESSARY, "an irrational value where an exact one belongs", hint
    )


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
        hint = "write root(x, n) for an odd root, as in root(-8, 3)^2 for (-8)^(2/3)"
        return _whole_power(work, a, _whole(work, b, "a fractional power of a negative base", hint))
    if isinstance(b, Ratio):
        numerator, denominator = ratios.whole_terms(work, b, _DEGREE_GCD_STEPS)
        degree = work.count(denominator)
        if degree and degree <= MAX_DEGREE:
            return _whole_power(work, one_root.root(work, a, degree), numerator)
    # No number within the limits, but 1, has a rational root of a higher degree.
    return functions.exp(work, multiply(work, b, functions.ln(work, a)))


def _whole_power(work: Workspace, a: Value, exponent: Number) -> Value:
    if isinstance(a, Ratio):
        return large_powers.power(work, a, exponent)
    if not exponent.sign:
        return Ratio(work.one)
    if exponent.sign < 0:
        a, exponent = _reciprocal(work, a), work.negate(exponent)
    size = bounds.absolute(work, a)
    if functions.can_square(exponent) or size.high.magnitude < 0:
        raised, count = functions.whole_power(work, a, exponent), work.count(exponent)
        return follow(work, raised, partial(one_root.power, count=count), a) if count else raised
    result = functions.exp(work, multiply(work, Ratio(exponent), functions.ln(work, size)))
    return negate(work, result) if a.low.sign < 0 and whole.is_odd(work, exponent) else result


def sqrt(work: Workspace, a: Value) -> Value:
    if _is_negative(work, a):
        raise out_of_domain("the square root of a negative number", "give zero or more")
    return one_root.root(work, a, 2)


def root(work: Workspace, a: Value, degree: Value) -> Value:
    problem = "a root whose degree is not a whole number from 1 up"
    hint = "for any other degree but 0, write x^(1/n)"
    count = positive_whole(work, degree, problem, hint)
    if work.compare(count, work.one) == 0:
        return a
    exponent = Ratio(work.one, count)
    if not whole.is_odd(work, count):
        if _is_negative(work, a):
            raise out_of_domain("an even root of a negative number", "give zero or more")
        return power(work, a, exponent)
    size = power(work, absolute(work, a), exponent)
    if isinstance(a, Bounds) and a.low.sign < 0 < a.high.sign:
        # An odd root passes through zero without a jump, so the sign need not be known.
        most = enclose(work, size).high
        return Bounds(work.negate(most), most, False)
    return negate(work, size) if _is_negative(work, a) else size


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


def positive_whole(work: Workspace, a: Value, problem: str, hint: str) -> Number:
    if _is_zero(a) or _is_negative(work, a):
        raise out_of_domain(problem, hint)
    return _whole(work, a, problem, hint)
