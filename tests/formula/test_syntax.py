import sys
from random import Random

import pytest

from fixdec_server.errors import CallError, Reason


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
    ],
)
def test_precedence_and_spelling(service, expression, result):
    assert service.evaluate(expression).result == result


@pytest.mark.parametrize(
    "name", ["_", "x1", "e", "min", "half_up", "Größe", "数量", "मूल्य", "ราคาต่อ"]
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
        ("sin(4)", 1, "unknown function"),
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


@pytest.mark.parametrize(
    ("expression", "reason", "position"),
    [
        ("1 + 1/0", "DIVISION_BY_ZERO", 6),
        ("1 + mod(1, 0)", "DIVISION_BY_ZERO", 5),
        ("0^-0.5", "DIVISION_BY_ZERO", 2),
        ("1.5! + 1/0", "OUT_OF_DOMAIN", 4),
        ("2 * round(1.5, 0, unnecessary)", "ROUNDING_NECESSARY", 5),
        ("2 * floor(sqrt(2)^2)", "UNDECIDABLE", 5),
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
    ("opening", "closing"), [("(", ")"), ("abs(", ")"), ("+", ""), ("1^", ""), ("0+1*(", ")")]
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
    pieces += [f"{name}(" for name in ("round", "min", "mod", "sqrt", "ln", "exp", "abs")]
    random, service = Random(1), fast.under(max_digits=300)
    answered = 0
    for _ in range(30_000):
        text = "".join(random.choices(pieces, k=random.randint(1, 7)))
        text += ")" * (text.count("(") - text.count(")"))
        try:
            service.evaluate(text, random.choice([None, 2]), x="-1.5")
            answered += 1
        except CallError as error:
            assert error.message.isprintable(), text
            assert 1 <= error.details.get("position", 1) <= len(text) + 1, text
    assert answered > 1000
