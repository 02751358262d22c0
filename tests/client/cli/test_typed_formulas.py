"""Formulas with numbers as people type them, and `fixdec FORMULA`."""

from decimal import Context, Decimal

import pytest

from fixdec_client import Client, FixdecError


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        (["-2^2"], "-4"),
        (["-x", "x=2"], "-2"),
        (["a-b", "a=1", "b=3"], "-2"),
        (["[x]", "x=1,5"], "1.5"),
        (["7"], "7"),
        (["1 234,5 + 1'000"], "2234.5"),
        (["-$5 * 2"], "-10"),
        (["$-5 + US$1"], "-4"),
        (["CHF 5 * 2 - 1.50 Fr."], "8.50"),
        (["(1,5 + 2) × 2"], "7.0"),
        (["１２．５ * 2"], "25.0"),
        (["0.25USDT * 4"], "1.00"),
        (["1,5e-1 * 2"], "0.30"),
        (["200 * 10,5%"], "21.000"),
        (["200 * (1 + 10,5 %)"], "221.000"),
        (["($5) - 1"], "4"),
        (["round(0,665; 2; half_up)"], "0.67"),
        (["if(x > 1.000,5; 1; 2)", "x=1000"], "2"),
        (["1,5 * round(1.075, 2)"], "1.620"),
        (["[1,5] * x1 * 1,5", "[1,5]=2", "x1=2"], "6.0"),
        (["EUR1 * 1,5", "EUR1=4"], "6.0"),
        (["3,000 * x", "x=0.5"], "1500.0"),
        (["19,99 * 1.075", "--decimal-mark", "comma"], "21489.25"),
        (["2 * 1.075", "--decimal-mark", "comma"], "2.150"),
        (["max(1,234)"], "234"),
        (["max(1.5,2, 3)"], "3"),
        (["max(1,2) + min(3, 4)"], "5"),
        (["round(x,1)", "x=1,25"], "1.2"),
        (["€2 * $3"], "6"),
    ],
    ids=ascii,
)
def test_answer(fixdec, arguments, answer):
    assert fixdec(*arguments) == (0, f"{answer}\n", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["1,5 + 2.5"], "--decimal-mark"),
        (["$2.5 * x", "x=1,5"], "--decimal-mark"),
        (["$1.075 * x", "x=1,5"], "--decimal-mark"),
        (["1,5 + 2.5", "--decimal-mark", "comma"], '"2.5"'),
        (["1.5 + * 2", "x=1,5"], "position 7"),
        (["$1,000.5 / 0"], "\n  $1,000.5 / 0\n           ^"),
        (["min(1, 10,000)"], "two readings"),
        (["sqrt(2,25)"], "inside a call"),
        (["round($5.50, 1)"], "inside a call"),
        (["max(1, 2; 3)"], "INVALID_EXPRESSION"),
        (["100 USD", "USD=0.9"], "currency or a name"),
        *(([text], "INVALID_EXPRESSION") for text in ("2$3", "1,5 * 5-", "1,2,3", "2 3", "$5k")),
        *(([text], "INVALID_EXPRESSION") for text in ("7 % 3", "7 % -3", "7,5%-3", "$5%", "=1,5")),
        (["80 - 10,5 %"], "INVALID_EXPRESSION"),
    ],
    ids=ascii,
)
def test_refusal(fixdec, arguments, cause):
    done = fixdec(*arguments)
    assert done.failed(1, cause) and "Warning" not in done.err


@pytest.mark.parametrize("word", ["pi", "ad", "数", "-v", "--scale", ""])
def test_a_word_or_a_flag_is_no_formula(fixdec, word):
    assert fixdec(word).failed(2, "Usage:")


@pytest.mark.parametrize(
    ("arguments", "answer", "warning"),
    [
        (["pmt(0, 1,2, 3)"], "-5", '"1,2"'),
        (["1,5 * max(1,5)"], "7.5", '"1,5"'),
        (["max(1,5)", "--decimal-mark=comma"], "5", '"1,5"'),
        (["1,5 * x", "x=1.000"], "1500.0", "thousands"),
        (["Rp15.000 * 2"], "30.000", "--decimal-mark comma"),
        (["$5 + x", "x=3 €"], "8", "currencies"),
        (["add", "1.234", "0,5"], "1234.5", "thousands"),
        (["sub", "5 kr", "1 EUR"], "4", "currencies"),
        (["sum", "$1", "1 USD", "1 CAD"], "3", "currencies"),
        (["sum", "C$1", "US$1", "5", "€1"], "8", "currencies"),
        (["sum", "15.000 IDR", "7"], "22.000", "--decimal-mark comma"),
    ],
    ids=ascii,
)
def test_a_doubtful_reading_gets_one_warning(fixdec, arguments, answer, warning):
    assert fixdec(*arguments).warned(f"{answer}\n", warning)


@pytest.mark.parametrize(
    "operands",
    [
        ["€1", "1 EUR", "1"],
        ["＄1", "US$1", "1 USD"],
        ["1 kr.", "1 DKK"],
        ["1 د.إ", "1 AED"],
        ["Rp15.000", "1.000"],
        ["$1.500", "$0.125"],
        ["Rp15.000", "--decimal-mark=point"],
        ["1.234", "0,5", "--decimal-mark=comma"],
    ],
    ids=ascii,
)
def test_a_clear_reading_gets_none(fixdec, operands):
    done = fixdec("sum", *operands)
    assert (done.status, done.err) == (0, "")


def test_the_note_on_places_claims_no_more_than_is_known(fixdec):
    done = fixdec("sqrt(2)*sqrt(8)")
    assert done == (0, f"4.{'0' * 20}\n", "Note: rounded to 20 places; --scale sets how many\n")


def test_a_power_that_is_too_long_to_write_out_gets_20_places(fixdec, table):
    with pytest.raises(FixdecError):
        Client().evaluate("1.00000001^100000000")
    power = Context(60).power(Decimal("1.00000001"), 10**8)
    assert fixdec("1.00000001^100000000").out == f"{power:.20f}\n"
    done = table("n\n1\n100000000\n", "x = 1.00000001^n")
    assert done.out == f"n,x\n1,1.00000001\n100000000,{power:.20f}\n"
    assert fixdec("0.5^1e8").failed(1, "give --scale")
    assert fixdec("9^9^9").failed(1, "LIMIT_EXCEEDED")


def test_a_table_and_its_formulas_share_one_mark(table, total):
    assert table("a;b\n1.200;x\n", "c = a * 1,5") == (0, "a;b;c\n1.200;x;1800,0\n", "")
    assert table("a;b\n1,5;x\n", "c = a * 1.075") == (0, "a;b;c\n1,5;x;1,6125\n", "")
    assert total("a\n0.5\n", "a * $1,000") == (0, "500.0\n", "")
    assert total("a\n0.5\n", "a * 1,5").failed(1, "in the formula", "line 2")
    assert total("a;b\n0,5;x\n", "a * €1.075").failed(1, "--decimal-mark")
    assert total("a;b\n0,5;x\n", "max(a * 1,19)").warned("19\n", '"1,19"')
    assert total("usd\n2\n", "usd * 5 USD").failed(1, "currency or a name")
