"""Columns that could give a wrong number in silence, or an error that points the wrong way."""

import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from google.type import decimal_pb2


def test_series_with_different_labels_get_a_warning(any_client):
    a, b = pd.Series([1, 2], ["x", "y"]), pd.Series([10, 20], ["y", "x"])
    for call in (
        lambda: any_client.batch("add", a, b).texts,
        lambda: any_client.evaluate_batch("a + b", {"a": a, "b": b}).texts,
        lambda: any_client.evaluate_sheet("c = a + b", columns={"a": a, "b": b}).columns["c"],
    ):
        with pytest.warns(UserWarning, match=r"a\.align\(b\)"):
            assert call() == ["11", "22"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert any_client.batch("add", *a.align(b)).texts == ["21", "12"]
        assert any_client.batch("add", a, b[:1]).texts == ["11", "12"]
        assert any_client.evaluate_batch("a", {"a": a, "unread": b}).texts == ["1", "2"]


@pytest.mark.parametrize("kind", ["M8[ns]", "M8[D]", "m8[ns]", "m8[Y]", "m8", "?"])
def test_times_and_flags_are_no_numbers(client, kind):
    values = np.array([1, 0]).astype(kind)
    for given in (values, list(values), np.ma.array(values)):
        with pytest.raises(TypeError):
            client.sum(given)
    with pytest.raises(TypeError):
        client.add(values[0], 1)


def test_a_streams_own_error_comes_through(client):
    def reader():
        def batches():
            yield pa.record_batch({"x": [1]})
            raise ConnectionError("the source went away")

        return pa.RecordBatchReader.from_batches(pa.schema({"x": pa.int64()}), batches())

    class Stream:
        def __arrow_c_stream__(self, requested_schema=None):
            return reader().__arrow_c_stream__()

        def __iter__(self):
            return iter([])

    with pytest.raises(ConnectionError, match="went away"):
        client.evaluate_batch("x", reader())
    with pytest.raises((OSError, pa.ArrowException), match="went away"):
        client.evaluate_batch("x", Stream())


@pytest.mark.parametrize("scale", [45, 100, 6, -3, -50])
@pytest.mark.parametrize("kind", [pa.decimal32, pa.decimal128, pa.decimal256])
def test_decimals_of_any_scale(any_client, kind, scale):
    units = pa.array([12345, None, -1, 0, 7, 8]).cast(pa.string()).cast(kind(5, 0))
    found = any_client.batch("mul", units.view(kind(5, scale))[1:], 1, missing="empty").texts
    assert found == ["", *(format(Decimal(it).scaleb(-scale), "f") for it in (-1, 0, 7, 8))]


def test_a_result_too_wide_for_polars_gets_a_warning(client):
    column = pa.array([Decimal("1234.5")], pa.decimal128(38, 18))
    product = client.batch("mul", column, column)
    with pytest.warns(UserWarning, match="decimal256.*scale=") as caught:
        assert product.to_arrow().to_pylist() == [Decimal("1523990.25")]
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert product.to_arrow(76).type == pa.decimal256(76, 36)
        assert client.batch("mul", column, column, scale=2).to_arrow().type == pa.decimal128(38, 2)


def test_hints(client):
    with pytest.raises(TypeError, match=r"loaded already.*astype\(str\)"):
        client.sum(pd.Series([0.5]))
    with pytest.raises(TypeError, match=r"pass its \.value"):
        client.add(decimal_pb2.Decimal(value="1.5"), 1)


def test_a_test_for_gaps_that_zeros_have_filled_gets_a_warning(client):
    formula, columns = 'if(upto = "", 7, upto)', {"upto": ["100", None]}
    with pytest.warns(UserWarning, match='"upto" is never ""'):
        client.evaluate_batch(formula, columns, missing="zero")
    with pytest.warns(UserWarning, match='"upto" is never ""'):
        client.evaluate_sheet(f"y = {formula}", columns=columns, missing="zero")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        only_text = client.evaluate_batch('if(upto = "", 7, 1)', columns, missing="zero")
        assert only_text.texts == ["1", "7"]
