"""Zeros, ones, exact roots and the like stay in the kernel, and their neighbours come out right."""

import decimal
import math
from decimal import Decimal
from random import Random

import pytest

from fixdec_core.engine.interface import Precision, Rounding
from fixdec_core.formula.language import BETWEEN
from fixdec_core.formula.prepared import Formula, prepare_unbound
from fixdec_core.formula.program import program_of
from tests.core.kernel.boundaries import EXACT, mode_of, written
from tests.core.kernel.tiers import OPEN, assert_tiers_agree, by_tiers
from tests.support.oracle import MODES

SPECIAL = ["0", "0.00", "1", "1.0", "-1", "2", "3", "4", "-8", "0.25", "0.5", "1.21", "100"]
PAIRS = {"x": [x for x in SPECIAL for _ in SPECIAL], "y": SPECIAL * len(SPECIAL)}
# These have rows with a negative base or a vast result, or with a tie that takes 1,400 digits.
LEFT_OPEN = {"x^(sqrt(2) * y / 9)": 27, "pmt(0.01, 360, x, y)": 4}


@pytest.mark.parametrize(
    "call",
    [
        *["x^(y / 2)", "root(x, y)", "sqrt(x * y)", "log(x, y)", "log10(x * y)", "x! / y"],
        *["round(x / 3, y)", "round_sig(x / 3, y)", "x * pi / exp(y / 9)", "x^(sqrt(2) * y / 9)"],
        *["pmt(0.01, 360, x, y)", "fv(x / 1000, 360, y)", "nper(x / 100, -50, y)"],
        *["ipmt(x / 1000, y, 360, 1000)", "cumipmt(0.004, 360, x, y, 100)"],
    ],
)
def test_special_values_agree_with_the_evaluator(context_under, call):
    context = context_under()
    for formula, scale in (call, 2), (f"round({call}, 2, up) * y", None):
        counts = assert_tiers_agree(context, formula, PAIRS, scale)
        assert counts["evaluator"] <= LEFT_OPEN.get(call, 0)
    assert_tiers_agree(context, call, PAIRS, None)


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("0.0 * 1.05^n", None),
        ("1.50 + 0 / sqrt(n)", None),
        ("round(0.0 * 1.05^n, 2) * 1.5", "0.000"),
        ("max(0 * 1.05^n, 1.50)", "1.50"),
        ("max(0 * 1.05^n, 0.00)", None),
        ("if(0 * 1.05^n = 0, 2.50, 1)", "2.50"),
    ],
)
def test_a_zero_is_left_open_where_its_unknown_scale_could_show(context_under, formula, wanted):
    (found,), _ = by_tiers(context_under(), formula, {"n": ["9999"]}, None)
    assert (found and found[0]) == wanted


@pytest.mark.parametrize(("high", "wanted"), [("1.50", "0.000"), ("1.51", "")])
def test_a_product_with_zero_has_the_scale_of_a_between_only_if_its_ends_meet(
    context_under, high, wanted
):
    context = context_under()
    actions = prepare_unbound(f"0.0 * max(1.50, {high})").program.actions
    between = (it._replace(operation=BETWEEN) if it.operation == "max" else it for it in actions)
    exactly = Precision(None, Rounding.HALF_EVEN)
    results, _ = Formula(program_of(between)).run(context, [], 1, exactly, lambda row: OPEN)
    assert context.arithmetic.write_column(results) == [wanted]


def test_a_root_of_very_wide_bounds_is_not_guessed(context_under):
    """Each difference cancels all but a bit or two, and the power then draws its ends far apart."""
    gaps = {"t": [f"{size}e-38" for size in range(1, 60)]}
    formula = "sqrt(((pi + t - pi) / t)^400)"
    assert by_tiers(context_under(), formula, gaps, 2)[0] == [None] * 59


def test_exact_roots_and_logarithms_and_their_neighbours(context_under):
    context, random, answered = context_under(), Random(1), 0
    for _ in range(150):
        root, degree = Decimal(written(random.randint(11, 99_999), 1)), random.choice([2, 4, 5, 10])
        with decimal.localcontext(EXACT):
            power = root**degree
            # The bounds cannot tell the nearest of these from the power itself.
            steps = [power.scaleb(-digits) for digits in (12, 17, 25, 60)]
            near = [power, *(power + step for step in steps), *(power - step for step in steps)]
        columns = {"x": [format(it, "f") for it in near]}
        for formula, value in [
            (f"root(x, {degree})", root),
            (f"x^(1/{degree})", root),
            (f"log(x, {root})", Decimal(degree)),
            *[("sqrt(x)", root)] * (degree == 2),
        ]:
            exact, below = (f"{it:.2f}" for it in (value, value - Decimal("0.01")))
            found, _ = by_tiers(context, formula, columns, 2, "floor")
            assert found[0] == (exact, False, None, 0), formula
            for outcome, text in zip(found[1:], [exact] * 4 + [below] * 4, strict=True):
                assert outcome in (None, (text, True, None, 0)), (formula, columns)
                answered += outcome is not None
    assert answered > 2000


@pytest.mark.parametrize("mode", MODES[:-1])
def test_significant_digits_on_and_beside_ties_and_powers_of_ten(context_under, mode):
    random, rows = Random(2), []
    for _ in range(400):
        count, further = random.randint(1, 20), random.choice([1, 3, 20])
        kept = random.choice([10**count - 1, 10 ** (count - 1), random.randint(1, 10**count)])
        digits = (2 * kept + random.randint(0, 2)) * 5 * 10**further + random.randint(-1, 1)
        value = Decimal(random.choice([digits, -digits])).scaleb(random.randint(-50, 10), EXACT)
        rows.append((value, count))
    wanted = []
    for value, count in rows:
        rounded = decimal.Context(prec=count, rounding=mode_of(mode, value)).plus(value)
        wanted.append((f"{rounded:.{max(0, count - 1 - rounded.adjusted())}f}", False, None, 0))
    columns = {"x": [str(value) for value, _ in rows], "n": [str(count) for _, count in rows]}
    # The value comes as a decimal, as a fraction, and between bounds.
    for value, most_open in ("x", 0), ("x * 0.7 / 0.7", 0), ("x * pi / pi", 300):
        found, counts = by_tiers(context_under(), f"round_sig({value}, n, {mode})", columns, None)
        assert [it or own for it, own in zip(found, wanted, strict=True)] == wanted
        assert counts["evaluator"] <= most_open


def test_factorials_up_to_the_longest_that_the_kernel_writes(context_under):
    found, _ = by_tiers(context_under(), "n!", {"n": list(map(str, range(452)))}, None)
    assert [it and it[0] for it in found] == [
        *map(str, map(math.factorial, range(450))),
        None,
        None,
    ]
