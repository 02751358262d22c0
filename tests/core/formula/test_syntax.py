import sys
from random import Random

import pytest

from fixdec_core.errors import CallError, Reason
from fixdec_core.formula.language import FUNCTIONS
from fixdec_core.formula.prepared import prepare_unbound
from fixdec_core.formula.syntax.tokens import tokenize


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("-2^2", "-4"),
        ("2^-2^2", "0.0625"),
        ("2^-1*4", "2"),
        ("2**3**2", "512"),
        ("-3!", "-6"),
        ("3!^2", "36"),
        ("3!!", "720"),
        ("1--1", "2"),
        ("2*-+3", "-6"),
        (" 1 +\n\t2 ", "3"),
        (".5+5.+1E1+1e-1", "15.6"),
        ("Round (2.5, 0, HALF_UP)", "3"),
        ("max(3)", "3"),
        ("min(4, 2 + 1, max(1, 5), 6)", "3"),
        ("1_0.0_0e0_1 \N{MINUS SIGN} \N{MINUS SIGN}1", "101.0"),
        ("2.5e\N{MINUS SIGN}3 * 1e\N{MINUS SIGN}1%", "0.0000025"),
        ("round(2.5; 0; up) + max(1;000)", "4"),
        ("max(10, 000) + max(10 ,000) + max(1000,000) + max(1e1,000)", "1030"),
        ("if(1<2,100,200) + pow(2,1)", "102"),
        ("min(1, 5,100) + mod(1,000 + 2)", "2"),
        ("if(1<2,100,max(1, 2))", "100"),
        ("1e2%", "1.00"),
        (".5% + 1_0.%", "0.105"),
        ("-5% + (2%)", "-0.03"),
        ("(1) - -5%", "1.05"),
        ("7% - 3", "-2.93"),
        ("80 + 10% * 80 + max(10%)", "88.10"),
        ("if(1 + 1 = 2 And Not(2 < 1) oR 1/0 > 0, 1, 0)", "1"),
        ("if(((1 < 2)) and (not((1) > 2)), 1, 0)", "1"),
    ],
)
def test_precedence_and_spelling(service, expression, result):
    assert service.evaluate(expression).result == result


@pytest.mark.parametrize(
    "name",
    [
        "_",
        "x1",
        "e",
        "pi",
        "π",
        "if",
        "and",
        "not",
        "min",
        "half_up",
        "Größe",
        "数量",
        "मूल्य",
        "ราคาต่อ",
    ],
)
def test_plain_names(service, name):
    assert service.evaluate(f"2*{name}+[{name}]", **{name: "3"}).result == "9"


@pytest.mark.parametrize("name", ["unit price", "19%", "a+b", " padded ", "[", "two\nlines", ""])
def test_bracketed_names(service, name):
    assert service.evaluate(f"2*[{name}]", **{name: "3"}).result == "6"


@pytest.mark.parametrize(
    ("expression", "position", "words"),
    [
        ("", 1, "the formula ends"),
        ("1 +", 4, "the formula ends"),
        ("1 * / 2", 5, 'found "/"'),
        ("2 * (1 + 3", 5, "unclosed"),
        ("1)", 2, "closes nothing"),
        ("()", 2, 'found ")"'),
        ("2price", 2, "no operator"),
        ("2(3)", 2, "no operator"),
        ("unit price", 6, "[brackets]"),
        ("1.2.3", 4, "no operator"),
        ("1,5", 2, "decimal mark"),
        ("(1,5)", 3, "decimal mark"),
        ("100 + 10%", 7, "a * (1 + 10%) for a share of a, or a + 0.10"),
        ("3 \N{EN DASH} 4", 3, '"-"'),
        ("１", 1, "0 to 9"),
        ("[price", 1, '"]"'),
        ("1 + \0", 5, '"\\x00"'),
        ("数量 * prise", 6, 'did you mean "price"?'),
        ("PRICE", 1, 'did you mean "price"?'),
        ("unrelated", 1, "give it a value"),
        ("1 + sqrt", 5, "sqrt(x)"),
        ("sqtr(4)", 1, 'did you mean "sqrt"?'),
        ("log(4)", 1, "ln for base e"),
        ("e^2", 1, "exp(1)"),
        ("[pi]", 1, "unknown name"),
        ("ROUNDUP(1, 2)", 1, "round(x, n, up)"),
        ("MROUND(1, 2)", 1, "round_to(x, step, half_up)"),
        ("cbrt(8)", 1, "root(x, 3)"),
        ("roundto(1, 2)", 1, 'did you mean "round_to"?'),
        ("flor(1)", 1, 'did you mean "floor"?'),
        ("=1", 1, "spreadsheets"),
        ("1_000_", 6, "between two digits"),
        ("1._5", 3, "between two digits"),
        ("1; 2", 2, "one formula"),
        ("max(1; min(2, 3))", 13, '"," and ";"'),
        ("min(price, 10,000)", 14, 'write "10000" for one number, or "10, 000" for two'),
        ("max(1,050.25, price)", 6, 'write "1050.25" for one number'),
        ("min(price, 1,000,000)", 13, "take every comma out"),
        ("min(price, 1,500,000)", 17, "take every comma out"),
        ("pmt(0.1,360,1,00,000)", 17, "take every comma out"),
        ("FLOOR(7.1, 5)", 1, "round_to(x, step, floor)"),
        ("TRUNC(1.55, 1)", 1, "round(x, n, down)"),
        ("2\N{SUPERSCRIPT TWO}", 2, "x^2"),
        ("if price > 1 then 1 else 0", 4, "if(condition, a, otherwise)"),
        ("price(1 + 2)", 1, '"*" after it'),
        ("pmt(0.1,250,500, 1)", 12, "250500"),
        ("if(price < 1,100, 5)", 13, "1100"),
        ("sqrt(1,500)", 1, "thousands separators"),
        ("price%", 6, "x / 100"),
        ("7%3", 3, "mod(a, b)"),
        ("7%\N{MINUS SIGN}3", 2, "mod(a, b)"),
        ("-1 + 5%", 6, "two readings"),
        ("price - -(1e1%)", 11, "a * (1 + 10%)"),
        ("80 + -2.5%", 7, "a * (1 - 2.5%) for a share of a, or a - 0.025"),
        ("80 + --2.5%", 8, "a * (1 + 2.5%)"),
        ("price > 1", 7, "use it in if"),
        ("if(price, 1, 2)", 4, "x != 0"),
        ("if(1 < 2 and 3, 1, 2)", 14, "a number where a condition belongs"),
        ("if(3 or 1 < 2, 1, 2)", 4, "a number where a condition belongs"),
        ("if(not(1), 1, 2)", 8, "a number where a condition belongs"),
        ("if(not price < 1, 1, 2)", 8, "not(condition)"),
        ("if(and(1 < 2, 2 < 3), 1, 2)", 4, "between the conditions"),
        ("if(0 < price < 5, 1, 2)", 14, "0 < x and x < 5"),
        ("if((0 < 1) = (1 < 2), 1, 2)", 7, "a condition where a number belongs"),
        ("if(1 < 2, 1, 2 < 3, 2)", 1, "when no condition holds"),
        ("if(1 < 2, 1, 2 < 3)", 16, "a condition where a number belongs"),
        ("-(1 < 2)", 5, "a condition where a number belongs"),
        ("(1 < 2)!", 4, "a condition where a number belongs"),
        ("sign(1 < 2)", 8, "a condition where a number belongs"),
        ("npv(0.1)", 1, "2 or more"),
        ("PMT(0, 480, 100000, fv = 0)", 24, "by position, without names or brackets: pmt(rate,"),
        ("rate(nper=12, pmt=-1, pv=9)", 10, "by position"),
        ("npv(0.08, [1, 2])", 11, "by position, without names or brackets"),
        ("npv(0.08, {1, 2})", 11, "by position, without names or brackets"),
        ("irr([-100, 110])", 1, "without brackets"),
        ("irr(price)", 1, "in a sheet"),
        ("round_to(1, 2, 3)", 16, "unknown rounding mode"),
        ("1 + abs()", 5, "it takes 1"),
        ("mod(1)", 1, "it takes 2"),
        ("max()", 1, "1 or more"),
        ("max(1,)", 7, 'found ")"'),
        ("round(1, 2, up, 4)", 1, "1 to 3"),
        ("round(1, 2, half-up)", 13, "half_up"),
        ("round(1, 2, unspecified)", 13, "unknown rounding mode"),
        ("round(1, 2, up + 1)", 16, 'expected ")"'),
        ("round(1, 2, up", 1, "unclosed"),
    ],
)
def test_an_error_gives_its_position_and_a_hint(fast, expression, position, words):
    error = fast.refusal(expression, price="1", 数量="2")
    assert (error.reason, error.field) == (Reason.INVALID_EXPRESSION, "expression")
    assert error.details == {"position": position}
    assert f"position {position};" in error.message
    assert words in error.message


MISSING = (
    "sin sinh sinc asin cos tan cot erf gamma lgamma logb log3 log100 expit median mode norm"
    " rand mirr xnpv ispmt pdf prod sort sigma"
)


@pytest.mark.parametrize("name", MISSING.split())
def test_a_function_that_is_missing_is_not_taken_for_another(fast, name):
    assert "; the functions are if, not, min," in fast.refusal(f"{name}(1)").message


@pytest.mark.parametrize(
    ("expression", "offered", "result"),
    [
        ("(-8)^(2/3)", "root(-8, 3)^2", "4"),
        ("floor(ln(x) / ln(base))", "log(x, base)", "7"),
        ("effect(1)", "(1 + rate / n)^n - 1", "0.1025"),
    ],
)
def test_what_a_hint_offers_gives_the_answer(fast, expression, offered, result):
    variables = {"x": "128", "base": "2", "rate": "0.1", "n": "2"}
    assert offered in fast.refusal(expression, **variables).message
    assert fast.evaluate(offered, None, "half_even", True, **variables).result == result


def test_any_text_has_tokens():
    found = [tuple(token) for token in tokenize("$1,5% \N{MULTIPLICATION SIGN}[a b]")]
    assert found == [
        ("stray", "$", 1),
        ("number", "1", 2),
        (",", ",", 3),
        ("percent", "5%", 4),
        ("*", "\N{MULTIPLICATION SIGN}", 7),
        ("bracketed", "[a b]", 8),
        ("end", "", 13),
    ]


def test_a_formula_is_checked_without_values():
    assert list(prepare_unbound("pmt(r, n, pi * p)").program.variables) == ["r", "n", "p"]
    assert list(prepare_unbound("pi * π * pi()", ["pi"]).program.variables) == ["pi"]


@pytest.mark.parametrize(
    ("expression", "reason", "position"),
    [
        ("1 + pmt(-1, 1, 1)", "OUT_OF_DOMAIN", 5),
        ("1 + pmt(-1, 1/0, 1)", "DIVISION_BY_ZERO", 14),
        ("1 + nper(0, 0, 1)", "DIVISION_BY_ZERO", 5),
        ("if(exp(ln(2)) = 2, 1, 0)", "UNDECIDABLE", 15),
        ("1 + 1/0", "DIVISION_BY_ZERO", 6),
        ("1 + mod(1, 0)", "DIVISION_BY_ZERO", 5),
        ("0^-0.5", "DIVISION_BY_ZERO", 2),
        ("1.5! + 1/0", "OUT_OF_DOMAIN", 4),
        ("2 * round(1.5, 0, unnecessary)", "ROUNDING_NECESSARY", 5),
        ("2 * floor(exp(ln(2)))", "UNDECIDABLE", 5),
        ("9^9^9", "LIMIT_EXCEEDED", 2),
        ("1/0 + 1e999999999", "LIMIT_EXCEEDED", 7),
    ],
)
def test_a_failed_step_gives_its_position(service, expression, reason, position):
    error = service.refusal(expression)
    assert (error.reason.value, error.field) == (reason, "expression")
    assert error.details["position"] == position


def test_faults_come_in_order(fast):
    assert fast.refusal("1/0 + x + y +", 10**9, x="?").field == "scale"
    assert "ends" in fast.refusal("1/0 + x + y +", x="?").message
    assert "unknown name" in fast.refusal("1e999999999/0 + x + y", x="?").message
    assert fast.refusal("1/0 + x", x="?").field == 'variables["x"]'


def test_the_order_of_the_map_does_not_matter(fast):
    for variables in ({"ab": "?", "ac": "!"}, {"ac": "!", "ab": "?"}):
        assert fast.refusal("ac + ab", **variables).field == 'variables["ac"]'
        assert '"ab"?' in fast.refusal("a", **variables).message


def test_a_variable_that_is_not_used_is_not_read(fast):
    assert fast.evaluate("x", x="1", note="paid").result == "1"


def test_names_are_quoted_short_and_escaped(fast):
    name = "\n\x1b" * 20_000
    for error in fast.refusal(f"[{name}]"), fast.refusal(f"[{name}]", **{name: "?"}):
        assert error.message.isprintable()
        assert len(error.message) < 400


@pytest.mark.parametrize(
    ("opening", "closing"),
    [("(", ")"), ("abs(", ")"), ("sign(", ")"), ("+", ""), ("1^", ""), ("0+1*(", ")")],
)
def test_nesting_reaches_its_limit_from_a_deep_stack(service, opening, closing):
    def depth(frame):
        return 0 if frame is None else 1 + depth(frame.f_back)

    limit = sys.getrecursionlimit()
    service.evaluate("1")
    sys.setrecursionlimit(depth(sys._getframe()) + 40)
    try:
        outcomes = [service.outcome(opening * n + "1" + closing * n) for n in (200, 201)]
    finally:
        sys.setrecursionlimit(limit)
    assert outcomes == [("1", False), "LIMIT_EXCEEDED"]


def test_closed_levels_do_not_count(fast):
    assert fast.evaluate("+".join(["-(-1)^1"] * 300)).result == "300"


def test_the_length_and_the_variables_are_limited(fast):
    assert fast.evaluate("1".rjust(100_000)).result == "1"
    assert "100,000" in fast.refusal("1".rjust(100_001)).message
    variables = {f"v{index}": "1" for index in range(1000)}
    assert fast.evaluate("+".join(variables), **variables).result == "1000"
    assert fast.outcome("+".join([*variables, "more"]), **variables) == "LIMIT_EXCEEDED"
    assert fast.outcome("1", more="1", **variables) == "LIMIT_EXCEEDED"


def test_any_text_gets_an_answer_or_a_clean_error(fast):
    pieces = [*"0129.e+-*/^!(),[]%_ x\n²é\u0301\0'", "**", "1e9", "0.5", "up", "x", "(", ")"]
    pieces += [*"<=;,,12x", " and ", " or ", "pi", "if(x<1,", "1,", "2,"]
    pieces += [f"{name}(" for name in FUNCTIONS]
    random, service = Random(1), fast.under(max_digits=300)
    answered = 0
    for _ in range(40_000):
        text = "".join(random.choices(pieces, k=random.randint(1, 7)))
        text += ")" * (text.count("(") - text.count(")"))
        try:
            service.evaluate(text, random.choice([None, 2]), x="-1.5")
            answered += 1
        except CallError as error:
            assert error.message.isprintable(), text
            assert 1 <= error.details.get("position", 1) <= len(text) + 1, text
    assert answered > 1000
