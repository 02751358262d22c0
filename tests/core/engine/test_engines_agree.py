"""The kernel against the reference, on results and faults alike, under tight limits."""

from hypothesis import given, settings
from hypothesis import strategies as st

from fixdec_core.engine.interface import EngineFault, Fold, Operation, Rounding
from fixdec_core.engine.reference.buffers import ReferenceImplementation
from tests.support.operands import junk, operands, scales

extremes = st.sampled_from(["0", "0e999999999", "-0e-999999999", "1e999999999", "1e-" + "9" * 30])
texts = st.one_of(operands, operands, operands, junk, extremes)
kinds = st.sampled_from(Operation)
modes = st.sampled_from(Rounding)
limits = st.sampled_from([5, 20, 60, 150, 10_000])


def assert_agree(kernel, max_digits, work):
    outcomes = []
    for engine in (kernel.arithmetic, ReferenceImplementation):
        try:
            outcomes.append(work(engine(max_digits, 3 * max_digits, None)))
        except EngineFault as fault:
            outcomes.append((fault.code, fault.index))
    assert outcomes[0] == outcomes[1]


def describe(arithmetic, column):
    return column is not None and (
        (len(column), column.digits, column.scale, column.magnitude, column.first_negative),
        (column.fault_codes(), column.inexact(), arithmetic.write_column(column)),
        (column.most_digits >= column.digits, column.written_scale, column.bad_rows),
        (
            arithmetic.write_column(arithmetic.trim_column(column)),
            arithmetic.encode_column(column, 2),
        ),
    )


@settings(max_examples=1500)
@given(limits, kinds, texts, texts, scales, modes, st.booleans())
def test_calculate(kernel, max_digits, kind, a, b, scale, mode, trim):
    assert_agree(kernel, max_digits, lambda it: it.calculate(kind, a, b, scale, mode, trim))


@settings(max_examples=300)
@given(
    limits, texts, st.lists(st.tuples(kinds, texts, scales, modes, st.integers(-9, 9)), max_size=4)
)
def test_chained_steps(kernel, max_digits, first, steps):
    def work(arithmetic):
        number = arithmetic.read(first)
        for kind, text, scale, mode, places in steps:
            result, rest, _ = arithmetic.apply(kind, number, arithmetic.read(text), scale, mode)
            number = arithmetic.shift(result if rest is None else rest, places)
        return arithmetic.write(number, False), number.magnitude, number.digits

    assert_agree(kernel, max_digits, work)


@settings(max_examples=400)
@given(
    limits, kinds, st.lists(st.tuples(texts, texts), max_size=6), st.integers(0, 2), scales, modes
)
def test_apply_columns(kernel, max_digits, kind, rows, broadcast, scale, mode):
    sides = [[row[side] for row in rows[: 1 if side == broadcast else None]] for side in (0, 1)]

    def work(arithmetic):
        columns = arithmetic.apply_columns(kind, *map(arithmetic.read_column, sides), scale, mode)
        return [describe(arithmetic, column) for column in columns]

    assert_agree(kernel, max_digits, work)


@settings(max_examples=300)
@given(limits, st.lists(texts, max_size=8))
def test_sum(kernel, max_digits, values):
    def work(arithmetic):
        return describe(
            arithmetic, arithmetic.fold(Fold.SUM, arithmetic.read_column(values), None, 1)
        )

    assert_agree(kernel, max_digits, work)
