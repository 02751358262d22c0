"""What the formulas of trees.py must come to, on `fractions` and on mpmath."""

import math
import operator
from fractions import Fraction

import mpmath

from tests.support import oracle
from tests.support.oracle import Refused

_INFIX = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_FIXED_MODES = {"floor": "floor", "ceil": "ceiling", "trunc": "down"}
_COMPARISONS = {
    "<": operator.lt,
    ">": operator.gt,
    **dict.fromkeys(["<=", "≤"], operator.le),
    **dict.fromkeys([">=", "≥"], operator.ge),
    **dict.fromkeys(["=", "=="], operator.eq),
    **dict.fromkeys(["!=", "<>", "≠"], operator.ne),
}
_ANNUITIES = {
    "pmt": ("rate", "nper", "pv", "fv", "due"),
    "pv": ("rate", "nper", "pmt", "fv", "due"),
    "fv": ("rate", "nper", "pmt", "pv", "due"),
    "nper": ("rate", "pmt", "pv", "fv", "due"),
    **dict.fromkeys(["ipmt", "ppmt"], ("rate", "per", "nper", "pv", "fv", "due")),
    **dict.fromkeys(["cumipmt", "cumprinc"], ("rate", "nper", "pv", "first", "last", "due")),
}
# The trees' rational logarithms are all among these.
_EXPONENTS = sorted({Fraction(p, q) for p in range(-4, 5) for q in range(1, 5)})


def expected(tree, variables, scale, mode, trim=False):
    """Returns the result and whether it is inexact, or the reason for refusing."""
    try:
        value, natural = _exact(tree, variables, "half_even" if mode == "unnecessary" else mode)
        if scale is None:
            scale = oracle.exact_scale(value, natural)
        result = oracle.rounded(value, scale, mode)
    except Refused as refusal:
        return refusal.args[0]
    return oracle.written(result, scale, trim), result != value


def _require(condition, reason="OUT_OF_DOMAIN"):
    if not condition:
        raise Refused(reason)


def _chosen(arguments, value):
    """Returns the branch of an `if` that its conditions choose, working no more than it must."""

    def holds(kind, *operands):
        if kind in _COMPARISONS:
            return _COMPARISONS[kind](*map(value, operands))
        truths = (holds(*operand) for operand in operands)
        return not any(truths) if kind == "not" else {"and": all, "or": any}[kind](truths)

    arms = zip(arguments[::2], arguments[1::2], strict=False)
    return next((branch for condition, branch in arms if holds(*condition)), arguments[-1])


def _exact(tree, variables, mode):
    """Returns the value and its natural scale."""
    if isinstance(tree, str):
        text = variables.get(tree, tree)
        if text.endswith("%"):
            return oracle.value(text[:-1]) / 100, oracle.scale_of(text[:-1]) + 2
        return oracle.value(text), oracle.scale_of(text)
    kind, *operands = tree
    if kind == "if":
        branch = _chosen(operands, lambda operand: _exact(operand, variables, mode)[0])
        return _exact(branch, variables, mode)
    named_mode = operands.pop() if kind.startswith("round") and len(operands) == 3 else None
    operands = [_exact(operand, variables, mode) for operand in operands]
    if kind.startswith("round") or kind in _FIXED_MODES:
        return _rounded(kind, operands, named_mode or _FIXED_MODES.get(kind, mode))
    (a, sa), (b, sb) = operands[0], operands[-1]

    if kind in ("/", "mod"):
        _require(b, "DIVISION_BY_ZERO")
    if kind in _INFIX:
        return _INFIX[kind](a, b), {"*": sa + sb, "/": max(0, sa - sb)}.get(kind, max(sa, sb))
    if kind == "mod":
        return a - math.trunc(a / b) * b, max(sa, sb)
    if kind in ("^", "pow"):
        _require(a or b >= 0, "DIVISION_BY_ZERO")
        return a ** int(b), max(0, int(b)) * sa
    if kind in ("neg", "abs"):
        return -a if kind == "neg" else abs(a), sa
    if kind in ("min", "max"):
        return {"min": min, "max": max}[kind](operands, key=operator.itemgetter(0))
    return Fraction(_unscaled(kind, [value for value, _ in operands])), 0


def _rounded(kind, operands, mode):
    (a, _), (b, sb) = operands[0], operands[-1]
    if kind == "round_to":
        _require(b > 0)
        return oracle.rounded(a / b, 0, mode) * b, sb
    count = b if len(operands) == 2 else 0
    _require(count == int(count))
    if kind != "round_sig":
        return oracle.rounded(a, int(count), mode), max(0, int(count))
    _require(count >= 1)
    if not a:
        return a, 0
    result = oracle.rounded(a, int(count) - _magnitude(a), mode)
    return result, max(0, int(count) - _magnitude(result))


def _magnitude(a):
    below = math.floor(math.log10(abs(a.numerator)) - math.log10(a.denominator)) - 1
    return next(m for m in range(below, below + 5) if abs(a) < Fraction(10) ** m)


def _unscaled(kind, values):
    """Works the functions whose natural scale is 0."""
    a, b = values[0], Fraction(2) if kind == "log2" else values[-1]
    if kind == "sign":
        return (a > 0) - (a < 0)
    if kind == "!":
        _require(a >= 0 and a.denominator == 1)
        return math.factorial(int(a))
    if kind == "root":
        _require(b >= 1 and (a >= 0 or b % 2))
        return Fraction(*(_whole_root(term, int(b)) for term in (a.numerator, a.denominator)))
    if kind in ("log", "log2"):
        _require(a > 0 and b > 0 and b != 1)
        return next(y for y in _EXPONENTS if b**y.numerator == a**y.denominator)
    _require(a > -1)
    if kind == "npv":
        return sum(value / (1 + a) ** period for period, value in enumerate(values[1:], 1))
    known = dict(zip(_ANNUITIES[kind], values, strict=False))
    _require(known.get("due", 0) in (0, 1))
    if "per" in known or "first" in known:
        return _instalments(kind, **known)
    if kind == "nper" and a:
        _require(_balance(**known, nper=0) != _balance(**known, nper=1))
        return next(n for n in range(-4, 5) if not _balance(**known, nper=n))
    return _solve(kind, known)


def _instalments(kind, per=None, first=None, last=None, **loan):
    """Walks through the loan payment by payment, and sums the interest or the principal."""
    first, last = (first, last) if per is None else (per, per)
    _require(1 <= first <= last <= loan["nper"] and first % 1 == last % 1 == 0)
    payment, owed, total = _solve("pmt", loan), loan["pv"], 0
    for period in range(1, int(last) + 1):
        interest = 0 if period == 1 and loan.get("due") else -owed * loan["rate"]
        owed += payment - interest
        if period >= first:
            total += interest if kind.endswith("ipmt") else payment - interest
    return total


def _whole_root(power, degree):
    with mpmath.workprec(power.bit_length() + 20):
        root = int(mpmath.nint(mpmath.root(abs(power), degree))) * (-1 if power < 0 else 1)
    assert root**degree == power
    return root


def _balance(rate, nper, pmt, pv=0, fv=0, due=0):
    """Returns the side of the annuity equation that must be zero."""
    if not rate:
        return pv + pmt * nper + fv
    growth = (1 + rate) ** nper
    return pv * growth + pmt * (1 + rate * due) * (growth - 1) / rate + fv


def _solve(unknown, known):
    """Solves the annuity equation for a term in which it is linear."""
    at_zero, at_one = (_balance(**known, **{unknown: trial}) for trial in (0, 1))
    _require(at_zero != at_one, "DIVISION_BY_ZERO")
    return at_zero / (at_zero - at_one)


def approximate(tree):
    """Works a tree at mpmath's current precision."""
    if tree in ("pi", "π", ("pi",)):
        return +mpmath.pi
    if isinstance(tree, str):
        return mpmath.mpf(tree)
    kind, *operands = tree
    if kind == "if":
        return approximate(_chosen(operands, approximate))
    if kind == "nper":
        # Its future value is that of a count of periods, which it must find again.
        return approximate(operands[3][2])
    if kind in _ANNUITIES:
        return _solve(kind, dict(zip(_ANNUITIES[kind], map(approximate, operands), strict=True)))
    functions = {
        **_INFIX,
        "^": operator.pow,
        "neg": operator.neg,
        "abs": abs,
        "min": min,
        "max": max,
        "log2": lambda x: mpmath.log(x, 2),
        "root": lambda x, n: mpmath.sign(x) * abs(x) ** (1 / n),
    }
    return (functions.get(kind) or getattr(mpmath, kind))(*map(approximate, operands))


def fraction_of(number):
    """Converts an mpmath number exactly."""
    return Fraction(*map(int, mpmath.libmp.to_rational(number._mpf_)))
