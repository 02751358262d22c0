"""`evaluate_sheet`, and columns that are used as text, through each kind of client."""

import pickle
from datetime import date, datetime
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from fixdec_client import (
    DivisionByZeroError,
    InvalidExpressionError,
    InvalidNumberError,
    InvalidRequestError,
    LimitExceededError,
    Result,
)

SHEET = "net = qty * price\nshop_net = sum(net by shop)\nmean = avg(net)"
LINES = {
    "qty": [3, 2, 2],
    "price": [Decimal("19.99"), Decimal("4.25"), Decimal("0.50")],
    "shop": ["007", None, "007"],
    "unread": [0.1, 0.2, 0.3],
}
TABLES = [dict, pa.table, pd.DataFrame, pl.DataFrame, lambda it: duckdb.from_arrow(pa.table(it))]
DAYS = [date(2026, 1, 1), date(2026, 3, 1)]
DATE_COLUMNS = {
    "dates": DAYS,
    "datetimes": [datetime(2026, 1, 1), "2026-03-01"],
    "arrow": pa.array(DAYS),
    "arrow date64": pa.array(DAYS, pa.date64()),
    "polars": pl.Series(DAYS),
    "pandas": pd.Series(pd.to_datetime(DAYS)),
    "pandas in a zone": pd.Series(pd.to_datetime(DAYS).tz_localize("Asia/Tokyo")),
    "numpy": np.array(DAYS, "datetime64[ns]"),
}


@pytest.mark.parametrize("make", TABLES)
def test_any_table(any_client, make):
    found = any_client.evaluate_sheet(SHEET, columns=make(LINES), scale=2)
    assert found.to_arrow().to_pydict() == {"net": [*map(Decimal, ("59.97", "8.50", "1.00"))]}
    groups = found.to_arrow(groups=True)
    assert groups.schema == pa.schema({"shop": pa.string(), "shop_net": pa.decimal128(38, 2)})
    assert found.values == {"mean": Result("23.16", inexact=True)}
    assert found.columns == {"net": ["59.97", "8.50", "1.00"]}
    assert list(found.groups.items()) == [("shop", ["007", ""]), ("shop_net", ["60.97", "8.50"])]
    assert (found.names, found.inexact) == (["net", "shop_net", "mean"], ["mean"])
    assert found.to_arrow(groups=True) == groups


def test_a_result_pickles(any_client):
    found = any_client.evaluate_sheet("t = sum(k by k)", columns={"k": ["0.125", 2]}, scale=1)
    loaded = pickle.loads(pickle.dumps(found))
    assert loaded == found
    assert loaded.to_arrow(groups=True).to_pydict() == {
        "k": [Decimal("0.125"), 2],
        "t": [Decimal("0.1"), 2],
    }


def test_a_tables_rows_count_though_no_column_is_read(any_client):
    table = pa.table({"n": [0.5] * 3})
    assert any_client.evaluate_sheet("n = sum(1)", columns=table).values == {"n": Result("3")}
    assert any_client.evaluate_sheet("n = sum(1)", columns=table[:0]).values == {"n": Result("0")}


def test_one_operand_serves_every_row(any_client):
    found = any_client.evaluate_sheet("s = sum(x * v)", {"v": 2}, {"x": "1.5", "y": [1, 2, 3]})
    assert found.values == {"s": Result("9.0")}


def test_missing_numbers(any_client):
    columns = {"x": pa.array([1, None])}
    with pytest.raises(InvalidNumberError, match='missing="zero"') as caught:
        any_client.evaluate_sheet("s = sum(x)", columns=columns)
    assert (caught.value.field, caught.value.index) == ('columns["x"][1]', 1)
    found = any_client.evaluate_sheet("s = avg(x)", columns=columns, missing="zero")
    assert found.values == {"s": Result("0.5")}


def test_errors(any_client):
    with pytest.raises(DivisionByZeroError, match='row 1: sheet: step "b", line 2') as caught:
        any_client.evaluate_sheet("a = 1\nb = a / x", columns={"x": [1, 0]})
    assert (caught.value.field, caught.value.position, caught.value.index) == ("sheet", 13, 1)
    with pytest.raises(InvalidExpressionError, match='did you mean "price"'):
        any_client.evaluate_sheet("qty = prise", columns=LINES)
    with pytest.raises(InvalidExpressionError, match="line 2"):
        any_client.evaluate_sheet("a = 1\nb = +")
    with pytest.raises(InvalidRequestError):
        any_client.evaluate_sheet("a = x + y", columns={"x": [1], "y": [1, 2]})


@pytest.mark.parametrize("any_client", ["remote"], indirect=True)
def test_a_sheet_is_never_split(any_client):
    with pytest.raises(LimitExceededError) as caught:
        any_client.evaluate_sheet("s = sum(x)", columns={"x": range(5)})
    assert caught.value.limit == "max_rows"


@pytest.mark.parametrize("kind", DATE_COLUMNS)
def test_a_column_of_dates(any_client, kind):
    columns, text = {"d": DATE_COLUMNS[kind]}, "datevalue(d) - datevalue(start)"
    assert any_client.evaluate_batch(text, {**columns, "start": DAYS[0]}).texts == ["0", "59"]
    found = any_client.evaluate_sheet(f"n = {text}", {"start": DAYS[0]}, columns)
    assert found.columns == {"n": ["0", "59"]}
    with pytest.raises(TypeError):
        any_client.sum(columns["d"])


def test_a_date_is_a_variable_only_where_it_is_text(any_client):
    assert any_client.evaluate("datevalue(d)", {"d": DAYS[0]}) == Result("46023")
    with pytest.raises(TypeError, match="not date"):
        any_client.evaluate("d + 1", {"d": DAYS[0]})


@pytest.mark.parametrize("make", [list, pa.array, pd.Series, lambda it: np.array(it, "M8[ns]")])
def test_a_time_of_day_is_never_dropped(client, make):
    with pytest.raises(TypeError, match="times of day"):
        client.evaluate_batch("datevalue(d)", {"d": make([datetime(2026, 1, 1, 23, 30)])})


@pytest.mark.parametrize("make", [list, pa.array, pd.Series, pl.Series])
@pytest.mark.parametrize("missing", ["error", "zero"])
def test_a_missing_text_is_empty(any_client, make, missing):
    found = any_client.evaluate_batch('if(k = "", 1, 0)', {"k": make(["0", None])}, missing=missing)
    assert found.texts == ["0", "1"]
