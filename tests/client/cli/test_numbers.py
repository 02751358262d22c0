"""Numbers as people type them, and the one decimal mark of a command."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixdec_client._typed.numbers import diagnose, readings, to_wire

TYPED = {
    "−5": "-5",
    "–5": "-5",
    "+5": "5",
    "5-": "-5",
    "５": "5",
    "１２．５": "12.5",
    "－１，２３４．５": "-1234.5",
    "١٢٫٥": "12.5",
    "1,234.56": "1234.56",
    "1.234,56": "1234.56",
    "1 234,56": "1234.56",
    "1\u00a0234,56": "1234.56",
    "1\u202f234\u202f567.5": "1234567.5",
    "1'234.56": "1234.56",
    "1’234": "1234",
    "12,34,567.5": "1234567.5",
    "1,234,567": "1234567",
    "1.234.567": "1234567",
    "1 234,567": "1234.567",
    "1234,567": "1234.567",
    "0,234": "0.234",
    "1.234": "1.234",
    "1_000": "1000",
    "0.000_001": "0.000001",
    "1,5": "1.5",
    ",5": "0.5",
    ".5": "0.5",
    "5.": "5",
    "1,234E+02": "123.4",
    "-1e-3": "-0.001",
    "$5": "5",
    "-$5": "-5",
    "$-5": "-5",
    "$.50": "0.50",
    "5 €": "5",
    "R$ 1.234,56": "1234.56",
    "-R$5": "-5",
    "CHF 1'234.50": "1234.50",
    "5 EUR": "5",
    "Rs.500": "500",
    "￥500": "500",
    "500円": "500",
    "0.25USDT": "0.25",
    "-1.5 ETH": "-1.5",
    "BTC 0.001": "0.001",
    "١٢٫٥ د.إ": "12.5",
    "\u200f1,234.50\u00a0ر.س.\u200f": "1234.50",
    "د.ك.5": "5",
    "5 ريال": "5",
    "(12.50)": "-12.50",
    "($1,234.56)": "-1234.56",
    "$ (5)": "-5",
    "19%": "0.19",
    "-2,5 %": "-0.025",
    "(5%)": "-0.05",
    '"1,234.5"': "1234.5",
    " 7\t": "7",
    "\u202d42\u202c": "42",
}
NOT_NUMBERS = [
    *("", " ", "abc", "NaN", "Infinity", "0x1F", "1/2", "½", "5²", "①", "1e", "e5", "12x", "1 2"),
    *("1,2,3", "1.2.3", "01.02.2024", "2024-01-05", "12:30", "1,23.4", "1.234.5", "1,234.567,8"),
    *("1,234 567", "0,234,567", "1__0", "_1", "1,", "1.5 200", "1\t234", "1\n234", "1\x002"),
    *("+-5", "--5", "(-5)", "-5-", "(5", "5)", "5.-", "5,-", "$", "$5%", "5%%", "$$5", "1e2%"),
    *("5k", "$5M", "5 M€", "5 Mio", "50¢", "5‰", "SKU123", "5 kg", "5 mBTC", "\udcff"),
]


@pytest.mark.parametrize(("typed", "plain"), TYPED.items())
def test_typed_number(fixdec, typed, plain):
    assert fixdec("add", typed, "0") == (0, f"{plain}\n", "")


@pytest.mark.parametrize("text", NOT_NUMBERS, ids=ascii)
def test_what_is_no_number_is_refused(fixdec, text):
    assert fixdec("add", "0", text).failed(1, "b: ", "INVALID_NUMBER")


@pytest.mark.parametrize(
    ("operands", "total"),
    [
        (["1,234", "0.5"], "1234.5"),
        (["1,234", "0,5"], "1.734"),
        (["1.234", "1,234", "1,000,000"], "1001235.234"),
        (["1.234", "2.345"], "3.579"),
        (["1,234", "--decimal-mark", "point"], "1234"),
        (["1,234", "--decimal-mark", ","], "1.234"),
        (["1.234", "--decimal-mark=comma"], "1234"),
    ],
)
def test_one_mark_holds_for_the_command(fixdec, operands, total):
    assert fixdec("sum", *operands) == (0, f"{total}\n", "")


@pytest.mark.parametrize(
    "operands",
    [
        ["1,234", "2"],
        ["$1,234", "1 000"],
        ["1,234", "1.234"],
        ["1,5", "2.5"],
        ["1,234,567", "1,5"],
        ["1.5", "--decimal-mark", "comma"],
    ],
)
def test_an_unsettled_or_conflicting_mark_is_refused(fixdec, operands):
    assert fixdec("sum", *operands).failed(1, "--decimal-mark", f'"{operands[0]}"')


@pytest.mark.parametrize(
    ("text", "cause"),
    [("12x", "position 3"), ("ca. 12", "position 1"), ("1,2,3", "separator"), ("(5", "bracket")],
)
def test_a_refusal_names_the_cause(fixdec, text, cause):
    assert fixdec("round", text).failed(1, f'a: "{text}"', cause)


@given(
    st.decimals(-(10**12), 10**12, places=2) | st.decimals(-(10**6), 10**6, places=3),
    st.sampled_from([",.", ".,", " ,", " .", "'.", "_.", "\u00a0,"]),
)
def test_any_formatted_number_reads_back(number, style):
    text = f"{number:,f}".translate(str.maketrans(",.", style))
    assert Decimal(readings(text)[style[1]]) == number


@settings(max_examples=500)
@given(st.lists(st.text("019.,-\n e%(", max_size=5), max_size=3), st.sampled_from(".,"))
def test_a_column_reads_as_its_cells_do(texts, mark):
    for text, number in zip(texts, to_wire(texts, mark), strict=True):
        assert number == readings(text).get(mark, "")
        assert number or diagnose(text, mark)


@pytest.mark.parametrize("unit", ["1", "1,", "111,", "1 ", "1_", "(", " ", "１", "11,"])
def test_a_long_bad_text_is_refused_briefly(fixdec, unit):
    """A pattern that backtracks quadratically would not come back from these."""
    done = fixdec("round", unit * 200_000 + "1x")
    assert done.failed(1, "INVALID_NUMBER") and len(done.err) < 300
