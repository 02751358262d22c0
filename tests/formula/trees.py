"""Random formulas, as text and as trees, and their values on `fractions` and on mpmath.

A tree is a number's text, a variable's name, or a tuple of an operator and its operands.
"""

import math
import operator
from fractions import Fraction

import mpmath

from tests.support import oracle
from tests.support.oracle import MODES, Refused

NAMES = ("x", "y", "z")
_TIGHTNESS = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "^": 4, "!": 5}
_INFIX = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_FIXED_MODES = {"floor": "floor", "ceil": "ceiling", "trunc": "down"}


def random_number(random):
    """Without a sign. Zeros, ties and lengths past a machine word are all common."""
    if random.random() < 0.4:
        return random.choice(
            ["0", "0.00", "1", "1.0", "2", "3", "0.5", "2.50", "10", "1e2", "5e-3"]
        )
    digits = str(random.randrange(10 ** random.choice([1, 2, 4, 4, 9, 20, 45])))
    point = random.randint(0, len(digits))
    return f"{digits[:point]}.{digits[point:]}"


def random_operand(random):
    return random.choice(["", "", "-"]) + random_number(random)


def rational_tree(random, depth):
    if depth <= 0:
        return random.choice(NAMES) if random.random() < 0.6 else random_number(random)

    def operand():
        return rational_tree(random, depth - random.choice([1, 1, 2]))

    def small():
        text = random.choice(["0", "1", "2", "2", "3", "4.0"])
        return ("neg", text) if random.random() < 0.3 else text

    kind = random.choice([*"++--***///^", "neg", "one", "round", "mod", "extreme", "rare"])
    if kind in _INFIX or kind == "mod":
        return kind, operand(), operand()
    if kind == "^":
        return kind, operand(), small()
    if kind == "neg":
        return kind, operand()
    if kind == "one":
        return random.choice(["abs", *_FIXED_MODES]), operand()
    if kind == "round":
        return ("round", operand(), small(), random.choice(MODES))[: random.randint(2, 4)]
    if kind == "extreme":
        return random.choice(["min", "max"]), *(operand() for _ in range(random.randint(1, 3)))
    count = ("mod", operand(), "7")
    return random.choice([("!", count), ("round", operand(), count)])


def irrational_tree(random, depth):
    """Its value is continuous, and moderate in size."""
    if depth <= 0:
        return f"{random.randint(1, 10 ** random.randint(1, 5))}e-{random.randint(0, 4)}"

    def operand():
        return irrational_tree(random, depth - random.choice([1, 1, 2]))

    def moderate():
        inner = operand()
        return "/", ("*", "9", inner), ("+", "1.7", ("abs", inner))

    kind = random.choice([*"+-*/^^", "neg", "min", "max", "sqrt", "ln", "log10", "exp", "whole"])
    if kind in ("sqrt", "ln", "log10"):
        return kind, ("abs", operand())
    if kind == "exp":
        return kind, moderate()
    if kind == "^":
        fraction = "/", str(random.randint(1, 30)), str(random.randint(2, 400))
        return kind, ("abs", operand()), random.choice([fraction, ("neg", fraction), moderate()])
    if kind == "whole":
        return "^", operand(), random.choice(["2", "3", ("neg", "1"), ("neg", "2")])
    return (kind, operand()) if kind == "neg" else (kind, operand(), operand())


def text_of(tree, least=0):
    """With only the parentheses that precedence calls for."""
    if isinstance(tree, str):
        return tree
    kind, *operands = tree
    if kind not in _TIGHTNESS:
        return f"{kind}({', '.join(map(text_of, operands))})"
    own = _TIGHTNESS[kind]
    if kind == "neg":
        text = f"-{text_of(operands[0], own)}"
    elif kind == "!":
        text = f"{text_of(operands[0], own)}!"
    elif kind == "^":
        text = f"{text_of(operands[0], own + 1)}^{text_of(operands[1], _TIGHTNESS['neg'])}"
    else:
        text = f"{text_of(operands[0], own)} {kind} {text_of(operands[1], own + 1)}"
    return text if own >= least else f"({text})"


def expected(tree, variables, scale, mode, trim=False):
    """The result and whether it is inexact, or the reason for refusing."""
    try:
        value, natural = _exact(tree, variables, "half_even" if mode == "unnecessary" else mode)
        if scale is None:
            scale = oracle.exact_scale(value, natural)
        result = oracle.rounded(value, scale, mode)
    except Refused as refusal:
        return refusal.args[0]
    return oracle.written(result, scale, trim), result != value


def _exact(tree, variables, mode):
    """The value and its natural scale."""
    if isinstance(tree, str):
        text = variables.get(tree, tree)
        return oracle.value(text), oracle.scale_of(text)
    kind, *operands = tree
    named_mode = operands.pop() if kind == "round" and len(operands) == 3 else None
    operands = [_exact(operand, variables, mode) for operand in operands]
    (a, sa), (b, sb) = operands[0], operands[-1]

    if (kind in ("/", "mod") and not b) or (kind == "^" and not a and b < 0):
        raise Refused("DIVISION_BY_ZERO")
    if kind in _INFIX:
        return _INFIX[kind](a, b), {"*": sa + sb, "/": max(0, sa - sb)}.get(kind, max(sa, sb))
    if kind == "mod":
        return a - math.trunc(a / b) * b, max(sa, sb)
    if kind == "^":
        return a ** int(b), max(0, int(b)) * sa
    if kind in ("neg", "abs"):
        return -a if kind == "neg" else abs(a), sa
    if kind in ("min", "max"):
        return {"min": min, "max": max}[kind](operands, key=operator.itemgetter(0))
    if kind == "!":
        if a < 0 or a.denominator != 1:
            raise Refused("OUT_OF_DOMAIN")
        return Fraction(math.factorial(int(a))), 0
    places = b if len(operands) == 2 else 0
    if places != int(places):
        raise Refused("OUT_OF_DOMAIN")
    mode = named_mode or _FIXED_MODES.get(kind, mode)
    return oracle.rounded(a, int(places), mode), max(0, int(places))


def approximate(tree):
    """At mpmath's current precision."""
    if isinstance(tree, str):
        return mpmath.mpf(tree)
    kind, *operands = tree
    functions = {
        **_INFIX,
        "^": operator.pow,
        "neg": operator.neg,
        "abs": abs,
        "min": min,
        "max": max,
    }
    return (functions.get(kind) or getattr(mpmath, kind))(*map(approximate, operands))


def fraction_of(number):
    """An mpmath number, exactly."""
    return Fraction(*map(int, mpmath.libmp.to_rational(number._mpf_)))
