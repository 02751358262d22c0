"""Borrowed columns and padded ones give what the reference engine gives for the same texts."""

import os
from array import array
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from random import Random

import numpy as np
import pyarrow as pa
import pytest

from fixdec_client import Client
from fixdec_core.engine.buffers import ArrowColumn
from fixdec_core.engine.interface import Fold, Operation
from fixdec_core.engine.reference.buffers import ReferenceImplementation
from tests.core.kernel.boundaries import EXACT, mode_of, written
from tests.core.kernel.tiers import assert_tiers_agree, by_tiers
from tests.support.oracle import MODES

KINDS = [
    *[pa.decimal128(38, scale) for scale in (0, 2, 10, 18, 18, 18)],
    *[pa.decimal64(18, 6), pa.decimal256(76, 18), pa.int32(), pa.int64(), pa.uint64()],
]
# A block has 256 rows.
ROWS = 600
# The same variables as in test_routines.py make a longer run, or another.
ROUNDS = max(1, int(os.environ.get("FIXDEC_BOUNDARY_ROWS", 120_000)) // 60_000)
SEED = int(os.environ.get("FIXDEC_FUZZ_SEED", 1))


def random_column(random, kind):
    """Returns a column in chunks, which is mostly padded everyday amounts, and its texts."""
    is_decimal, bits = pa.types.is_decimal(kind), kind.bit_width
    scale, least = kind.scale if is_decimal else 0, 0 if kind == pa.uint64() else -(2 ** (bits - 1))
    most = 10**kind.precision - 1 if is_decimal else least + 2**bits - 1
    least, unit = max(least, -most), 10 ** random.randint(max(0, scale - 4), scale)
    odd_share, null_share = random.choice([0, 0, 0.003, 0.2]), random.choice([0, 0, 0.01, 1])
    # A multiple of a power of two has low bits that promise more zeros than there are.
    factor, null_is_zero = random.choice([1, 1, 2**7, 0]), random.random() < 0.5

    def coefficient():
        if random.random() >= odd_share:
            return random.randint(-999, 9999) * factor * unit
        edge = random.choice([2**63, 2**64, 10**18, 2**127, 2**128, most, 1])
        near = edge * random.choice([1, unit]) + random.randint(-1, 1) * random.choice([1, unit])
        return random.choice([near, -near])

    values = [max(least, min(most, coefficient())) for _ in range(ROWS + 3)]
    is_valid = [random.random() >= null_share for _ in values]
    raw = b"".join(it.to_bytes(bits // 8, "little", signed=least < 0) for it in values)
    buffers = [pa.array(is_valid).buffers()[1], pa.py_buffer(raw)]
    whole = pa.Array.from_buffers(kind, len(values), buffers)
    cuts = sorted([3, *random.choices([3, 4, 259, 300, 515], k=random.randint(0, 4)), len(values)])
    chunks = pa.chunked_array([whole[a:b] for a, b in pairwise(cuts)])
    null = "0" if null_is_zero else ""
    texts = [written(it, scale) if ok else null for it, ok in zip(values, is_valid, strict=True)]
    return ArrowColumn(chunks, null_is_zero), texts[3:]


def describe(arithmetic, source):
    """Puts a column through each method that takes one."""
    column, groups = arithmetic.read_column(source), array("i", [0, 1, 2] * (ROWS // 3)).tobytes()
    made = [
        column,
        arithmetic.trim_column(column),
        arithmetic.take(column, array("i", range(ROWS - 1, 0, -7)).tobytes()),
        arithmetic.fold(Fold.SUM, column, None, 1),
        arithmetic.fold(Fold.SUM, column, groups, 3),
        arithmetic.mark_largest(column, groups, arithmetic.sequence(3)),
        *arithmetic.apply_columns(Operation.DIV_MOD, column, arithmetic.read_column(["7"]), 1, 1),
        arithmetic.apply_columns(Operation.ADD, column, column, None, 1)[0],
        arithmetic.apply_columns(Operation.MUL, column, column, 2, 1)[0],
    ]
    if not column.bad_rows:
        made += [arithmetic.fold(kind, column, groups, 3) for kind in (Fold.MIN, Fold.MAX)]
        made.append(
            arithmetic.read_column([arithmetic.write(arithmetic.number_at(column, 256), False)])
        )
    assert column.digits <= column.most_digits
    figures = "digits written_digits scale written_scale magnitude bad_rows first_negative"
    return (
        [(arithmetic.write_column(it), it.fault_codes(), it.inexact()) for it in made],
        [getattr(column, name) for name in figures.split()],
        column.failed_instruction(0),
        arithmetic.encode_column(column, 1),
        arithmetic.write_decimals(column, 76, column.written_scale),
    )


def test_each_method_takes_each_kind_of_column(arithmetic):
    random, reference = Random(SEED), ReferenceImplementation(1000, 10**6, None)
    for kind in KINDS * ROUNDS:
        borrowed, texts = random_column(random, kind)
        wanted = describe(reference, texts)
        for source in borrowed, texts:
            assert describe(arithmetic, source) == wanted, kind


def test_formulas_on_padded_rows_agree_with_the_evaluator(context_under):
    random, context, taken = Random(SEED), context_under(), Counter()
    formulas = [
        *["x * y * (1 + y)", "x + y", "x", "x / y", "x * 2.5 / y * y", "max(x, y) / 8"],
        *["round(x * y, 2) * x", "if(x < y, x * x, y) / x", "x * x * x * x * x * x * x / y"],
    ]
    for formula in formulas * 3 * ROUNDS:
        (x, x_texts), (y, y_texts) = (random_column(random, random.choice(KINDS)) for _ in "xy")
        precision = random.choice([None, None, 2, 2, 18]), random.choice(MODES)
        borrowed, counts = by_tiers(context, formula, {"x": x, "y": y}, *precision)
        texts = {"x": x_texts, "y": y_texts}
        assert borrowed == by_tiers(context, formula, texts, *precision)[0]
        assert_tiers_agree(context, formula, texts, *precision, step=5)
        taken += counts
    assert taken["words"] > taken.total() / 8, taken


@pytest.mark.parametrize("scale", [6, 10, 18])
def test_everyday_amounts_stay_in_words_however_they_are_padded(context_under, scale):
    values = {"n": ["12", "3"], "p": ["19.99", "-7000.50"], "r": ["0.19", "0.055"]}
    # The low bits of these promise more zeros than they have.
    values["d"] = ["0.16", "0.32"]
    texts = {name: [f"{Decimal(it):.{scale}f}" for it in own] for name, own in values.items()}
    kind = pa.decimal128(38, scale)
    arrow = {name: ArrowColumn(pa.array(own).cast(kind)) for name, own in texts.items()}
    for columns in texts, arrow:
        found, counts = by_tiers(context_under(), "round(n * p * (1 + r) - d, 2)", columns, None)
        assert [it[0] for it in found] == ["285.30", "-22156.90"]
        assert counts["words"] == 2


def test_padding_that_passes_the_limit_is_left_to_the_evaluator(context_under):
    formula, ones = " * ".join("x" * 40), {"x": ["1." + "0" * 17] * 2}
    assert by_tiers(context_under(600), formula, ones, 2)[0] == [None, None]


@pytest.mark.parametrize("mode", MODES[:-1])
def test_rounding_at_the_edge_of_a_word(context_under, mode):
    for dropped in range(1, 19):
        unit = 10**dropped
        starts = [0, unit, 2**63 // unit * unit, (2**63 // unit - 1) * unit]
        sizes = [it + step + off for it in starts for step in (0, unit // 2) for off in (-1, 0, 1)]
        sizes = [min(it, 2**63 - 1) for it in sizes]
        sizes += [-(2**63), *(-it for it in sizes)]
        values = [Decimal(it).scaleb(-dropped, EXACT) for it in sizes]
        rounded = [it.quantize(1, mode_of(mode, it), EXACT) for it in values]
        wanted = [
            (str(int(it)), it != own, None, 0) for it, own in zip(rounded, values, strict=True)
        ]
        columns = {"x": ArrowColumn(pa.array(sizes)), "y": [str(unit)] * len(sizes)}
        for formula in f"x * 1e-{dropped}", "x / y":
            assert by_tiers(context_under(), formula, columns, 0, mode)[0] == wanted


def test_a_row_that_breaks_its_declared_precision_is_still_written_whole(kernel):
    arithmetic = kernel.arithmetic(1000, 10**6, None)
    wide = pa.array([10**38 - 1] * 50, pa.decimal128(38, 0))
    column = arithmetic.read_column(ArrowColumn(wide.view(pa.decimal128(1, 0))))
    assert kernel.buffers(None).encode_column(column, 1) == (b"\n&" + b"9" * 38) * 50


def test_a_result_does_not_change_with_the_array_that_it_came_from():
    quantities = np.array([1, 2, 3])
    sheet = Client().evaluate_sheet("same = qty", columns={"qty": quantities})
    rows = Client().evaluate_batch("qty", {"qty": quantities})
    quantities[:] = 0
    assert sheet.to_arrow()["same"].to_pylist() == rows.to_arrow().to_pylist() == [1, 2, 3]
