import decimal
import math
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from fixdec_core.formula.exact import ratios
from tests.core.formula import trees, values
from tests.support import oracle

EXACT = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)


def at_scale(value, scale):
    return oracle.written(oracle.rounded(value, scale, "half_even"), scale)


def test_random_formulas_agree_with_fractions(service, runs):
    random, seen = Random(2), Counter()
    for _ in runs(4000):
        tree = trees.rational_tree(random, random.randint(1, 4))
        variables = {name: trees.random_operand(random) for name in trees.NAMES}
        scale = random.choice([None, None, -2, 0, 2, 30])
        precision = scale, random.choice(oracle.MODES), random.random() < 0.2
        expected = values.expected(tree, variables, *precision)
        text = trees.text_of(tree)
        assert service.outcome(text, *precision, **variables) == expected, (text, variables)
        seen[expected if isinstance(expected, str) else expected[1]] += 1
    assert set(seen) == {True, False, "DIVISION_BY_ZERO", "OUT_OF_DOMAIN", "ROUNDING_NECESSARY"}


@pytest.mark.parametrize("operators", ["+-", "*/", "*"])
def test_long_chains_agree_with_fractions(fast, operators):
    random = Random(3)
    for scale in (None, 40, 40, 40):
        variables = {"x": f"{random.getrandbits(14_000)}.5", "y": f"-0.{random.getrandbits(4000)}"}
        terms = ["x", "y", ("/", "y", "8"), *map(str, range(1, 40)), "2.50", "-0.04"]
        terms += [("/", "1", str(random.getrandbits(300))) for _ in range(10 if scale else 0)]
        tree = "x"
        for _ in range(120):
            tree = random.choice(operators), tree, random.choice(terms)
        expected = values.expected(tree, variables, scale, "half_even")
        assert fast.outcome(trees.text_of(tree), scale, **variables) == expected


def test_a_long_chain_keeps_the_order_of_faults_and_takes_irrational_terms(service):
    assert service.refusal("1e5000 * 2 / 3 / 0 * 1.5!").details == {"position": 16}
    assert service.evaluate("1e5000 + 1 + 2 + sqrt(2) - 1e5000", 3).result == "4.414"


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("4 / 2.95 * 0.0295", "0.0400"),
        ("1/8 * 2", "0.25"),
        ("10.00 / 4", "2.50"),
        ("1 / 0.10", "10"),
        ("0.50^-2", "4"),
        ("0.0^3", "0.000"),
        ("0e-30 * 0e-3 / 1e-32", "0.0"),
        ("max(1.0, 2/2, 1.00)", "1.0"),
        ("mod(7.50, 2)", "1.50"),
        ("round(1.5, 3)", "1.500"),
        ("round(2/3, 4/2)", "0.67"),
        ("(-1)^(10^100 + 1)", "-1"),
        ("(7/7)^1e100", "1"),
        ("0!", "1"),
    ],
)
def test_natural_scales(service, expression, result):
    assert service.outcome(expression) == (result, False)


def test_round_follows_the_request_and_is_not_inexact(service):
    assert service.outcome("round(2.5)", None, "half_up") == ("3", False)
    assert service.outcome("round(2.5)", 1, "unnecessary") == ("2.0", False)
    assert service.outcome("round(2.5, 0, floor)", 0, "up") == ("2", False)


@pytest.mark.parametrize(
    ("price", "cash"), [("1.12", "1.10"), ("1.13", "1.15"), ("-7.98", "-8.00")]
)
def test_cash_rounding(service, price, cash):
    assert service.evaluate("round(x / 0.05) * 0.05", x=price).result == cash


def test_a_loan_payment(service):
    rate = Fraction("0.0675") / 12
    payment = 350_000 * rate / (1 - (1 + rate) ** -360)
    found = service.evaluate("p * (r/12) / (1 - (1 + r/12)^-n)", 2, p="350000", r="0.0675", n="360")
    assert found.result == at_scale(payment, 2)


def test_a_sum_of_factorials(service):
    found = service.evaluate("+".join(f"{n}!" for n in range(1, 51)))
    assert found.result == str(sum(map(math.factorial, range(1, 51))))


def test_a_huge_power(fast):
    assert fast.evaluate("2^1000000").result == str(EXACT.power(2, 1_000_000))


def test_a_huge_factorial(fast):
    factors = list(range(1, 100_001))
    while len(factors) > 1:
        factors = list(map(EXACT.multiply, factors[::2], [*factors[1::2], 1]))
    assert fast.evaluate("100000!").result == str(factors[0])


def test_a_chain_of_20000_terms(service):
    assert service.evaluate("+".join(["0.05"] * 20_000)).result == "1000.00"


@pytest.fixture
def fraction_sizes(monkeypatch, evaluator_only):
    """The digits of each fraction that is made."""
    sizes, make = [], ratios.fraction

    def recorded(*arguments):
        sizes.append((made := make(*arguments)).size)
        return made

    monkeypatch.setattr(ratios, "fraction", recorded)
    return sizes


@pytest.mark.parametrize(
    ("joint", "term", "value", "most_digits"),
    [
        ("+", "19.99/{m}", lambda n: Fraction("19.99") / (n % 12 + 1), 80),
        ("+", "1/{n}", lambda n: Fraction(1, n), 2000),
        ("+", "100/1.05^{n}", lambda n: 100 / Fraction("1.05") ** n, 8200),
        ("*", "{n}/({n}+1)", lambda n: Fraction(n, n + 1), 80),
    ],
)
def test_fractions_do_not_swell(fast, fraction_sizes, joint, term, value, most_digits):
    counts = range(1, 2001)
    text = joint.join(term.format(n=n, m=n % 12 + 1) for n in counts)
    exact = (sum if joint == "+" else math.prod)(map(value, counts))
    assert fast.evaluate(text, 30).result == at_scale(exact, 30)
    assert max(fraction_sizes) <= most_digits


def test_a_long_total_is_not_passed_over_for_each_term(fast, fraction_sizes):
    fast.evaluate("1/3^200000 + " + "+".join(f"1/{n}" for n in range(1, 2001)), 5)
    assert sum(size > 50_000 for size in fraction_sizes) < 5
