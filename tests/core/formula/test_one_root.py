"""Values from one root that lie exactly on a boundary.

The oracle works in the field of the root, on polynomials of fractions.
"""

from fractions import Fraction
from random import Random

import mpmath
import pytest

from fixdec_client import Client
from tests.core.formula import values
from tests.support import oracle

MODES = oracle.MODES[:-1]


class Field:
    """Holds each value as its coefficients of 1, x, x^2 and so on, where x^degree = base."""

    def __init__(self, base, degree):
        self.base, self.degree = Fraction(base), degree

    def term(self, coefficient, power=0):
        return [Fraction(coefficient) * (index == power) for index in range(self.degree)]

    def multiply(self, a, b):
        product = self.term(0)
        for i, x in enumerate(a):
            for j, y in enumerate(b):
                product[(i + j) % self.degree] += x * y * self.base ** ((i + j) // self.degree)
        return product

    def divide(self, a, b):
        """Solves b * quotient = a by Gauss and Jordan's elimination."""
        columns = [self.multiply(b, self.term(1, power)) for power in range(self.degree)]
        rows = [list(row) for row in zip(*columns, a, strict=True)]
        for k in range(self.degree):
            rows[k:] = sorted(rows[k:], key=lambda row, k=k: not row[k])
            pivot = [x / rows[k][k] for x in rows[k]]
            rows = [[x - row[k] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
            rows[k] = pivot
        return [row[-1] for row in rows]

    def random(self, random, depth):
        """Returns a formula in ROOT, and its value."""
        if not depth:
            number = Fraction(random.randint(1, 999), random.choice([1, 7, 100]))
            return random.choice([(f"({number})", self.term(number)), ("ROOT", self.term(1, 1))])
        (left, a), (right, b) = (self.random(random, depth - 1) for _ in "ab")
        kind = random.choice("+-*/^")
        if kind == "/" and any(b):
            return f"({left} / {right})", self.divide(a, b)
        if kind == "^" and any(a):
            cube = self.multiply(a, self.multiply(a, a))
            return random.choice(
                [
                    (f"(-{left})^3", [-x for x in cube]),
                    (f"({left})^-3", self.divide(self.term(1), cube)),
                ]
            )
        if kind == "*":
            return f"({left} * {right})", self.multiply(a, b)
        sign = -1 if kind == "-" else 1
        return f"({left} + {sign} * {right})", [x + sign * y for x, y in zip(a, b, strict=True)]


# Each root is written in some way, and is a root of that degree of a base that is no such power.
ROOTS = [
    ("sqrt(2)", "2", 2),
    ("sqrt(1/3)", "1/3", 2),
    ("4^(1/4)", "2", 2),
    ("root(7, 3)", "7", 3),
    ("(-root(-0.9, 5))", "0.9", 5),
    ("1.21^(1/12)", "1.1", 6),
    ("(729/64)^(1/24)", "1.5", 4),
]


def test_random_values_on_and_beside_a_boundary_agree_with_algebra(fast):
    """Taking away a value's irrational terms leaves a rational, which is moved onto a boundary."""
    random = Random(1)
    for _ in range(150):
        root, base, degree = random.choice(ROOTS)
        text, value = Field(base, degree).random(random, random.randint(1, 3))
        target = Fraction(random.randint(-999, 999), 200)
        terms = [value[0] - target, *value[1:]]
        rest = " + ".join(f"({term}) * (ROOT)^{power}" for power, term in enumerate(terms))
        side = random.choice([0, 0, 1, -1])
        hair = random.choice(["1e-1500", "1e-1500 * ROOT"])
        formula = f"{text} - ({rest}) + {side} * {hair}".replace("ROOT", f"({root})")
        mode = random.choice(MODES)
        expected = oracle.written(oracle.rounded(target + Fraction(side, 10**9), 2, mode), 2)
        assert fast.evaluate(formula, 2, mode).result == expected, (formula, mode)
        assert fast.outcome(f"round({formula}, 2, {mode})") == (expected, False), (formula, mode)
        assert fast.outcome(f"sign({formula} - ({target}))") == (str(side), False), formula


@pytest.mark.parametrize(("periods", "years"), [(2, 1), (12, 1), (12, 2), (365, 1), (366, 1)])
def test_a_yearly_rate_comes_back_from_any_shorter_period(service, periods, years):
    amounts = [f"{cents / 100:.2f}" for cents in range(10_000, 10_400, 10 if years > 1 else 130)]
    formula = f"fv(1.05^(1/{periods}) - 1, {periods * years}, 0, -x)"
    if service.engine.name != "kernel":
        amounts = amounts[-1:] if periods < 100 else []
    for mode in ("half_even", "down") if amounts else ():
        exact = [Fraction(amount) * Fraction("1.05") ** years for amount in amounts]
        expected = [oracle.written(oracle.rounded(it, 2, mode), 2) for it in exact]
        found = service.batch(formula, 2, mode, x=amounts)
        assert (found.results, all(found.inexact)) == (expected, True)


def test_an_irrational_value_is_decided_however_near_it_comes(fast):
    """(1 + sqrt(2))^n + (1 - sqrt(2))^n is whole, and the second power has 1,900 zeros."""
    with mpmath.workdps(4200):
        exact = values.fraction_of((1 + mpmath.sqrt(2)) ** 5000)
    assert fast.evaluate("floor((1 + sqrt(2))^5000)").result == str(exact // 1)


@pytest.mark.parametrize(
    ("expression", "outcome"),
    [
        ("floor(sqrt(2)^2) + 0 * sqrt(2)^2", ("2", False)),
        ("floor(sqrt(2)^2) + floor(sqrt(3)^2)", ("5", False)),
        ("floor(1.05^(30/365) * 1.05^(335/365) * 100)", ("105", False)),
        ("floor(sqrt(2)^2) + floor((1 + 1e-9)^1e9)", ("4", False)),
        ("floor((1 + 1e-9)^1e9) + floor(sqrt(2)^2)", ("4", False)),
        ("floor(sqrt(2)^2 * 1.01^900 / 1.01^900)", ("2", False)),
        ("round(sqrt(2)^2, 0, unnecessary)", ("2", False)),
        ("round_sig(sqrt(2)^2 * 5, 3, down)", ("10", False)),
        ("if(sqrt(5) + 1 >= 4 / (sqrt(5) - 1), 1, 0)", ("1", False)),
        ("if(pv(sqrt(2) / 9, 7, pmt(sqrt(2) / 9, 7, 50)) = 50, 1, 0)", ("1", False)),
        (
            "if(ppmt(sqrt(2), 1, 7, 50) + cumprinc(sqrt(2), 7, 50, 2, 7) = -50, 1, 0)",
            ("1", False),
        ),
        ("if(npv(sqrt(1.1) - 1, 0, 11) = 10, 1, 0)", ("1", False)),
        ("mod(3 * sqrt(2), sqrt(2))", ("0", True)),
        ("abs(sqrt(2)^2 - 2)^2", ("0", True)),
        ("abs(1 - sqrt(2)) - sqrt(2)", ("-1", True)),
        ("sqrt(sqrt(2)^2 - 2)", ("0", True)),
        ("sqrt(sqrt(2)^2)^2", ("2", True)),
        ("(sqrt(3)^2)!", ("6", True)),
        ("(-2)^(sqrt(3)^2)", ("-8", True)),
        ("max(2, sqrt(2)^2)", ("2", True)),
        ("0 / (sqrt(2)^2 - 2)", "DIVISION_BY_ZERO"),
        ("(sqrt(2)^2 - 2)^-1", "DIVISION_BY_ZERO"),
        ("ln(sqrt(2)^2 - 2)", "OUT_OF_DOMAIN"),
        ("sqrt(sqrt(2)^2 - 2 - 1e-3000)", "OUT_OF_DOMAIN"),
        ("sqrt(2) * sqrt(3) - sqrt(6)", "UNDECIDABLE"),
        ("root(2, 367)^367", "UNDECIDABLE"),
        ("sqrt(sqrt(2))^4", "UNDECIDABLE"),
        ("sqrt(2)^2 + pi - pi", "UNDECIDABLE"),
    ],
)
def test_what_is_decided_and_what_is_not(fast, expression, outcome):
    assert fast.outcome(expression, 0, "up") == outcome


def test_a_sheet_follows_the_root_through_steps_and_totals(kernel):
    sheet = "_monthly = 1.05^(1/12)\n_grown = sum(x * _monthly^6)\ntotal = _grown * _monthly^6"
    for mode, total in ("half_even", "105.10"), ("half_up", "105.11"):
        found = Client().evaluate_sheet(sheet, None, {"x": ["100", "0.10"]}, scale=2, rounding=mode)
        assert str(found.values["total"]) == total


def test_a_rational_result_still_counts_as_irrational(service):
    assert service.outcome("sqrt(2)^2") == "ROUNDING_NECESSARY"
    assert service.outcome("floor(sqrt(2)^2) + sqrt(2)^2", 0, "unnecessary") == "ROUNDING_NECESSARY"


def test_algebra_that_outgrows_the_limits_decides_nothing(fast):
    formula = "floor((1 + sqrt(1e-9))^N / (1 + sqrt(1e-9))^N)"
    limited = fast.under(max_digits=1000)
    assert limited.outcome(formula, N="50") == ("1", False)
    assert limited.outcome(formula, N="5000") == "UNDECIDABLE"
