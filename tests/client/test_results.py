"""BatchResult: its lazy fields, and its Arrow form."""

import copy
import dataclasses
import pickle
import random
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fixdec_client import BatchResult, Client, LimitExceededError
from tests.support.server import running_server


def test_a_result_that_is_not_yet_read_is_still_a_dataclass(any_client):
    def fresh():
        return any_client.batch("divmod", [7, 8, 9, 10, 11], 2)

    fields = {
        "texts": ["3", "4", "4", "5", "5"],
        "inexact": [True, False, True, False, True],
        "remainders": ["1", "0", "1", "0", "1"],
        "errors": {},
    }
    built = BatchResult(**fields)
    assert dataclasses.asdict(fresh()) == fields
    assert fresh() == pickle.loads(pickle.dumps(fresh())) == copy.deepcopy(fresh()) == built
    assert dataclasses.replace(fresh(), remainders=[]) == BatchResult(**fields | {"remainders": []})
    assert (repr(fresh()), len(fresh())) == (repr(built), 5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fresh().texts = []


def test_a_result_does_not_follow_its_operands(client):
    values = ["1", "?"]
    rows = client.batch("add", values, 1, errors="collect")
    values[:] = ["5", "5"]
    assert rows.texts == ["2", ""] and '"?"' in str(rows.errors[1])


@pytest.mark.parametrize(
    ("values", "options", "kind"),
    [
        (["1.5", None, "-2.25", 0, 7, "0.125"], {}, pa.decimal128(38, 3)),
        (["1.50", "2.00", "0.000"], {"trim": True}, pa.decimal128(38, 1)),
        (["1.5", 2], {"scale": 4, "trim": True}, pa.decimal128(38, 4)),
        ([1200, None], {"scale": -2}, pa.decimal128(38, 0)),
        ([1, "0.0000"], {}, pa.decimal128(38, 4)),
        ([None], {"scale": 2}, pa.decimal128(38, 2)),
        ([], {"scale": 2}, pa.decimal128(38, 2)),
        ([], {}, pa.decimal128(38, 0)),
        ([1 - 10**36, "0.01"], {}, pa.decimal128(38, 2)),
        (["0.01", 1, 2, 3, 4, -(10**36)], {}, pa.decimal256(76, 2)),
        (["1e-40"], {}, pa.decimal256(76, 40)),
        ([1 - 10**76], {}, pa.decimal256(76, 0)),
    ],
)
@pytest.mark.filterwarnings("ignore:the results need decimal256")
def test_to_arrow_keeps_every_value(any_client, values, options, kind):
    rows = any_client.batch("add", values, 0, missing="empty", **options)
    for array in (rows.to_arrow(), rows.to_arrow(), pickle.loads(pickle.dumps(rows)).to_arrow()):
        array.validate(full=True)
        assert isinstance(array, pa.Array) and array.type == kind
        assert array.to_pylist() == [None if value is None else Decimal(value) for value in values]


@pytest.mark.parametrize(
    ("last", "precision", "index"),
    [("1000", 5, 5), ("-1000", 5, 5), ("1e74", None, 5), ("1", 1, 1), ("1e-77", None, 5)],
)
def test_a_row_that_does_not_fit_is_named(any_client, last, precision, index):
    rows = any_client.batch("add", [None, "999.99", 1, 2, 3, last], 0, missing="empty")
    with pytest.raises(LimitExceededError, match=f"row {index} .*DECIMAL") as caught:
        rows.to_arrow(precision)
    assert caught.value.index == index


def test_to_arrow_of_a_result_that_was_built_or_changed(client):
    rows = client.batch("add", [1, 2], 0)
    rows.texts[0] = ""
    assert rows.to_arrow(40).equals(pa.array([None, 2], pa.decimal256(40, 0)))
    assert BatchResult(["0.5"], [False], [], {}).to_arrow(1).to_pylist() == [Decimal("0.5")]
    with pytest.raises(ValueError, match="neither a number"):
        BatchResult(["half"], [False], [], {}).to_arrow()
    with pytest.raises(ValueError, match="from 1 to 76"):
        rows.to_arrow(77)


@pytest.mark.parametrize(
    "read",
    [
        pq.read_table,
        pl.read_parquet,
        pd.read_parquet,
        lambda path: pd.read_parquet(path, dtype_backend="pyarrow"),
        lambda path: duckdb.read_parquet(str(path)),
    ],
)
def test_a_parquet_file_is_priced_and_read_back(any_client, tmp_path, read):
    rng = random.Random(1)
    prices = [Decimal(rng.randrange(-(10**14), 10**14)).scaleb(-2) for _ in range(50)]
    counts = [rng.choice([3, 8, 16, 32, 64]) for _ in prices]
    table = pa.table({"price": pa.array(prices, pa.decimal128(18, 2)), "qty": counts})
    pq.write_table(table, tmp_path / "in.parquet", row_group_size=7)
    rows = any_client.evaluate_batch("price / qty", read(tmp_path / "in.parquet"), scale=4)
    pq.write_table(pa.table({"each": rows.to_arrow(20)}), tmp_path / "out.parquet")
    expected = [round(Fraction(price) / n, 4) for price, n in zip(prices, counts, strict=True)]
    assert pq.read_table(tmp_path / "out.parquet")["each"].to_pylist() == expected


@pytest.mark.parametrize("remote", [False, True])
def test_arrow_makes_no_python_object_for_a_row(kernel, monkeypatch, remote):
    monkeypatch.setenv("FIXDEC_ENGINE", "kernel")
    count = 50_000
    # On the wire a null's error takes 38 bytes, and many would hide the strings that we look for.
    values = [row if (row % 10 if remote else not row % 3) else None for row in range(count)]
    numbers = pa.array(values)
    table = pa.table({"x": numbers, "y": numbers.cast(pa.string())})
    with running_server() as server, Client(server.address if remote else None) as client:
        client.evaluate_batch("x + y", table[:9], missing="empty").to_arrow()
        # A str takes 50 bytes or more, and its place in a list 8.
        tracemalloc.start()
        try:
            array = client.evaluate_batch("x + y", table, missing="empty").to_arrow()
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert array.to_pylist() == [value and 2 * value for value in values]
    assert peak < 50 * count


def test_every_row_error_has_its_field_and_position(any_client):
    rows = 150
    columns = {"x": ["1", "1.2.3"] * rows, "y": ["0", "1"] * rows}
    errors = any_client.evaluate_batch("2 + x / y", columns, errors="collect").errors
    places = [(error.field, error.position) for error in errors.values()]
    assert places == [("expression", 7), ('columns["x"]', 4)] * rows
    errors = any_client.batch("div", *columns.values(), errors="collect").errors
    assert [(it.field, it.position) for it in errors.values()] == [("b", None), ("a", 4)] * rows


@pytest.mark.parametrize("make", [list, pa.array])
def test_rows_that_fail_alike_each_have_an_error_of_their_own(any_client, make):
    columns = {"x": ["1", None, "1", "?", None] * 40, "y": ["0", "1", None, "1", None] * 40}
    columns = {name: make(values) for name, values in columns.items()}
    errors = any_client.evaluate_batch("x / y", columns, errors="collect").errors
    x, y = 'columns["x"]', 'columns["y"]'
    places = [("expression", 3), (x, None), (y, None), (x, 1), (x, None)] * 40
    reasons = ["DIVISION_BY_ZERO", *["INVALID_NUMBER"] * 4] * 40
    for found in errors, pickle.loads(pickle.dumps(errors)):
        assert type(found) is dict and list(found) == list(range(200))
        assert [type(error).reason for error in found.values()] == reasons
        assert [(error.field, error.position) for error in found.values()] == places
        for row, error in found.items():
            assert (error.index, str(error)) == (row, f"row {row}: {error.field}: {error.cause}")
            assert ("is missing" in error.cause) == (error.position is None)
