"""Columns and tables from pyarrow, pandas, Polars, numpy and DuckDB."""

import subprocess
import sys
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from fixdec_client import (
    DivisionByZeroError,
    InvalidExpressionError,
    InvalidNumberError,
    InvalidRequestError,
)

TEXTS = ["1.50", "-20.25", None, "0.00", "999.99", "-0.01", None, "7.00", "12.34"]
DECIMALS = [text and Decimal(text) for text in TEXTS]
INTEGERS = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]


class Capsule:
    """A producer that offers nothing but Arrow's PyCapsule interface."""

    def __init__(self, array):
        self._array = array

    def __arrow_c_array__(self, requested_schema=None):
        return self._array.__arrow_c_array__(requested_schema)


def sliced(values, kind):
    return pa.array([None, values[0], None, *values, values[0]], kind).slice(3, len(values))


COLUMNS = {
    "list": lambda: TEXTS,
    "list with NaN": lambda: [text or float("nan") for text in TEXTS],
    "generator": lambda: (pd.NA if value is None else value for value in DECIMALS),
    "decimal32": lambda: pa.array(DECIMALS, pa.decimal32(5, 2)),
    "decimal64": lambda: sliced(DECIMALS, pa.decimal64(18, 2)),
    "decimal128": lambda: sliced(DECIMALS, pa.decimal128(38, 2)),
    "decimal256": lambda: sliced(DECIMALS, pa.decimal256(76, 2)),
    "string": lambda: sliced(TEXTS, pa.string()),
    "large string": lambda: sliced(TEXTS, pa.large_string()),
    "string view": lambda: sliced(TEXTS, pa.string_view()),
    "chunks": lambda: pa.chunked_array([TEXTS[:1], [], TEXTS[1:6], TEXTS[6:]], pa.string()),
    "dictionary": lambda: sliced(TEXTS, pa.string()).dictionary_encode(),
    "null in a dictionary": lambda: pa.array(DECIMALS).dictionary_encode("encode"),
    "runs": lambda: pc.run_end_encode(pa.array(["1", *TEXTS])).slice(1),
    "runs of views": lambda: pa.RunEndEncodedArray.from_arrays(
        list(range(2, len(TEXTS) + 2)), pa.array(TEXTS, pa.string_view())
    ).slice(1),
    "capsule": lambda: Capsule(pa.array(DECIMALS)),
    "pandas strings": lambda: pd.Series(TEXTS, index=range(9, 0, -1)),
    "pandas objects": lambda: pd.Series(DECIMALS),
    "pandas categories": lambda: pd.Series(TEXTS, dtype="category"),
    "pandas decimals": lambda: pd.Series(DECIMALS, dtype=pd.ArrowDtype(pa.decimal128(9, 2))),
    "Polars strings": lambda: pl.Series(TEXTS),
    "Polars decimals": lambda: pl.Series(DECIMALS),
    "Polars categories": lambda: pl.Series(TEXTS, dtype=pl.Categorical),
    "Polars objects": lambda: pl.Series(DECIMALS, dtype=pl.Object),
}


@pytest.mark.parametrize("make", COLUMNS.values(), ids=COLUMNS)
def test_every_layout_gives_the_same_rows(any_client, make):
    rows = any_client.batch("mul", make(), 3, missing="empty")
    assert rows.texts == ["" if value is None else str(value * 3) for value in DECIMALS]
    assert [(type(error), error.field) for error in rows.errors.values()] == [
        (InvalidNumberError, "a")
    ] * 2
    rows = any_client.evaluate_batch("x + 1", {"x": make()}, missing="zero")
    assert rows.texts == ["1" if value is None else str(value + 1) for value in DECIMALS]
    assert any_client.sum(make(), missing="zero").decimal == sum(filter(None, DECIMALS))


@pytest.mark.parametrize("kind", INTEGERS)
def test_integers_of_every_width(any_client, kind):
    values = [int(np.iinfo(kind).min), 0, 1, int(np.iinfo(kind).max)]
    array = np.array(values, kind)
    swapped, strided = array.astype(array.dtype.newbyteorder()), np.repeat(array, 2)[::2]
    for column in (array, swapped, strided, pa.array(array), pd.Series(array), pl.Series(array)):
        assert any_client.batch("sub", column, 1).texts == [str(value - 1) for value in values]


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        (pa.array([Decimal("12E+2"), Decimal(0)], pa.decimal128(4, -2)), ["1200", "0"]),
        (pa.array([Decimal(1 - 10**76)], pa.decimal256(76, 0)), ["-" + "9" * 76]),
        (pa.array([Decimal("1E-38")], pa.decimal128(38, 38)), ["0." + "0" * 37 + "1"]),
        (pa.array([" 1e3 ", "+.5"]), ["1000", "0.5"]),
        (pa.nulls(2), ["", ""]),
        (pl.Series([2**100, None], dtype=pl.Int128), [str(2**100), ""]),
        (pd.Series([2**60 + 1, None], dtype="Int64"), [str(2**60 + 1), ""]),
        (pd.Series([1, 0], dtype="Sparse[int]"), ["1", "0"]),
        (pd.Series([Decimal("1.5"), Decimal("2.250")]), ["1.5", "2.250"]),
        (pd.Series([Decimal("1.5"), Decimal("2.250")], dtype="category"), ["1.5", "2.250"]),
        (pd.Series([np.nan], dtype=object), [""]),
        (np.ma.array([1, 2], mask=[False, True]), ["1", ""]),
        (np.array(["1.5", "2"]), ["1.5", "2"]),
        ([np.int64(3), np.uint8(4)], ["3", "4"]),
    ],
)
def test_unusual_columns(any_client, column, texts):
    assert any_client.batch("add", column, 0, missing="empty").texts == texts


@pytest.mark.parametrize(
    "empty",
    [[], pa.array([], pa.decimal128(5, 2)), pa.chunked_array([], pa.string()), pd.Series([])],
)
def test_an_empty_column_has_no_rows(any_client, empty):
    assert any_client.batch("mul", empty, "1.19").texts == []
    assert len(any_client.evaluate_batch("x * k", {"x": empty, "k": 2, "unused": 1})) == 0
    assert len(any_client.evaluate_batch("k", {"unused": empty, "k": 2})) == 0
    assert str(any_client.sum(empty)) == "0"


def test_weights_may_be_a_column(any_client):
    for weights in (np.array([1, 3]), pa.array(["0.5", "1.5"]), pl.Series([1, 3])):
        assert list(map(str, any_client.allocate("1.00", weights))) == ["0.25", "0.75"]
    with pytest.raises(InvalidNumberError, match=r"^weights\[1\]: the value is missing"):
        any_client.allocate(1, pa.array([1, None]))
    with pytest.raises(InvalidRequestError, match='"-2" is negative'):
        any_client.allocate(1, pa.array([1, -2]))


@pytest.mark.parametrize(
    "floats",
    [
        [float("nan")],
        ["1", 2.5],
        np.array([1.5], "float32"),
        pa.array([1.5]).dictionary_encode(),
        pd.Series([1, None]),
        pd.Series([np.nan]),
        pd.Series([1.5], dtype="double[pyarrow]"),
        pl.Series([float("nan")]),
    ],
)
def test_floats_are_refused_with_a_hint(client, floats):
    with pytest.raises(TypeError, match="load the column as text or decimals"):
        client.sum(floats, missing="zero")


@pytest.mark.parametrize("column", [np.array([True]), pa.array([True]), pd.Series([True])])
def test_booleans_are_refused(client, column):
    with pytest.raises(TypeError, match="bool"):
        client.sum(column)


@pytest.mark.parametrize("column", [list, pa.array, pl.Series])
def test_a_missing_value_names_its_row(any_client, column):
    values = column(["1"] * 6 + [None, "0"])
    with pytest.raises(InvalidNumberError, match=r'^row 6: columns\["x"\]: .* missing') as caught:
        any_client.evaluate_batch("1 / x", {"x": values})
    assert caught.value.index == 6
    with pytest.raises(InvalidNumberError, match=r"^values\[6\]: .* missing"):
        any_client.sum(values)
    with pytest.raises(DivisionByZeroError, match="row 7"):
        any_client.batch("div", 1, values, missing="empty")
    assert list(any_client.batch("div", 1, values, errors="collect").errors) == [6, 7]


@pytest.mark.parametrize("column", [list, pa.array])
def test_an_empty_string_is_not_missing(any_client, column):
    for missing in ("empty", "zero"):
        with pytest.raises(InvalidNumberError, match=r"row 1: .* is empty"):
            any_client.batch("add", column([None, ""]), 1, missing=missing)


def test_a_lone_missing_value_serves_every_row(any_client):
    columns = {"x": range(6), "k": None}
    assert any_client.evaluate_batch("x + k", columns, missing="empty").texts == [""] * 6
    assert any_client.evaluate_batch("x + k", columns, missing="zero").texts == list("012345")


def test_a_list_may_hold_other_things_after_its_strings(any_client):
    def strings_and(last):
        return ["1"] * 8 + [last]

    rows = any_client.batch("add", strings_and(2), iter([None] + [1] * 8), missing="empty")
    assert rows.texts == ["", *"2222222", "3"]
    assert str(any_client.sum(strings_and(Decimal(2)))) == "10"
    for call in (any_client.sum, lambda a: any_client.batch("round", a)):
        with pytest.raises(TypeError, match="not bytes"):
            call(strings_and(b"1"))


def test_unknown_choices_for_missing(client):
    with pytest.raises(ValueError, match='"error" or "zero"'):
        client.sum([1], missing="empty")
    with pytest.raises(ValueError, match="'skip'"):
        client.batch("add", [1], 1, missing="skip")


DATA = {
    "item": ["tea", "jam", None, "rye", "oil", "gin"],
    "price": [0.5] * 6,
    "unit price": ["1.10", "2.20", "3.30", "4.40", "5.50", "6.60"],
    "qty": [1, 2, 3, 4, 5, 6],
}
TABLES = {
    "pyarrow": pa.table,
    "record batch": pa.record_batch,
    "reader": lambda data: pa.table(data).to_reader(2),
    "pandas": pd.DataFrame,
    "Polars": pl.DataFrame,
    "DuckDB": lambda data: duckdb.from_arrow(pa.table(data)),
}


@pytest.mark.parametrize("make", [dict, *TABLES.values()], ids=["dict", *TABLES])
def test_only_the_named_columns_of_a_table_are_read(any_client, make):
    rows = any_client.evaluate_batch("qty * [unit price]", make(DATA))
    assert rows.texts == [str(n * n * Decimal("1.10")) for n in range(1, 7)]
    assert any_client.evaluate_batch("1 + 1", make(DATA)).texts == ["2"] * 6
    with pytest.raises(InvalidExpressionError, match='did you mean "qty"'):
        any_client.evaluate_batch("qt", make(DATA))


@pytest.mark.parametrize("make", [*TABLES.values(), lambda _: np.ones((2, 1), int)])
def test_a_table_is_no_column(client, make):
    with pytest.raises(TypeError, match="not a table"):
        client.sum(make({"2024": [1, 2]}))
    with pytest.raises(TypeError, match="not a table"):
        client.batch("add", 1, make({"2024": [1, 2]}))


def test_an_unused_column_still_counts_its_rows(any_client):
    with pytest.raises(InvalidRequestError, match="has 2 values"):
        any_client.evaluate_batch("x", {"x": [1, 2, 3], "note": iter("ab")})
    assert any_client.evaluate_batch("k", {"k": 2, "note": iter("ab")}).texts == ["2", "2"]


def test_a_column_of_floats_is_named(client):
    for table in (pd.DataFrame({"a": [3], "b": [1.5]}), {"a": ["3", "4"], "b": ["1", 1.5]}):
        with pytest.raises(TypeError, match=r'^columns\["b"\]: a float'):
            client.evaluate_batch("a * b", table)


def test_a_row_of_pandas_serves_as_variables(client):
    row = pd.DataFrame({"a": ["3"], "b": ["1.5"]}).iloc[0]
    assert str(client.evaluate("a * b", row)) == "4.5"


def test_a_wide_table_with_numbers_for_labels(client):
    table = pd.DataFrame(np.arange(4000).reshape(2, 2000))
    assert client.evaluate_batch("[1999] - [1]", table).texts == ["1998", "1998"]


def test_a_name_that_two_columns_share_is_refused(client):
    table = pa.table([[1], [2], [3]], names=["x", "x", "y"])
    assert client.evaluate_batch("y", table).texts == ["3"]
    with pytest.raises(InvalidRequestError, match="two columns"):
        client.evaluate_batch("x", table)


def run_python(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_no_library_is_imported_unless_the_values_need_it():
    run_python("""
import sys
from fixdec_client import Client
assert Client().evaluate_batch("x", {"x": ["1", None]}, missing="zero").texts == ["1", "0"]
assert not {"numpy", "pyarrow", "pandas", "polars"} & set(sys.modules)
import numpy
assert str(Client().sum(numpy.arange(4))) == "6"
assert not {"pyarrow", "pandas", "polars"} & set(sys.modules)
import polars
assert Client().batch("add", polars.Series(["1"]), 1).to_arrow().to_pylist() == [2]
assert "pandas" not in sys.modules
""")


def test_pandas_and_polars_work_without_pyarrow():
    run_python("""
import sys
sys.modules["pyarrow"] = None
import pandas, polars
from fixdec_client import Client
for library in (pandas, polars):
    table = library.DataFrame({"x": ["1.5", None], "n": [2, 3], "unused": [0.1, 0.2]})
    assert Client().evaluate_batch("x * n", table, missing="empty").texts == ["3.0", ""]
""")
