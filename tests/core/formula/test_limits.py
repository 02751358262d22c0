from fractions import Fraction

import pytest

from fixdec_core.errors import Reason
from tests.support import oracle


class Stop(Exception):
    pass


def after_polls(count):
    """A meter that stops the call once it has been consulted that often."""
    polls = iter(range(count))

    def meter(digits):
        if next(polls, None) is None:
            raise Stop

    return meter


@pytest.mark.parametrize(
    "expression",
    [
        "9^9^9",
        "9^-9^9",
        "0.5^1e8",
        "2^1e100",
        "(11/10)^4e7",
        "(1 + 1e-9)^1e9",
        "(1 + 1/3e9)^1e9",
        "4^(1e9 + 0.5)",
        "2^(1e9 + 0.5)",
        "sqrt(2)^1e30",
        "4000000!",
        "1e30!",
        "11!!",
        "exp(1e9)",
        "exp(exp(100))",
        "exp(2400)!",
        "round(1, -exp(2400))",
        "(-2)^exp(2400)",
        "round(1/3, 1e9)",
        "round(1/3, 20000000)",
        "round(ln(2), 20000000)",
        "round(1, -1e30)",
        "1.0^999999999",
        "1e999999999",
    ],
)
def test_what_is_plainly_too_large_is_refused_before_any_large_step(service, expression):
    announced = []
    error = service.under(meter=announced.append).refusal(expression)
    assert error.reason is Reason.LIMIT_EXCEEDED
    assert "--max-digits" in error.message
    assert max(announced) < 5000
    assert len(announced) < 10_000


@pytest.mark.parametrize(
    ("within", "past"),
    [
        ("10^99", "10^100"),
        ("2^332", "2^333"),
        ("0.1^99", "0.1^100"),
        ("69!", "70!"),
        ("1e50 * 1e49 * 0", "1e50 * 1e50 * 0"),
        ("(1e60 + 1e-39) * 0", "(1e60 + 1e-40) * 0"),
        ("1e60 / 3e-39 * 0", "1e60 / 3e-42 * 0"),
        ("1 / 2^99", "1 / 2^100"),
        ("round(1/3, 99)", "round(1/3, 100)"),
        ("round(sqrt(2), 99)", "round(sqrt(2), 100)"),
        ("floor(exp(230))", "exp(231) * 0"),
        ("1e99 - (1e99 - 1e99)", "1e99 - (1e99 - (1e99 - 1e99))"),
    ],
)
def test_the_limit_is_where_it_is_said_to_be(service, within, past):
    limited = service.under(max_digits=100)
    assert limited.evaluate(within) == service.evaluate(within)
    assert limited.outcome(past) == "LIMIT_EXCEEDED"


@pytest.mark.parametrize(
    "expression",
    [
        "200000 * (0.05/12) / (1 - (1 + 0.05/12)^-360)",
        "+".join(f"1/{n}" for n in range(1, 300)),
        "(2/3)^40 + ((2/3)^41 + ((5/7)^40 + 1))",
        "mod(1e19, 3e-19)",
        "max(1e19, 1e19, 1e19, 1e19, 1e19) / 1e19",
        "ceil(sqrt(2)^2 + 1e-15^1 * sqrt(2)^-4)",
        "1.0^999999999",
        "0e999999999 + 0e-999999999 * 0.0^1e20",
    ],
)
def test_working_digits_are_not_held_to_the_limit(service, expression):
    assert service.under(max_digits=25).evaluate(expression, 2) == service.evaluate(expression, 2)


def test_a_fraction_that_outgrows_its_room_is_cancelled(fast):
    limited = fast.under(max_digits=3000)
    # The terms share a factor of 2,000 digits that only a long search finds.
    found = limited.evaluate("(a / b)^300", 120, a=str(3**200 * 7**2400), b=str(2**317 * 7**2400))
    exact = oracle.rounded(Fraction(3**200, 2**317) ** 300, 120, "half_even")
    assert found.result == oracle.written(exact, 120)
    # Each factor is 2, and shares nothing with the others.
    product = "*".join(f"(2 * (7^2400 + {n}) / (7^2400 + {n}))" for n in range(250))
    assert limited.evaluate(product).result == str(2**250)


def test_working_digits_are_limited_too(fast):
    limited, part = fast.under(max_digits=1000), "(1 + 1/7^100)^4000"
    assert limited.evaluate(part, 2).result == "1.00"
    assert "held" in limited.refusal(f"{part} - ({part} - {part})").message


def test_the_variables_together_are_limited(service):
    error = service.under(max_digits=100).refusal("a+b+c+d", **dict.fromkeys("abcd", "1e80"))
    assert (error.reason, error.field) == (Reason.LIMIT_EXCEEDED, "variables")


@pytest.mark.parametrize(
    ("expression", "scale", "columns"),
    [
        ("x * y", None, {"y": ["1e19000000"]}),
        ("x / 3", 1_000_000, {}),
        ("sqrt(x)", 1_000_000, {}),
    ],
)
def test_a_small_batch_cannot_ask_for_huge_results(service, expression, scale, columns):
    announced = []
    metered = service.under(meter=announced.append)
    error = metered.batch_refusal(expression, scale, x=["2"] * 1000, **columns)
    assert "together" in error.message
    assert max(announced) < 10_000


@pytest.mark.parametrize("expression", ["x * 1e40", "1e40", "x * 35!", "y"])
def test_the_results_together_are_limited(service, expression):
    limited = service.under(max_digits=100)
    assert len(limited.batch(expression, x=["1"] * 7, y=["0e-40"]).results) == 7
    assert "results together" in limited.batch_refusal(expression, x=["1"] * 8, y=["0e-40"]).message


@pytest.mark.parametrize(
    ("expression", "scale"),
    [
        ("1+" * 40_000 + "?", None),
        ("2000000!", None),
        ("exp(1)", 3000),
        ("ln(2)", 3000),
        ("pi", 1_000_000),
        ("+".join(["1.05^(1/12)"] * 100), 2),
    ],
    ids=["parsing", "factorial", "exp", "ln", "pi", "steps"],
)
def test_the_meter_stops_long_work(service, expression, scale):
    with pytest.raises(Stop):
        service.under(meter=after_polls(150)).evaluate(expression, scale)


def test_the_meter_stops_a_batch_between_rows(fast, evaluator_only):
    with pytest.raises(Stop):
        fast.under(meter=after_polls(2000)).batch("x!", x=["2"] * 5000)


def test_live_values_are_announced(fast):
    announced = []
    fast.under(meter=announced.append).evaluate("x+(" * 99 + "x" + ")" * 99, x="7" * 1000)
    assert max(announced) >= 100_000


@pytest.mark.parametrize("expression", ["exp(50)!", "(-exp(1e7))!"])
def test_a_factorial_that_is_cheaply_known_to_have_no_value_says_so(service, expression):
    assert service.outcome(expression) == "OUT_OF_DOMAIN"
