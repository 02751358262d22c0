"""The kernel's tiers decide each digit, scale, flag and error as the oracles and the evaluator do.

FIXDEC_BOUNDARY_ROWS and FIXDEC_FUZZ_SEED make a longer run, or another; `-s` shows its counts.
"""

import os
from array import array
from collections import Counter
from random import Random

import pytest

from fixdec_core.engine.routine import Routine
from tests.core.formula import trees
from tests.core.kernel import boundaries
from tests.core.kernel.tiers import assert_tiers_agree, by_evaluator, by_tiers
from tests.support.oracle import MODES

ROWS = int(os.environ.get("FIXDEC_BOUNDARY_ROWS", 120_000))
SEED = int(os.environ.get("FIXDEC_FUZZ_SEED", 1))


@pytest.mark.parametrize(
    ("families", "share", "tiers"),
    [(boundaries.RATIONAL, 0.97, ["words", "fractions"]), (boundaries.BOUNDED, 0.03, ["bounds"])],
    ids=["rational", "bounded"],
)
def test_rows_on_and_beside_boundaries(context_under, families, share, tiers):
    context, random, taken = context_under(), Random(SEED), Counter()
    # A rational batch is longer than a block of the word tier.
    batch_rows = 300 if "words" in tiers else 20
    while taken.total() < ROWS * share:
        family = random.choice(families)
        columns, scale, mode, expected = boundaries.make_batch(random, family, batch_rows)
        found, counts = by_tiers(context, f"{family.formula} + z", columns, scale, mode)
        for row, (outcome, wanted) in enumerate(zip(found, expected, strict=True)):
            if outcome and outcome[:3] != wanted:
                operands = [values[row] for values in columns.values()]
                pytest.fail(f"{family.formula}, {operands}, {scale}, {mode}: {outcome} {wanted}")
        taken += counts
    print(dict(taken))
    assert all(taken[tier] > taken.total() / 4 for tier in tiers), taken
    assert "bounds" in tiers or not taken["evaluator"], taken


def random_columns(random, rows):
    """Returns columns that are mostly short and of one scale, so that blocks stay in words."""

    def column():
        scale, most = random.randint(0, 3), random.choice([3, 20, 10**4, 10**9])
        if random.random() < 0.3:
            return [trees.random_operand(random) for _ in range(rows)]
        return [boundaries.written(random.randint(-most, most), scale) for _ in range(rows)]

    return {name: column() for name in trees.NAMES}


LEAVES = [*trees.NAMES, *trees.NAMES, "0", "1", "2", "3", "0.5", "1.00", "10", "12", "2.25", "pi"]
SHAPES = [
    *["({} + {})", "({} - {})", "({} * {})", "({} / {})", "({} / {})", "-{}", "abs({})"],
    *["min({}, {})", "max({}, {})", "mod({}, {})", "floor({})", "ceil({})", "sign({})"],
    *["round({}, 2)", "round({}, -1, up)", "round({}, 1, unnecessary)", "round_to({}, {})"],
    *[
        "if({} < {}, {}, {})",
        "if({} = {} or not({} >= 1), {}, {})",
        "if({} != 0 and {} <= 2, {}, 0.0)",
    ],
]
POWERS = [
    *["({})^2", "({})^-3", "({})^0", "({})^40", "({})^mod({}, 9)", "abs({})^(1/3)", "sqrt({})"],
    *["exp(mod({}, 7))", "exp(1 / (1 + abs({})))", "ln({})", "log10(abs({}))", "log({}, {})"],
    *["root({}, 3)", "root({}, 2)", "(1 + 1 / (9 + abs({})))^900", "round_sig({}, 3)"],
    *["(1 + 1e-9)^1e9", "1.5^mod(abs({}), 3)", "1.5^(1 / (1 + abs({})))"],
    *["pmt({} / 100, 24, {})", "fv(0.01, 12, {}, {}, 1)", "nper(0.01, {}, {})", "npv({}, {}, {})"],
    *["0 * {}", "round_sig({}, {}, floor)", "mod(floor(abs({})), 30)!", "root({}, mod({}, 4))"],
    *["({} + 1e-70) * (1 + 3e-70)", "round({}, mod({}, 3))", "sqrt(({})^2)", "log(2^-3, {})"],
]


def random_formula(random, shapes, depth):
    if depth <= 0:
        return random.choice(LEAVES if len(shapes) > len(SHAPES) else LEAVES[:-1])
    shape = random.choice(shapes)
    depths = [depth - random.choice([1, 1, 2]) for _ in range(shape.count("{}"))]
    return shape.format(*(random_formula(random, shapes, it) for it in depths))


@pytest.mark.parametrize(
    ("shapes", "max_digits", "tier"),
    [
        (SHAPES, 20_000_000, "words"),
        (SHAPES + POWERS, 20_000_000, "bounds"),
        (SHAPES + POWERS, 150, "fractions"),
    ],
    ids=["rational", "any", "tight limit"],
)
def test_random_formulas_agree_with_the_evaluator(context_under, shapes, max_digits, tier):
    context, random, taken = context_under(max_digits), Random(SEED), Counter()
    for _ in range(ROWS // 150):
        formula, columns = (
            random_formula(random, shapes, random.randint(1, 3)),
            random_columns(random, 5),
        )
        precision = random.choice([None, None, -1, 0, 2, 2, 12, 25]), random.choice(MODES)
        taken += assert_tiers_agree(context, formula, columns, *precision)
    assert taken[tier] > taken.total() / 20, taken


@pytest.mark.parametrize(
    ("formula", "scale", "tier"),
    [
        ("n * p * (1 + r)", None, "words"),
        ("round(p / n, 2) - floor(p) + round_to(p, 0.05)", None, "words"),
        ("if(p <= 100, p * 10%, p <= 500, 10 + (p - 100) * 12%, 58 + (p - 500) / 3)", 2, "words"),
        ("if(n = 12, 0, p / (n - 12))", 2, "words"),
        ("max(p - 200, 0)", None, "words"),
        ("n * p / n", None, "words"),
        ("p / 80", None, "fractions"),
        ("p * 1e30 * r", 18, "fractions"),
        ("mod(p, n) + (1 + r)^2 + sqrt(p * p)", None, "fractions"),
        ("pmt(0, n, p) + exp(0) * ln(1)", 2, "fractions"),
        ("pmt(r / 12, n, p)", 2, "bounds"),
        ("round(p * (1 + r / 365)^(30 * n), 2)", None, "bounds"),
        ("p * exp(r * n) + p * (1 + r)^(n / 365) + sqrt(p) + root(p, 3) * pi", 2, "bounds"),
        ("nper(r / 12, -n * 10, p)", 2, "bounds"),
    ],
)
def test_everyday_formulas_take_the_tier_meant_for_them(context_under, formula, scale, tier):
    columns = {"p": ["19.99", "250.01", "7000.50"], "n": ["12", "360", "48"], "r": ["0.0525"]}
    assert by_tiers(context_under(), formula, columns, scale)[1][tier] == 3


def test_a_power_that_ties_is_written_out(context_under):
    # This is 2^-30, whose last digit is a 5.
    columns = {"x": ["0.5"], "n": ["30"]}
    found, _ = by_tiers(context_under(), "x^n", columns, 29)
    assert found == [("0.00000000093132257461547851562", True, None, 0)]


@pytest.mark.parametrize(
    "formula",
    [
        *["(P)^0", "P / 0", "sqrt(1 - P)", "ln(1 - P)", "round(1.5^(P / P) / 7, 2)"],
        *["0 * P", "sqrt(0 / P)", "2^(0 * P)", "1 / (1 + 0 * P)"],
    ],
)
def test_a_power_that_must_be_written_out_is_left_to_the_evaluator_and_its_limits(
    context_under, formula
):
    call = context_under(), formula.replace("P", "(1 + 1e-9)^x")
    assert by_tiers(*call, {"x": ["1e9"]}, None)[0] == [None]
    assert by_evaluator(*call, {"x": "1e9"}, None, "half_even")[2] == "LIMIT_EXCEEDED"


@pytest.mark.parametrize(
    "instruction",
    [(0, 2, 0, 0, 0), (0, 1, -1, 0, 0), (0, 0, 1, 1, 0), (99, 1, 0, 0, 0), (11, 1, 0, 0, 0)],
)
def test_a_malformed_routine_is_refused(arithmetic, instruction):
    routine = Routine(array("i", instruction).tobytes(), 2, 1, 100, True)
    with pytest.raises(ValueError, match="malformed"):
        arithmetic.run_routine(routine, (arithmetic.read_column(["1"]),), 1, None, 1, print)
