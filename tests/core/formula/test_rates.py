"""Instalments and rates of return. Roots are either chosen beforehand or found by mpmath."""

import re
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from random import Random

import mpmath
import numpy
import pytest

from fixdec_client import Client, OutOfDomainError
from fixdec_core.engine.interface import Precision, Rounding
from fixdec_core.formula.exact.ratios import Ratio
from fixdec_core.formula.exact.workspace import Workspace
from fixdec_core.formula.irrational.bounds import Bounds
from fixdec_core.formula.language import FUNCTIONS, PRIMITIVES, Function, Primitive
from fixdec_core.formula.rates.flows import Flows
from fixdec_core.formula.rates.returns import dated_rate
from tests.core.formula import trees, values
from tests.support import oracle

MODES = oracle.MODES[:-1]


@pytest.fixture(autouse=True)
def oracle_precision():
    with mpmath.workdps(150):
        yield


@pytest.fixture(autouse=True)
def dated(monkeypatch):
    """Adds dated(flows..., days...[, guess]), which is xirr without a sheet around it."""

    def value(work, *operands):
        count = len(operands) // 2
        guess = operands[-1] if len(operands) % 2 else None
        return dated_rate(work, operands[:count], operands[count : 2 * count], guess)

    record = Function("dated", "a, b, ...", "", Primitive(value))
    monkeypatch.setitem(FUNCTIONS, "dated", record)
    monkeypatch.setitem(PRIMITIVES, "dated", record.value)


def call(name, *arguments):
    return f"{name}({', '.join(map(str, arguments))})"


def yearly(flows, *guess):
    return call("dated", *flows, *range(0, 365 * len(flows), 365), *guess)


def rounded(value, scale, mode="half_even"):
    exact = value if isinstance(value, Fraction) else values.fraction_of(value)
    return oracle.written(oracle.rounded(exact, scale, mode), scale)


def flows_with(rates, others=(1,)):
    """Multiplies the polynomial `others` in 1 + rate by a factor for each rate."""
    flows = list(map(Fraction, others))
    for rate in map(Fraction, rates):
        flows = [b - a * (1 + rate) for a, b in pairwise([0, *flows, 0])]
    return flows


def growths(flows):
    """Finds the positive roots of the polynomial in 1 + rate, in order."""
    flows = numpy.trim_zeros(list(flows))
    roots = mpmath.polyroots(flows[::-1], 300, asc=True) if len(flows) > 1 else []
    return sorted(root.real for root in roots if abs(root.imag) < 1e-60 and root.real > 0)


def check_against(service, random, rates, formula):
    """Asks with and without a guess. `formula` takes the guess, if there is one."""
    scale, mode = random.choice([0, 4, 10, 40]), random.choice(MODES)
    if any(abs(rate * 10**45 - mpmath.nint(rate * 10**45)) < 1e-30 for rate in rates):
        mode, scale = "half_even", 40
    if len(rates) != 1:
        message = service.refusal(formula(), scale).message
        assert f"{len(rates)} rates" in message if rates else re.search("no (one )?rate", message)
    for guess in [()] * (len(rates) == 1) + [(f"{random.uniform(-1, 2):.5f}",)] * bool(rates):
        nearest = min(rates, key=lambda rate: abs(rate - mpmath.mpf(*guess)))
        found = service.evaluate(formula(*guess), scale, mode).result
        assert found == rounded(nearest, scale, mode), (formula(*guess), scale, mode)


def test_instalments_agree_with_a_schedule(service, runs):
    random, seen = Random(1), set()
    for _ in runs(240):
        tree = trees.instalment(
            random, lambda: trees.random_number(random), random.choice([4, 4, 300])
        )
        precision = random.choice([None, 2, 2, 12]), random.choice(oracle.MODES)
        expected = values.expected(tree, {}, *precision)
        assert service.outcome(trees.text_of(tree), *precision) == expected, (tree, precision)
        seen.add(expected if isinstance(expected, str) else expected[1])
    assert seen == {True, False, "OUT_OF_DOMAIN", "ROUNDING_NECESSARY"}


@pytest.mark.parametrize(
    "rates",
    [
        ["0"],
        ["-0.99999999999999999999"],
        ["10000"],
        ["1e300"],
        ["0.00005"],
        ["0", "0.1"],
        ["-0.5", "0", "1"],
        ["0.1", "0.10000000000000000001"],
        ["-0.00000000000000000001", "0", "0.00000000000000000001"],
        ["-0.9", "-0.1", "0.25", "0.6", "9"],
        ["0.1", "0.100001", "0.100002", "0.100003", "0.100004"],
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("others", [(-7,), (1, -2, 3)], ids=["alone", "with complex roots"])
def test_chosen_rates_are_all_found_and_exact(fast, rates, others):
    flows = flows_with(rates, others)
    for rate in rates:
        assert fast.outcome(yearly(flows, rate)) == (
            oracle.written(Fraction(rate), 20, True),
            False,
        )
    if len(rates) > 1:
        assert (
            f"{len(rates)} rates ({', '.join(rates)})" in fast.refusal(call("irr", *flows)).message
        )


def test_a_tie_is_rounded_by_the_mode(service):
    for mode in MODES:
        for rate in map(Fraction, ["0.00125", "-0.00135"]):
            formula = call("irr", *flows_with([rate], (2, 3, 5)))
            assert service.outcome(formula, 4, mode) == (rounded(rate, 4, mode), True)


def test_a_guess_halfway_takes_the_lower_rate(service):
    flows = flows_with(["-0.1", "0.1", "0.2"])
    guesses = {"-5": "-0.1", "0": "-0.1", "1e-60": "0.1", "0.15": "0.1", "1e50": "0.2"}
    assert {it: service.evaluate(yearly(flows, it)).result for it in guesses} == guesses


@pytest.mark.parametrize(
    "rates",
    [["0.1"] * 2, ["0"] * 2, ["1/3"] * 2, ["0"] * 3, ["-0.2"] * 3, ["0.1", "0.1", "0.5"]],
    ids=" ".join,
)
def test_a_multiple_root_is_undecidable(fast, rates):
    assert fast.outcome(yearly(flows_with(rates), "0.1"), 4) == "UNDECIDABLE"


def test_a_curve_that_nearly_touches_zero_has_two_rates_or_none(fast):
    first, second, last = flows_with(["0.1", "0.1"])
    assert "no rate" in fast.refusal(f"irr({first}, {second}, {last} + 1e-200)").message
    for guess, side in ("0", -1), ("1", 1):
        expected = rounded(Fraction("0.1") + side * Fraction("1e-100"), 110), True
        assert fast.outcome(yearly([first, second, f"{last} - 1e-200"], guess), 110) == expected


def test_a_root_beside_an_exact_one_is_not_taken_for_it(fast):
    flows = flows_with([Fraction("0.1") - Fraction("1e-40"), "0.1"])
    assert fast.outcome(yearly(flows, 0), 2, "down") == ("0.09", True)
    assert fast.outcome(yearly(flows, 1), 2, "down") == ("0.10", False)


def test_a_level_point_is_no_double_root(service):
    """(x - 1)^3 - 0.001 is level at x = 1, and its one root is 1.1."""
    assert service.outcome("irr(1, -3, 3, -1.001)") == ("0.1", False)


def test_random_flows_agree_with_mpmath(fast):
    """Days are multiples of one step, shuffled and repeated, so the worth is a polynomial."""
    random, counts = Random(2), Counter()
    steps = {"365": 365, "30": 30, "91.3125": 91.3125, "1000/7": mpmath.mpf(1000) / 7}
    steps["100 * pi"] = 100 * mpmath.pi
    for _ in range(40):
        flows = [random.choice([0, 1, 1, 1]) * random.randint(-999, 999) for _ in range(8)]
        step, factor = random.choice(list(steps)), random.choice(["1", "0.01", "1/3", "sqrt(2)"])
        dated = list(enumerate(flows))
        if step != "100 * pi" and flows[3]:
            dated[3:4] = (3, flows[3] - 5), (3, 5)
        random.shuffle(dated)
        texts = [f"{x} * {factor}" for _, x in dated] + [f"{n - 2} * {step}" for n, _ in dated]
        rates = [growth ** (365 / mpmath.mpf(steps[step])) - 1 for growth in growths(flows)]
        check_against(fast, random, rates, lambda *it, a=texts: call("dated", *a, *it))
        counts[len(rates)] += 1
    assert counts.keys() >= {0, 1, 2}


def test_random_loans_agree_with_mpmath(fast):
    random, counts = Random(3), Counter()
    for _ in range(200):
        nper, due = random.choice([1, 2, 3, 7]), random.randrange(2)
        pmt, pv, fv = (random.choice([0, 1, 1, 1, 9]) * random.randint(-99, 99) for _ in "abc")
        flows = [pv + pmt * due, *[pmt] * (nper - 1), fv + pmt * (1 - due)]
        rates, loan = [growth - 1 for growth in growths(flows)], (nper, pmt, pv, fv, due)
        check_against(fast, random, rates, lambda *it, loan=loan: call("rate", *loan, *it))
        counts[len(rates)] += 1
    assert counts.keys() == {0, 1, 2}


@pytest.mark.parametrize("nper", ["360", "1e6", "1e30"])
@pytest.mark.parametrize("each", ["3 / 7", "-3 / 7", "1e-30 / 7", "sqrt(2)"])
@pytest.mark.parametrize("due", "01")
def test_rate_undoes_pmt_over_any_term(fast, nper, each, due):
    rate = f"{each} / {nper}"
    found = f"rate({nper}, pmt({rate}, {nper}, 1000, -50, {due}), 1000, -50, {due})"
    assert fast.evaluate(f"{found} / ({rate}) / 3", 12).result == "0.333333333333"


@pytest.mark.parametrize(
    ("expression", "scale", "mode", "outcome"),
    [
        ("rate(1e9, -5, 100, -100)", None, "up", ("0.05", False)),
        ("rate(1e9, -5, 100)", 2, "half_even", ("0.05", True)),
        ("rate(360, -500, 100)", 2, "down", ("4.99", True)),
        ("rate(3000, 0, -1, 1.01^3000)", 4, "up", ("0.0100", False)),
        ("rate(1e5, 0, -1, exp(5000))", 4, "down", ("0.0512", True)),
        ("rate(10000, -1, 4, 3, 0, 0)", 4, "up", "LIMIT_EXCEEDED"),
        ("rate(1e30, 1, 4)", 4, "up", "OUT_OF_DOMAIN"),
        ("rate(2, -1, 1, 0, 2)", 4, "up", "OUT_OF_DOMAIN"),
        ("irr(-1, 1 + 1e-5000)", 2, "up", ("0.01", True)),
        ("irr(-1, 1 - 1e-5000)", 2, "up", ("-0.01", True)),
        ("irr(-1, 1e-5000)", 2, "down", ("-0.99", True)),
        ("irr(-1, 1.000000000000000000001)", None, "up", "ROUNDING_NECESSARY"),
        ("irr(-pi, 1.1 * pi)", 2, "half_even", ("0.10", True)),
        ("irr(-1/3, 1/7, 4/21)", None, "up", ("0", False)),
        ("dated(-100, 110, 0, 182.5)", None, "up", ("0.21", False)),
        ("dated(0, -100, 110, 0, 10, 375)", None, "up", ("0.1", False)),
        ("dated(-1, 2, 0, 1) - 2^365", None, "up", ("-1", False)),
        ("dated(-1, 1, 0, pi)", None, "up", ("0", False)),
        ("dated(-1, 1 + 1e-33, 0, 365e-33)", 5, "down", ("1.71828", True)),
        # These two loans pay 10% each, but the later one is discounted by an irrational factor.
        ("dated(-10, 11, -10, 11, 0, 365, 400, 765)", 2, "half_even", ("0.10", True)),
        # One rate is 2^(365e9) - 1, and the other is near 100%.
        ("dated(-1, 2, -2, 0, 1e-9, 365, 0)", 2, "half_even", ("1.00", True)),
        ("dated(-1, 2, 0, 1e-9)", 2, "half_even", "LIMIT_EXCEEDED"),
        ("dated(5, 0)", 2, "half_even", "OUT_OF_DOMAIN"),
        ("dated(-5, 5, 7, 7)", 2, "half_even", "OUT_OF_DOMAIN"),
    ],
)
def test_rates_at_the_edges(service, expression, scale, mode, outcome):
    assert service.outcome(expression, scale, mode) == outcome


def test_the_message_shows_each_rate_and_how_to_choose(fast):
    assert fast.refusal("rate(12, -100, 400, 300)").message.endswith("fv, due, guess)")
    assert "xirr(x, 365 * sequence(), guess)" in fast.refusal("irr(-100, 230, -132)").message
    thirds = fast.refusal(yearly(flows_with(["-1/3", "1/3", "2e40"]))).message
    assert "3 rates (-0.3333333333..., 0.3333333333..., about 2e40)" in thirds
    assert thirds.endswith("xirr(x, day, guess)")
    many = fast.refusal(call("irr", *flows_with(range(1, 13)))).message
    assert "12 rates (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, and higher)" in many


def test_a_thousand_places(fast):
    with mpmath.workdps(1050):
        expected = rounded((3 + mpmath.sqrt(69)) / 10 - 1, 1000)
    assert fast.evaluate("irr(-100, 60, 60)", 1000).result == expected


def random_portfolio(random, count):
    days = sorted(random.sample(range(4 * count), count))
    return [random.choice([-1, 1]) * random.randint(5_000, 9_999) for _ in days], days


def xirr(flows, days, *guess):
    sheet = f"answer = {call('xirr', 'x', 'day', *guess)}"
    found = Client().evaluate_sheet(sheet, None, {"x": flows, "day": days}, scale=30)
    return str(found.values["answer"])


def test_a_sheet_gives_xirr_its_rows(kernel):
    """The second loan is a third of the first, and each pays 21% in two years."""
    sheet = "r = xirr(x / parts, datevalue(on) by loan)\nall = irr(x)"
    columns = {"x": [121, -100, -100, 121], "parts": [1, 1, 3, 3], "loan": list("aabb")}
    columns["on"] = ["2023-01-01", "2021-01-01", "2025-03-01", "2027-03-01"]
    with pytest.raises(OutOfDomainError, match="worth 0 at no rate"):
        Client().evaluate_sheet(sheet, None, columns)
    assert Client().evaluate_sheet(sheet.split("\n")[0], None, columns).groups["r"] == ["0.1"] * 2
    for flows in [], [5]:
        with pytest.raises(OutOfDomainError, match=r"no rows|never change sign"):
            xirr(flows, flows)


@pytest.mark.parametrize("seed", range(3))
def test_a_thousand_flows_of_random_sign_have_the_rates_that_a_fine_scan_finds(kernel, seed):
    flows, days = random_portfolio(Random(seed), 1000)
    years = (numpy.array(days) - days[0]) / 365
    logs = numpy.sinh(numpy.linspace(-11, 11, 6000)) / 50
    signs = [numpy.sign(flows @ numpy.exp(-u * years + min(0, u) * years[-1])) for u in logs]
    crossings = [logs[index : index + 2] for index in numpy.flatnonzero(numpy.diff(signs))]
    assert crossings
    if len(crossings) > 1:
        with pytest.raises(OutOfDomainError, match=f"{len(crossings)} rates"):
            xirr(flows, days)
    found = mpmath.mpf(xirr(flows, days, 0))
    low, high = numpy.expm1(min(crossings, key=lambda ends: abs(numpy.expm1(min(ends[0], 99)))))
    assert low - 1e-15 <= found <= high
    below, above = (
        sum(x / end ** (mpmath.mpf(day) / 365) for x, day in zip(flows, days, strict=True))
        for end in (1 + found - 5e-31, 1 + found + 5e-31)
    )
    assert below * above < 0


def test_many_flows_may_change_sign_once(fast):
    assert fast.evaluate(call("irr", -100, *[1] * 10_000, 101)).result == "0.01"
    assert fast.outcome(call("irr", -100, *[1] * 9_999, -1), 2) == "LIMIT_EXCEEDED"


def test_a_long_search_can_be_cancelled(fast):
    """The meter is asked all through the search, and its exception ends the call."""
    flows, days = random_portfolio(Random(0), 300)
    formula, polls = call("dated", *flows, *days, 0), []
    fast.under(meter=polls.append).evaluate(formula, 10)
    assert len(polls) > 50 * len(flows)
    for share in (0.3, 0.6, 0.9):
        left = iter(range(int(share * len(polls))))
        with pytest.raises(TimeoutError):
            fast.under(meter=lambda _, left=left: _stop_at_end(left)).evaluate(formula, 10)


def _stop_at_end(left):
    if next(left, None) is None:
        raise TimeoutError


def test_the_bounds_and_the_test_for_roots_hold_at_a_low_precision(service, runs):
    """With few digits and wide ranges, a fault in either proof would show."""
    random, cleared, context = Random(4), 0, service.context
    work = Workspace(context, Precision(0, Rounding.UP))
    work.precision, read = 16, work.working.read
    for _ in runs(240):
        texts = [f"{random.choice('+-')}{random.randint(1, 999)}e-2" for _ in range(6)]
        amounts = [Bounds(read(text), read(text), False) for text in texts]
        gaps = [random.choice(["1", "1", "2", "1.5", "37"]) for _ in texts[1:]]
        flows = Flows(work, amounts, [int(it) if it.isdigit() else Ratio(read(it)) for it in gaps])
        high = random.randint(1, 1000)
        low = max(0, high - random.choice([3, 30, 300]))

        def worth(v, texts=texts, gaps=gaps):
            times = numpy.cumsum([0, *map(float, gaps)])
            v = mpmath.mpf(v) / 1000
            return sum(mpmath.mpf(x) * v**time for x, time in zip(texts, times, strict=True))

        ends = read(f"{low}e-3"), read(f"{high}e-3")
        least, most = (mpmath.mpf(work.working.write(it, False)) for it in flows.worth(ends[1]))
        assert least - 1e-140 <= worth(high) <= most + 1e-140
        if flows.keeps_sign(*ends):
            cleared += 1
            assert len({worth(v) > 0 for v in numpy.linspace(low, high, 12)}) == 1
    assert cleared > len(runs(240)) / 2
