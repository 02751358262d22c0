"""Columns that are too long for one message, against a server that would refuse them whole."""

import pyarrow as pa
import pytest

from fixdec_client import Client, InvalidNumberError, InvalidRequestError, LimitExceededError
from tests.support.server import running_server

ROWS = 3000


@pytest.fixture(scope="module", params=["bytes", "rows"])
def remote(request):
    if request.param == "bytes":
        flags, settings = ("--max-message-bytes", 8192), {"max_message_bytes": 8192}
    else:
        flags, settings = ("--max-rows", 7), {}
    with running_server(*flags) as server, Client(server.address, **settings) as client:
        yield client


def test_order_and_row_indices_are_kept(remote):
    values = ("x" if row % 1000 == 999 else row for row in range(ROWS))
    rows = remote.batch("divmod", values, 7, errors="collect")
    assert {row: error.index for row, error in rows.errors.items()} == {
        999: 999,
        1999: 1999,
        2999: 2999,
    }
    assert rows.texts == ["" if row in rows.errors else str(row // 7) for row in range(ROWS)]
    assert rows.remainders == ["" if row in rows.errors else str(row % 7) for row in range(ROWS)]


def test_named_columns(remote):
    rows = remote.evaluate_batch("x * k + y", {"x": range(ROWS), "k": 2, "y": range(ROWS)})
    assert rows.texts == [str(3 * row) for row in range(ROWS)]


def test_a_split_sum_is_rounded_once(remote):
    total = remote.sum(["0.00001"] * ROWS + ["0.004"], scale=2)
    assert (str(total), total.inexact) == ("0.03", True)


def test_a_failed_part_names_the_row_of_the_whole(remote):
    with pytest.raises(InvalidNumberError, match=rf"^values\[{ROWS}\]: ") as caught:
        remote.sum(["1"] * ROWS + ["x"])
    assert (caught.value.index, caught.value.field) == (ROWS, f"values[{ROWS}]")
    with pytest.raises(LimitExceededError, match=f"row {ROWS} "):
        remote.batch("mul", ["1"] * ROWS + ["1e19999999"], "10")


def test_uneven_columns_are_never_cut_even(remote):
    with pytest.raises(InvalidRequestError):
        remote.batch("add", range(14), range(8))


def test_more_rows_than_the_default_limit(kernel):
    assert str(Client().sum(["0.01"] * 1_000_001)) == "10000.01"


def test_an_arrow_column_is_split_too(remote):
    for column in (pa.array(range(ROWS)), pa.array(map(str, range(ROWS)))):
        doubled = remote.batch("mul", column, 2).to_arrow()
        assert doubled.to_pylist() == [2 * row for row in range(ROWS)]


def test_more_digits_than_one_call_in_process_takes(kernel):
    # Each 100,000 rows are within the limit of digits in all, and 300,000 are not.
    rows = Client().batch("add", ["1e250"] * 300_000, 1)
    assert len(rows) == 300_000 and rows.texts[-1] == str(10**250 + 1)


@pytest.mark.usefixtures("kernel")
def test_wide_decimals_that_pass_the_limit_together_go_in_parts():
    rows, kind = 900_000, pa.decimal128(38, 18)
    column = pa.concat_arrays([pa.repeat(pa.scalar(10**6), rows - 1), pa.nulls(1, pa.int64())])
    table = pa.table(dict.fromkeys("xyz", column.cast(kind)))
    found = Client().evaluate_batch("x + y - z / 8", table, scale=0, errors="collect")
    assert list(found.errors) == [rows - 1]
    assert found.to_arrow().cast(pa.int64()).value_counts().to_pylist() == [
        {"values": 1_875_000, "counts": rows - 1},
        {"values": None, "counts": 1},
    ]
