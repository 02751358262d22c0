from collections import Counter
from random import Random

import mpmath
import pytest

from fixdec_core.formula.primitives import large_powers
from fixdec_core.formula.primitives.large_powers import EXACT_POWER_DIGITS
from tests.core.formula import trees, values
from tests.support import oracle


@pytest.fixture
def bounded(monkeypatch):
    """Collects the length of each power that is held between bounds."""
    lengths, enclosed = [], large_powers._enclosed

    def recorded(work, base, exponent, digits):
        lengths.append(digits)
        return enclosed(work, base, exponent, digits)

    monkeypatch.setattr(large_powers, "_enclosed", recorded)
    return lengths


def test_powers_on_either_side_of_the_switch_agree_with_fractions(service, runs, bounded):
    random, seen = Random(10), Counter()
    for _ in runs(480):
        tree = trees.large_power_tree(random)
        precision = random.choice([None, -1, 0, 2, 2, 30]), random.choice(oracle.MODES)
        expected, text = values.expected(tree, {}, *precision), trees.text_of(tree)
        bounded.clear()
        assert service.outcome(text, *precision) == expected, (text, precision)
        seen[bool(bounded), expected if isinstance(expected, str) else expected[1]] += 1
    assert set(seen) >= {(b, end) for b in (True, False) for end in (True, False)}
    assert seen[True, "ROUNDING_NECESSARY"]


def test_the_switch_is_where_it_is_said_to_be(fast, evaluator_only, bounded):
    count = EXACT_POWER_DIGITS // 4
    fast.evaluate(f"1.001^{count}", 2)
    fast.evaluate(f"1.001^{count + 1}")
    assert not bounded
    fast.evaluate(f"1.001^{count + 1}", 2)
    assert bounded


def test_powers_past_the_limits_agree_with_mpmath(service, runs):
    random = Random(11)
    for _ in runs(400):
        periods = random.choice([31_536_000, 10**9 + 7, 10**12, 7**30])
        rate = f"{random.choice('+-')}0.{random.randint(1, 9999):04}"
        count = random.choice([1, -1]) * random.randint(periods, 40 * periods)
        scale, mode = random.choice([0, 2, 27, 150]), random.choice(oracle.MODES[:-1])
        sign = random.choice([1, -1])
        with mpmath.workdps(400):
            value = values.fraction_of((sign * (1 + mpmath.mpf(rate) / periods)) ** count)
        expected = oracle.written(oracle.rounded(value, scale, mode), scale), True
        text = f"({sign} * (1 + {rate} / {periods}))^{count}"
        assert service.outcome(text, scale, mode) == expected, (text, scale, mode)


@pytest.mark.parametrize(
    ("expression", "scale", "mode", "outcome"),
    [
        ("9^-9^9", 2, "up", ("0.01", True)),
        ("1 / 9^9^9", 2, "up", ("0.01", True)),
        ("1 + 5 / (-2)^(1e9 + 1) * 3", 2, "down", ("0.99", True)),
        ("7 / 1.05^(1e9 + 0.5) / sqrt(2)^1e30", 2, "floor", ("0.00", True)),
        ("round(1e5000 / 1.5^1e9, 1, up)", None, "half_even", ("0.1", False)),
        ("7^6000 * 2 / 2^1e9 * 3", 2, "up", ("0.01", True)),
        ("1 / 2^1e9", None, "half_even", "LIMIT_EXCEEDED"),
        ("1 / 1.5^1e8", None, "half_even", "LIMIT_EXCEEDED"),
        ("2^1e9 / 2^1e9", 2, "half_even", "LIMIT_EXCEEDED"),
        ("(2/3)^1e1000", 2, "floor", ("0.00", True)),
        ("1 - 0.5^1e9", 2, "down", ("0.99", True)),
        ("(1 + 1e-5000)^1e9", 2, "up", ("1.01", True)),
        ("(1 - 1e-5000)^1e9", 2, "down", ("0.99", True)),
        ("pmt(5%, 1e9, 1000)", 2, "floor", ("-50.01", True)),
        ("round((1 + 1e-9)^1e9, 3)", None, "half_even", ("2.718", False)),
        ("round_sig((1 + 1e-9)^1e9, 3)", None, "half_even", ("2.72", False)),
        ("if((1 + 1e-9)^1e9 < exp(1), 1.0, 2)", None, "half_even", ("1.0", False)),
        ("min(2.50, (1 + 1e-9)^1e9)", None, "half_even", ("2.50", False)),
        # One power must be written out, and the other cannot be.
        ("floor(1.01^9000 / 1.01^9000) + floor((1 + 1e-9)^1e9)", 0, "up", ("3", False)),
        ("(1 + 1e-9)^1e9", 2, "unnecessary", "ROUNDING_NECESSARY"),
        ("0.5^1e9", 2, "unnecessary", "ROUNDING_NECESSARY"),
        ("sqrt(-(1 + 1e-9)^1e9)", 2, "up", "OUT_OF_DOMAIN"),
        ("(1 + 1e-9)^1e9", None, "half_even", "LIMIT_EXCEEDED"),
        ("0 * (1 + 1e-9)^1e9", None, "half_even", "LIMIT_EXCEEDED"),
        ("0 * (1 + 1/7e8)^1e9", None, "half_even", "LIMIT_EXCEEDED"),
        ("0 * (1 + 1/7e8)^1e9", 2, "half_even", ("0.00", False)),
        ("(1 + 1e-9)^1e9 + round(1)", None, "half_even", "LIMIT_EXCEEDED"),
        ("(1 + 1e-9)^1e9 / (1 + 1e-9)^1e9", 2, "half_even", "LIMIT_EXCEEDED"),
        ("if((1 + 1e-9)^1e9 = (1 + 1e-9)^1e9, 1, 0)", 2, "half_even", "LIMIT_EXCEEDED"),
        ("floor(exp(ln(2))) + 1.01^9000", 2, "half_even", "UNDECIDABLE"),
    ],
)
def test_what_bounds_prove_and_what_they_leave_open(service, expression, scale, mode, outcome):
    assert service.outcome(expression, scale, mode) == outcome


@pytest.mark.parametrize("mode", ["floor", "half_even", "ceiling"])
@pytest.mark.parametrize("due", "01")
@pytest.mark.parametrize(
    "call",
    [
        ("pmt", "-0.2", "N", "100", "50"),
        ("pmt", "-0.2", "N", "-100", "50"),
        ("pmt", "0.25", "N", "100", "50"),
        ("fv", "-0.2", "N", "-100", "-1000"),
        ("ipmt", "-0.2", "3", "N", "1000", "50"),
        ("ppmt", "-0.2", "3", "N", "1000", "50"),
        ("cumprinc", "-0.2", "N", "1000", "1", "4"),
        ("cumipmt", "-0.03", "N", "1000", "2", "4"),
    ],
    ids=" ".join,
)
def test_a_loan_of_any_term_rounds_as_one_that_is_merely_long(fast, call, due, mode):
    """After 999 periods the power is far too small to move a cent, but it still has a side."""
    name, *arguments = call
    tree = name, *(it.replace("N", "999") for it in arguments), due
    expected = values.expected(tree, {}, 2, mode)
    for term in ("1e9", "1e40"):
        assert fast.outcome(trees.text_of((*call, due)), 2, mode, N=term) == expected


@pytest.mark.parametrize("expression", ["9^9^9", "1.5^1e9", "0.5^-1e30", "2^1e9 / 3"])
def test_a_whole_part_past_the_limit_is_refused_before_any_large_step(service, expression):
    announced = []
    assert service.under(meter=announced.append).outcome(expression, 2) == "LIMIT_EXCEEDED"
    assert max(announced) < 5000


@pytest.mark.parametrize("expression", ["10^20000000", "0.1^-20000000"])
def test_bounds_are_not_narrowed_around_the_limit_itself(fast, expression):
    polls = []
    assert fast.under(meter=polls.append).outcome(expression, 2) == "LIMIT_EXCEEDED"
    assert len(polls) < 1000


def test_a_power_costs_what_its_answer_needs(service):
    announced = []
    service.under(meter=announced.append).evaluate("(1 + 0.05/31536000)^2592000", 27)
    assert max(announced) < 500


def test_an_exact_power_does_not_raise_the_precision_of_the_rest(fast):
    announced = []
    found = fast.under(meter=announced.append).evaluate("mod(3^100000, 7) + ln(2)", 4)
    assert found.result == f"{pow(3, 100_000, 7)}.6931"
    assert len(announced) < 1000


@pytest.mark.parametrize("count", [49, 50, 60, 5000])
def test_only_the_whole_part_counts_against_a_low_limit(service, count):
    tree = "*", "1234.56", ("^", "1.01", str(count))
    found = service.under(max_digits=100).outcome(trees.text_of(tree), 2)
    assert found == values.expected(tree, {}, 2, "half_even")


def test_the_refusal_of_an_exact_power_offers_a_scale(fast):
    assert "with a scale" in fast.refusal("(1 + 1e-9)^1e9").message


def test_a_near_miss_with_long_terms_is_an_irrational_root(fast):
    root = "(1 + 1000/7^100000)^(1/1000)"
    assert fast.outcome(root, 2, "up") == ("1.01", True)
    assert fast.outcome(root, 2, "down") == ("1.00", True)
    assert fast.outcome(root) == "ROUNDING_NECESSARY"
