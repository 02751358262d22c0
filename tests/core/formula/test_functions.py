"""The table of functions, and the edges of each that random formulas seldom reach."""

import re
from fractions import Fraction
from pathlib import Path
from random import Random

import mpmath
import pytest

from fixdec_core.formula.language import FUNCTIONS, Definition, Function, Requirement
from fixdec_core.formula.prepared import prepare_unbound
from tests.core.formula import trees, values
from tests.support import oracle

ROOT = Path(__file__).parents[3]


def test_the_docs_show_every_function():
    page = (ROOT / "docs/formulas.md").read_text("utf-8")
    assert not [f.signature for f in FUNCTIONS.values() if f"`{f.signature}`" not in page]


def documented(heading):
    """Returns the code in each row of the table under a heading of the docs."""
    page = (ROOT / "docs/formulas.md").read_text("utf-8")
    section = page.partition(f"# {heading}\n")[2].partition("\n#")[0]
    rows = [re.findall("`([^`]*)`", line) for line in section.splitlines() if line[:1] == "|"][2:]
    assert rows
    return rows


def test_the_tables_in_the_docs_hold(fast):
    for _, result, formula in documented("Coming from a spreadsheet"):
        assert fast.evaluate(formula).result == result
    for *_, formula, result in documented("Rounding and scale"):
        assert fast.evaluate(formula).result == result
    for reason, *formulas in documented("Errors"):
        if reason != "INVALID_NUMBER":
            assert {fast.outcome(formula) for formula in formulas} == {reason}


def test_the_protocol_lists_just_the_functions_that_there_are():
    proto = (ROOT / "protos/fixdec/v1/decimal.proto").read_text("utf-8")
    listed = re.search(r"Functions: ([^.]*)\.", proto)[1]
    assert re.findall(r"\w+", listed) == list(FUNCTIONS)


def test_the_random_formulas_use_every_function():
    """They hold no text and seek no root, so test_texts.py and test_rates.py have the rest."""
    random = Random(12)
    makers = trees.rational_tree, trees.irrational_tree
    text = " ".join(trees.text_of(make(random, 2)) for make in makers for _ in range(500))
    assert set(re.findall(r"(\w+)\(", text)) == set(FUNCTIONS) - {"datevalue", "rate", "irr"}


def test_one_record_adds_a_function(service, monkeypatch):
    rule = Requirement("cost != 0", "a cost of zero", "give another")
    definition = Definition("gain / cost{ * units}", [rule, "gain = price - cost"])
    record = Function("markup", "price, cost[, units]", "The gain on a cost", definition)
    monkeypatch.setitem(FUNCTIONS, record.name, record)
    assert service.evaluate("markup(3.00, 1 + 1) + markup(3, 2, 100)").result == "50.5"
    found = service.batch("markup(x, y)", 2, x=["4", "1"], y=["3", "0"])
    assert found.results == ["0.33", ""]
    assert found.errors[0].message == "expression: a cost of zero at position 1; give another"


def test_an_argument_is_worked_once_however_often_a_definition_uses_it(service):
    text = "sign(round_to(" * 90 + "x + 1" + ", 1 + x))" * 90
    assert len(prepare_unbound(text).program.actions) < 90 * 40
    assert service.evaluate(text, x="0.25").result == "1"


def test_a_definition_does_not_see_the_callers_variables(service):
    variables = dict.fromkeys(["rate", "growth", "mode", "step"], "1")
    assert (
        service.evaluate("fv(rate, 2, -growth) + round_to(mode, step)", **variables).result == "4"
    )


def test_a_division_by_zero_names_the_argument_at_fault(service):
    assert "an nper other than 0" in service.refusal("pmt(1%, 0, 100)").message
    assert "a pmt other than 0" in service.refusal("nper(0, 0, 100)").message
    assert "another divisor" in service.refusal("pmt(1%, 1, 100 / 0)").message


def test_any_number_of_cash_flows_and_branches(fast):
    flows = range(1, 1500)
    exact = sum(flow / Fraction("1.01") ** flow for flow in flows)
    found = fast.evaluate(f"npv(1%, {', '.join(f'{flow} * 1' for flow in flows)})", 9)
    assert found.result == oracle.written(oracle.rounded(exact, 9, "half_even"), 9)
    arms = "".join(f"x < {n}, {n}, " for n in flows)
    assert fast.evaluate(f"if({arms}0)", x="1234.5").result == "1235"


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("log(2^3000, 8^7) * 7", "1000"),
        ("log(2, 2^3000) * 3000", "1"),
        ("log((2/3)^41, (3/2)^40)", "-1.025"),
        ("log((1 + 1/7^90)^3, (1 + 1/7^90)^2)", "1.5"),
        ("log(12/27, 14/21)", "2"),
        ("log(1e-4000, 1e16)", "-250"),
        ("log(1, sqrt(2))", "0"),
        ("root(-1/32, 5)", "-0.5"),
        ("root(2.50, 1)", "2.5"),
        ("root(-1, 10^40 + 1) + root(0, 1e40)", "-1"),
        ("round(root(sqrt(2)^2 - 2, 3), 3)", "0.000"),
        ("round_sig(sqrt(2)^2 * 5, 3)", "10.0"),
        ("round_sig(10 - sqrt(2e-100), 3, down)", "9.99"),
        ("round_sig(-10 - sqrt(2e-100), 3, floor)", "-10.1"),
        ("round_sig(sqrt(1e40 + 1) - 1e20, 2)", "0.0000000000000000000050"),
        ("round_sig(1000/1000, 2) + round_sig(999/1000, 2)", "2.0"),
        ("round_sig(0.00, 1e30)", "0"),
        ("round_to(pi, 0.25, up)", "3.25"),
        ("sign(exp(-1e9)) - sign(-0.5^1e9)", "2"),
        ("if(abs(sqrt(2)^2 - 2) >= 0, 1, 0)", "1"),
        ("if(exp(1e-5000) > 1 and exp(-1e-5000) != 1, 1, 0)", "1"),
        ("if(exp(300) + 1e-200 > exp(300), 1, 0)", "1"),
        ("fv(sqrt(2), 0, 5, 1) + pv(-sqrt(0.5), 0, 5, 1)", "-2"),
        ("pmt(0, 4, 10.00) + pv(0, 1, 1.0) + npv(0, 1.50)", "-2"),
    ],
)
def test_exact_answers(service, expression, result):
    assert service.outcome(expression) == (result, False)


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("log(2^200 + 1, 2)", "ROUNDING_NECESSARY"),
        ("log(1 + 1000e-5000, 1 + 1e-5000)", "ROUNDING_NECESSARY"),
        # It is 2^200 modulo the prime that rules out most near misses.
        ("log(2^200 + 10^18 - 11, 2)", "ROUNDING_NECESSARY"),
        ("log(2, exp(ln(2)) / 2)", "UNDECIDABLE"),
        ("sign(exp(ln(2)) - 2)", "UNDECIDABLE"),
        ("if(abs(exp(ln(2)) - 2) > 0, 1, 0)", "UNDECIDABLE"),
        ("round_sig(exp(ln(2)) - 2, 3)", "UNDECIDABLE"),
        ("round_sig(exp(ln(2)) * 5, 3, down)", "UNDECIDABLE"),
        ("round_sig(1, 1e9)", "LIMIT_EXCEEDED"),
        ("round_to(1.01, 0.05, unnecessary)", "ROUNDING_NECESSARY"),
        ("root(8, sqrt(2))", "OUT_OF_DOMAIN"),
        ("root(-sqrt(2), 4)", "OUT_OF_DOMAIN"),
        ("nper(0.1, -100, 1000, -1000)", "OUT_OF_DOMAIN"),
    ],
)
def test_no_answer(service, expression, reason):
    assert service.outcome(expression) == reason


def test_random_logarithms_of_powers_are_exact_and_their_neighbours_are_not(service, runs):
    random = Random(13)
    for _ in runs(160):
        denominator = random.randint(2, 10 ** random.choice([1, 5, 40]))
        numerator = denominator + random.choice([-1, 1, random.randint(1, 10**50)])
        p, q = (random.choice([1, -1]) * random.randint(1, random.choice([3, 40])) for _ in "pq")
        common = f"({numerator} * 21 / ({denominator} * 21))"
        assert service.outcome(f"log({common}^{p}, {common}^{q}) * {q}") == (str(p), False)
        beside = f"log({common}^{p} * (1 + 1e-90), {common}^{q}) * {q}"
        assert service.outcome(beside) == "ROUNDING_NECESSARY"


def _pi(places, mode):
    with mpmath.workdps(places + 30):
        exact = values.fraction_of(+mpmath.pi)
    return oracle.written(oracle.rounded(exact, places, mode), places)


def test_pi_at_every_short_length(service):
    # Six nines start at the 762nd place.
    for places in [*range(0, 260, 3), *range(758, 770)]:
        for mode in ("down", "half_even"):
            assert service.evaluate("pi", places, mode).result == _pi(places, mode)


def test_many_digits_of_pi(fast):
    assert fast.evaluate("pi", 40_000).result == _pi(40_000, "half_even")
