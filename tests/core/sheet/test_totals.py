"""Totals of many values that never end, against `fractions` and mpmath."""

from fractions import Fraction
from random import Random

import mpmath
import pytest

from tests.support import oracle


def written(exact, scale, mode="half_even"):
    return oracle.written(oracle.rounded(exact, scale, mode), scale)


@pytest.mark.parametrize("scale", [2, 25, 150])
def test_quotients_with_many_denominators(fast, scale):
    random = Random(scale)
    x, y = ([random.randint(1, 10**6) for _ in range(600)] for _ in "xy")
    columns = {"x": [*map(str, x)], "y": [*map(str, y)], "k": [str(it % 3) for it in x]}
    text = "s = sum(x / y)\nm = max(x / y)\ng = avg(x / y by k)\npart = x / y / s"
    found = fast.answer(text, scale, **columns)
    terms = [*map(Fraction, x, y)]
    total = sum(terms)
    assert found.values == {"s": written(total, scale), "m": written(max(terms), scale)}
    assert found.columns["part"] == [written(term / total, scale) for term in terms]
    for key, mean in zip(*found.groups.values(), strict=True):
        own = [term for term, it in zip(terms, columns["k"], strict=True) if it == key]
        assert mean == written(sum(own) / len(own), scale)


@pytest.mark.parametrize("mode", oracle.MODES[:-1])
def test_a_long_sum_that_lands_on_a_tie(sheets, mode):
    # The sum of 1 / (k * (k + 1)) is n / (n + 1), here 0.995.
    found = sheets.answer("_k = sequence(199)\ns = sum(1 / (_k * (_k + 1)))", 2, mode)
    assert (found.values["s"], found.inexact) == (written(Fraction(199, 200), 2, mode), ["s"])


@pytest.mark.parametrize(("scale", "expected"), [(None, "0.9950"), (3, "0.995")])
def test_a_long_sum_that_ends_is_exact(sheets, scale, expected):
    found = sheets.answer("_k = sequence(199)\ns = sum(1.0000 / (_k * (_k + 1)))", scale)
    assert (found.values["s"], found.inexact) == (expected, [])


@pytest.mark.parametrize("scale", [2, 60])
def test_irrational_terms(sheets, scale):
    text = "_k = sequence(30)\ns = sum(ln(_k))\nm = max(ln(max(_k, 20) - mod(_k, 2)))"
    with mpmath.workdps(120):
        exact = {"s": mpmath.loggamma(31), "m": mpmath.log(30)}
        expected = {name: written(Fraction(str(it)), scale) for name, it in exact.items()}
    assert sheets.answer(text, scale).values == expected


def test_the_largest_of_equal_irrational_values(sheets):
    found = sheets.answer("m = max(ln(a * b))", 50, a=["2", "3", "1"], b=["3", "2", "5"])
    with mpmath.workdps(90):
        assert found.values["m"] == written(Fraction(str(mpmath.log(6))), 50)


def test_long_powers_in_a_total_and_in_the_row_before(sheets):
    text = "_p = -pmt(r, 900, 1000)\ns = sum(_p)\nchange = _p - prev(_p, 0)"
    found = sheets.answer(text, 6, r=["0.001", "0.002"])
    a, b = (1000 * r / (1 - (1 + r) ** -900) for r in (Fraction(1, 1000), Fraction(2, 1000)))
    assert found.values["s"] == written(a + b, 6)
    assert found.columns["change"] == [written(a, 6), written(b - a, 6)]


def test_a_balance_that_is_never_rounded(sheets):
    found = sheets.answer("_k = sequence(60)\nb = prev(b, 1000) * (1 + 5% / 12) - 10", 4)
    balance = Fraction(1000)
    for text in found.columns["b"]:
        balance = balance * (1 + Fraction(5, 1200)) - 10
        assert text == written(balance, 4)
    assert len(found.columns["b"]) == 60
