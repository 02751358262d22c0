import decimal
from fractions import Fraction
from random import Random

import mpmath
import pytest

from fixdec_core.engine.interface import Precision, Rounding
from fixdec_core.formula.exact.ratios import Ratio
from fixdec_core.formula.exact.workspace import Workspace
from fixdec_core.formula.faults import ActionFault, Undecided
from fixdec_core.formula.irrational import estimates
from fixdec_core.formula.irrational.bounds import Bounds
from fixdec_core.formula.language import PRIMITIVES
from tests.core.formula import trees, values
from tests.support import oracle

ROUNDING_MODES = [mode for mode in oracle.MODES if mode != "unnecessary"]
ORACLE_DIGITS = 600


@pytest.fixture(autouse=True)
def oracle_precision():
    with mpmath.workdps(ORACLE_DIGITS):
        yield


@pytest.fixture
def work(service):
    return Workspace(service.context, Precision(0, Rounding.HALF_EVEN))


def rounded(value, scale, mode):
    return oracle.written(oracle.rounded(value, scale, mode), scale)


def test_random_formulas_agree_with_mpmath(service, runs):
    random, checked = Random(4), 0
    for _ in runs(1200):
        tree = trees.irrational_tree(random, random.randint(1, 4))
        scale, mode = random.choice([-1, 0, 2, 12, 30, 110]), random.choice(ROUNDING_MODES)
        text = trees.text_of(tree)
        try:
            value = values.approximate(tree)
        except (ZeroDivisionError, oracle.Refused):
            continue
        if not mpmath.isfinite(value) or abs(value) > 1e100:
            continue
        value, doubt = values.fraction_of(value), Fraction(1, 10**300)
        expected = rounded(value - doubt, scale, mode)
        if expected == rounded(value + doubt, scale, mode):
            assert service.evaluate(text, scale, mode).result == expected, (text, scale, mode)
            checked += 1
    assert checked > 0.9 * len(runs(1200))


@pytest.mark.parametrize(
    ("formula", "inverse"),
    [
        ("sqrt(x)", lambda y: y**2),
        ("exp(x)", mpmath.ln),
        ("ln(x)", mpmath.exp),
        ("log10(x)", lambda y: 10**y),
        ("x^(5/12)", lambda y: y ** (mpmath.mpf(12) / 5)),
        ("log(x, 7/3)", lambda y: (mpmath.mpf(7) / 3) ** y),
        ("root(x, 5)", lambda y: y**5),
        ("(x * pi)", lambda y: y / mpmath.pi),
        ("3^x", lambda y: mpmath.log(y, 3)),
        ("x^sqrt(2)", lambda y: y ** (1 / mpmath.sqrt(2))),
    ],
)
def test_a_hair_from_a_boundary(service, runs, formula, inverse):
    """Each function rises, so an argument just past a boundary's has a value just past it."""
    random = Random(5)
    for _ in runs(16):
        scale, hair = random.choice([0, 2, 20]), random.choice([50, 120, 300])
        boundary = Fraction(random.randint(1, 40 * 10**scale), 2 * 10**scale)
        exact = values.fraction_of(inverse(mpmath.mpf(boundary.numerator) / boundary.denominator))
        for side in (-1, 1):
            x = rounded(exact + Fraction(side, 10**hair), hair + 1, "half_even")
            beside = boundary + Fraction(side, 10 ** (scale + 2))
            for mode in ROUNDING_MODES if hair == 50 else ("floor", "half_even"):
                expected = rounded(beside, scale, mode), True
                assert service.outcome(formula, scale, mode, x=x) == expected, (x, scale, mode)
                opposite = rounded(-beside, scale, mode), False
                assert service.outcome(f"round(-{formula}, {scale}, {mode})", x=x) == opposite


def _mpf(work, number):
    return mpmath.mpf(work.working.write(number, False))


def test_estimates_keep_within_their_stated_errors(work, runs):
    random = Random(6)
    for _ in runs(1200):
        digits = random.choice([16, 17, 30, 46, 83, 84, 85, 150, 400])
        length = random.choice([1, 3, 20, 200])
        small = f"{random.choice(['9' * length, random.randrange(1, 10**length)])}e-{length}"
        near_one = rounded(
            1 + random.choice([1, -1]) * oracle.value(small) / 10 ** random.randint(1, 90),
            300,
            "down",
        )
        positive = random.choice(
            [near_one, f"{small[: small.index('e')]}e{random.randint(-300, 99)}"]
        )
        degree = random.choice([2, 2, 3, 12, 365, 99_999, estimates.MAX_DEGREE])
        power = f"{random.choice('+-')}{small.split('e')[0]}e{random.randint(-40, 3) - length}"

        x, y = work.working.read(positive), work.working.read(power)
        checks = [
            (
                estimates.root(work, x, degree, digits),
                mpmath.mpf(positive) ** (mpmath.mpf(1) / degree),
            ),
            (estimates.exp(work, y, digits), mpmath.exp(power)),
        ]
        count = random.choice([2, 3, 9, 99])
        whole_power = estimates.power(work, x, work.number(7), count, digits)
        checks.append((whole_power, (mpmath.mpf(positive) / 7) ** count))
        if oracle.value(positive) != 1:
            checks.append((estimates.ln(work, x, digits), mpmath.ln(positive)))
        for estimate, true in checks:
            error = mpmath.mpf(10) ** estimate.error
            assert abs(_mpf(work, estimate.value) - true) < error, (positive, power, degree, digits)
            assert error < abs(true) * mpmath.mpf(10) ** (2 - digits)


@pytest.mark.parametrize(
    ("operation", "function"),
    [
        ("add", lambda a, b: a + b),
        ("subtract", lambda a, b: a - b),
        ("multiply", lambda a, b: a * b),
        ("divide", lambda a, b: a / b),
        ("mod", lambda a, b: a - int(a / b) * b),
        ("power", lambda a, b: a**b),
        ("min", min),
        ("max", max),
        ("abs", abs),
        ("sqrt", mpmath.sqrt),
        ("exp", mpmath.exp),
        ("ln", mpmath.ln),
        ("log10", mpmath.log10),
        ("log", mpmath.log),
        ("root", lambda a, n: mpmath.sign(a) * abs(a) ** (1 / n)),
    ],
)
def test_bounds_hold_for_all_that_lies_between_their_operands(work, runs, operation, function):
    """Wide bounds and long operands show faults that a formula's guard digits would hide."""
    random, checked = Random(7), 0
    work.precision = 16
    read = work.working.read

    def operand():
        """Returns a value, and points that it may stand for."""
        if random.random() < 0.3:
            numerator, denominator = (
                random.choice(["2", "3", "-1", "-2", "5", "0.7", "1e-30"]),
                random.choice("137"),
            )
            return Ratio(read(numerator), read(denominator)), [
                mpmath.mpf(numerator) / int(denominator)
            ]
        low = Fraction(random.randint(-(10**25), 4 * 10**25), 10 ** random.choice([24, 25, 26, 60]))
        low = random.choice([low, low, low, Fraction(0), Fraction(1)])
        high = low + Fraction(random.randint(1, 99), 10 ** random.choice([1, 2, 5, 15, 30]))
        texts, strict = [oracle.written(end, 60) for end in (low, high)], random.random() < 0.7
        low, high = map(mpmath.mpf, texts)
        inset = mpmath.mpf("1e-100") if strict else 0
        points = [low + inset, high - inset] + [mpmath.mpf(0)] * (low < 0 < high)
        return Bounds(*map(read, texts), strict), points

    is_unary = operation in ("abs", "sqrt", "exp", "ln", "log10")
    for _ in runs(400):
        (a, a_points), (b, b_points) = operand(), operand()
        if operation == "root":
            degree = random.choice("1235")
            b, b_points = Ratio(read(degree)), [mpmath.mpf(degree)]
        try:
            result = PRIMITIVES[operation].value(work, *([a] if is_unary else [a, b]))
        except (Undecided, ActionFault):
            continue
        if isinstance(result, Ratio):
            continue
        checked += 1
        low, high = _mpf(work, result.low), _mpf(work, result.high)
        margin = mpmath.mpf("1e-550") * (1 if result.strict else -1)
        for x in a_points:
            for true in [function(x)] if is_unary else [function(x, y) for y in b_points]:
                assert true - low > margin * abs(true) or (not result.strict and true == low)
                assert high - true > margin * abs(true) or (not result.strict and true == high)
    assert checked > len(runs(400)) / 8


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("sqrt(18/8)", "1.5"),
        ("sqrt(0.0400)", "0.2"),
        ("sqrt(1e-40) * 1e20", "1"),
        ("sqrt(3^400 / 7^300) * 7^150 / 3^200", "1"),
        ("sqrt((7^200 + 2) * 4 / ((7^200 + 2) * 25))", "0.4"),
        ("(24/81)^(2/6) * 3", "2"),
        ("(1.01^365)^(1/365)", "1.01"),
        ("(1/2^3000)^(1/3000)", "0.5"),
        ("1024^0.3", "8"),
        ("1e-1000^-0.001", "10"),
        ("log10(1e5)", "5"),
        ("log10(3/3000)", "-3"),
        ("ln(7/7) + exp(1 - 1)", "1"),
        ("0 * sqrt(2)", "0"),
        ("0.0 / ln(2)", "0.0"),
        ("sqrt(2)^0", "1"),
        ("1^sqrt(2)", "1"),
        ("1^1e-30", "1"),
        ("0^sqrt(2)", "0"),
        ("min(1.0, sqrt(2))", "1.0"),
        (
            "min(sqrt(2), 1.414213562373095048801688724209698) * 1e33",
            "1414213562373095048801688724209698." + "0" * 33,
        ),
        ("mod(1, sqrt(2))", "1"),
        ("floor(sqrt(1e4000 - 1)) - 1e2000", "-1"),
        ("ceil(sqrt(1e4000 + 1)) - 1e2000", "1"),
        ("floor(round(sqrt(2)^2, 20))", "2"),
    ],
)
def test_rational_values_stay_exact(service, expression, result):
    assert service.outcome(expression) == (result, False)


def test_random_roots_of_powers_are_exact_and_their_neighbours_are_not(service, runs):
    random = Random(8)
    for _ in runs(300):
        numerator, denominator, shared = (
            random.randint(2, 10 ** random.choice([1, 5, 30])) for _ in range(3)
        )
        degree, tens = random.choice([2, 3, 5, 12]), random.randint(-5, 5)
        variables = {
            "a": f"{numerator**degree * shared}e{tens * degree}",
            "b": str(denominator**degree * shared),
        }
        formula = f"(a / b)^(1/{degree}) * {denominator} / 1e{tens}"
        assert service.outcome(formula, 0, **variables) == (str(numerator), False)
        assert service.outcome(f"({numerator**degree} + 1)^(1/{degree})") == "ROUNDING_NECESSARY"


@pytest.mark.parametrize(
    ("expression", "down", "up"),
    [
        ("exp(-1e9)", "0.00", "0.01"),
        ("-exp(-1e9) * 1e5000", "0.00", "-0.01"),
        ("1 - exp(-1e9)", "0.99", "1.00"),
        ("1 + exp(-4e5)", "1.00", "1.01"),
        ("exp(1e-5000)", "1.00", "1.01"),
        ("exp(-1e-5000)", "0.99", "1.00"),
        ("ln(1 - 1e-5000)", "0.00", "-0.01"),
        ("log10(1e5 - 1e-3000)", "4.99", "5.00"),
        ("sqrt(0.5)^1e9", "0.00", "0.01"),
        ("(-sqrt(0.5))^(1e30 + 1)", "0.00", "-0.01"),
        ("(1 + 1e-30)^(1e30 + 0.5)", "2.71", "2.72"),
        ("(sqrt(1e40 + 1) - 1e20) * 1e20", "0.49", "0.50"),
        ("1e-20 / (sqrt(1e40 + 1) - 1e20)", "2.00", "2.01"),
        ("sqrt(2) * 1e1500 - sqrt(8) * 5e1499 + 0.001", "0.00", "0.01"),
        ("exp(1e30 * (sqrt(2)^2 - 2)) / 3", "0.33", "0.34"),
        ("sqrt(2)^2 - 1e-990", "1.99", "2.00"),
        ("max(2, sqrt(2)^2) / 3", "0.66", "0.67"),
        ("max(sqrt(2), sqrt(2))", "1.41", "1.42"),
        ("sqrt(abs(sqrt(2)^2 - 2)) + 0.001", "0.00", "0.01"),
    ],
)
def test_values_that_a_fixed_precision_would_miss(service, expression, down, up):
    assert service.outcome(expression, 2, "down") == (down, True)
    assert service.outcome(expression, 2, "up") == (up, True)


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("exp(ln(2)) / 4", "UNDECIDABLE"),
        ("floor(exp(ln(2)) - 1e-3000)", "UNDECIDABLE"),
        ("1 / (exp(ln(2)) - 2)", "UNDECIDABLE"),
        ("0 / (exp(ln(2)) - 2)", "UNDECIDABLE"),
        ("sqrt(exp(ln(2)) - 2)", "UNDECIDABLE"),
        ("ln(abs(exp(ln(2)) - 2))", "UNDECIDABLE"),
        ("mod(sqrt(8), sqrt(2))", "UNDECIDABLE"),
        ("(exp(ln(2)))!", "UNDECIDABLE"),
        ("(-1)^(exp(ln(2)))", "UNDECIDABLE"),
        ("round(exp(ln(2)), 0, unnecessary)", "UNDECIDABLE"),
        ("round(sqrt(2), 5, unnecessary)", "ROUNDING_NECESSARY"),
        ("sqrt(2)!", "OUT_OF_DOMAIN"),
        ("round(1, sqrt(2))", "OUT_OF_DOMAIN"),
        ("(-8)^(1/3)", "OUT_OF_DOMAIN"),
        ("(-8)^sqrt(2)", "OUT_OF_DOMAIN"),
        ("sqrt(1 - sqrt(2))", "OUT_OF_DOMAIN"),
        ("ln(-exp(-1e9))", "OUT_OF_DOMAIN"),
        ("0 * sqrt(-1)", "OUT_OF_DOMAIN"),
        ("0^-sqrt(2)", "DIVISION_BY_ZERO"),
        ("sqrt(2) / 0", "DIVISION_BY_ZERO"),
        ("mod(sqrt(2), 0)", "DIVISION_BY_ZERO"),
    ],
)
def test_no_guesses(service, expression, reason):
    assert service.outcome(expression, 0) == reason


def test_bounds_that_barely_narrow_are_given_up(fast):
    assert fast.outcome("abs(exp(ln(2)) - 2)^0.000001", 2) == "UNDECIDABLE"


def test_an_irrational_result_must_be_allowed_to_round(service):
    assert service.outcome("sqrt(2)", 5, "unnecessary") == "ROUNDING_NECESSARY"
    assert service.outcome("round(sqrt(2), 1)", 2, "unnecessary") == ("1.40", False)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("exp(-12.345)", lambda: mpmath.exp("-12.345")),
        ("ln(1/3)", lambda: -mpmath.ln(3)),
        ("1.05^(1/12)", lambda: mpmath.root("1.05", 12)),
        ("2^sqrt(2)", lambda: 2 ** mpmath.sqrt(2)),
    ],
)
def test_ten_thousand_places(fast, expression, value):
    with mpmath.workdps(10_050):
        expected = rounded(values.fraction_of(value()), 10_000, "half_even")
    assert fast.evaluate(expression, 10_000).result == expected


def test_a_million_places(fast):
    exact = decimal.Context(prec=decimal.MAX_PREC, Emin=decimal.MIN_EMIN)
    below = decimal.Decimal(fast.evaluate("sqrt(2)", 10**6, "down").result)
    above = exact.add(below, decimal.Decimal("1e-1000000"))
    assert exact.multiply(below, below) < 2 < exact.multiply(above, above)
