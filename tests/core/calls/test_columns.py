"""Properties of Batch, Sum and Allocate."""

import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from fixdec_client import FixdecError
from tests.support import oracle
from tests.support.operands import junk, modes, numbers, operands, operations, scales

cells = st.one_of(
    operands, operands, st.just("0"), junk.filter(lambda text: "e" not in text.lower())
)
weight_lists = st.lists(
    numbers(signs=[""]) | st.sampled_from(["0", "1", "1.0", "3"]), min_size=1, max_size=12
).filter(lambda weights: any(map(oracle.value, weights)))


@given(operations, st.lists(st.tuples(cells, cells), max_size=6), scales, modes, st.booleans())
def test_each_row_equals_the_single_call(client, operation, rows, scale, mode, trim):
    precision = {"scale": scale, "rounding": mode, "trim": trim}
    arity = 1 if operation == "round" else 2
    columns = [[row[side] for row in rows] for side in range(arity)]
    batch = client.batch(operation, *columns, errors="collect", **precision)
    assert len(batch) == len(rows)
    assert len(batch.remainders) == (len(rows) if operation == "divmod" else 0)
    for index, row in enumerate(rows):
        try:
            single = getattr(client, operation)(*row[:arity], **precision)
        except FixdecError as error:
            assert type(batch.errors[index]) is type(error)
            assert str(batch.errors[index]) == f"row {index}: {error}"
            assert (batch.texts[index], batch.inexact[index]) == ("", False)
            continue
        if operation == "divmod":
            single, remainder = single
            assert batch.remainders[index] == str(remainder)
        assert batch[index] == single


@given(st.lists(operands, max_size=12), scales, st.sampled_from(oracle.MODES[:-1]), st.randoms())
def test_a_sum_is_rounded_once_in_any_order(client, values, scale, mode, rng):
    exact = sum(map(oracle.value, values), Fraction())
    places = max(map(oracle.scale_of, values), default=0) if scale is None else scale
    expected = oracle.rounded(exact, places, mode)
    for order in (values, rng.sample(values, len(values))):
        total = client.sum(order, scale=scale, rounding=mode)
        assert (str(total), total.inexact) == (oracle.written(expected, places), expected != exact)


@given(st.integers(0, 100) | st.integers(0, 10**45), st.integers(-3, 20), weight_lists)
def test_shares(client, units, scale, weights):
    amount, unit = f"{units}e{-scale}", Fraction(10) ** -scale
    texts = list(map(str, client.allocate(amount, weights, scale=scale)))
    shares = [oracle.value(text) / unit for text in texts]
    total = sum(map(oracle.value, weights))
    parts = [units * oracle.value(weight) / total for weight in weights]

    assert sum(shares) == units
    assert all(abs(share - part) < 1 for share, part in zip(shares, parts, strict=True))
    assert all(share == 0 for share, part in zip(shares, parts, strict=True) if part == 0)
    by_remainder = sorted(range(len(parts)), key=lambda row: -(parts[row] % 1))
    lucky = by_remainder[: units - sum(map(math.floor, parts))]
    assert shares == [math.floor(part) + (row in lucky) for row, part in enumerate(parts)]

    assert texts == [oracle.written(share * unit, scale) for share in shares]
    refund = client.allocate(f"-{amount}", weights, scale=scale)
    assert list(map(str, refund)) == [oracle.written(-share * unit, scale) for share in shares]
