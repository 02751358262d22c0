"""Client and AsyncClient in process. tests/server has them against a server."""

import asyncio
import doctest
import inspect
import pickle
import random
import re
import threading
import warnings
from decimal import Decimal

import numpy as np
import pytest

import fixdec_client
from fixdec.v1 import decimal_pb2
from fixdec_client import (
    AsyncClient,
    Client,
    DivisionByZeroError,
    InvalidNumberError,
    InvalidRequestError,
    LimitExceededError,
    Result,
)
from fixdec_client._operands import OPERATIONS, ROUNDINGS
from fixdec_core.engine.interface import Operation, Rounding
from fixdec_core.errors import Reason


def test_every_kind_of_operand(client):
    assert str(client.sum(["0.1", 2, Decimal("3E+1"), client.div(1, 4)])) == "32.35"
    assert str(client.add(10**5000, 1)) == "1" + "0" * 4999 + "1"


@pytest.mark.parametrize("operand", [0.1, True, np.True_, np.float32(1), b"1"])
def test_other_types_are_refused(client, operand):
    with pytest.raises(TypeError, match=type(operand).__name__):
        client.add(operand, 1)
    with pytest.raises(TypeError, match=type(operand).__name__):
        client.batch("add", ["1", operand], 1)


@pytest.mark.parametrize("text", ["123", b"123", bytearray(b"123")])
def test_a_string_is_not_summed_by_character(client, text):
    with pytest.raises(TypeError, match="iterable"):
        client.sum(text)


def test_a_result_keeps_every_digit_as_a_decimal(client):
    third = client.div(1, 3, scale=50)
    assert (third.decimal, third.inexact) == (Decimal("0." + "3" * 50), True)
    assert f"{third}" == "0." + "3" * 50


def test_a_result_is_formatted_as_a_decimal(client):
    assert f"{client.add('1234567.125', 0):>14,.2f}" == "  1,234,567.12"
    assert f"{client.add('1e-9', 0)}" == "0.000000001"


def test_whatever_has_an_index_is_an_integer(client):
    assert str(client.div(np.int64(3), np.array(4), scale=np.int8(3))) == "0.750"
    assert client.batch("add", np.array(1), np.uint8(2)).texts == ["3"]


@pytest.mark.parametrize("bits", [2047, 2048, 2049, 4097, 50_001])
def test_a_long_int_keeps_every_digit(client, bits):
    for integer in (2**bits, 1 - 2**bits, random.Random(bits).getrandbits(bits), 10 ** (bits // 3)):
        assert str(client.add(integer, 0)) == str(Decimal(integer))


def test_a_scale_that_drops_the_clients_mode_warns():
    client = Client(scale=2, rounding="half_up")
    with pytest.warns(UserWarning, match="rounding=") as caught:
        assert str(client.round("1.125", scale=2)) == "1.12"
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert str(client.round("1.125")) == "1.13"
        client.round(1, scale=2, rounding="half_even")
        client.divmod(1, 3, scale=2)
        client.allocate(1, [1], scale=2)
        Client(scale=2).round(1, scale=3)


def test_a_quotient_is_inexact_when_something_is_left(client):
    assert client.divmod("-7.5", 2) == (Result("-3", inexact=True), Result("-1.5"))
    assert client.divmod("8.0", 2) == (Result("4"), Result("0.0"))


@pytest.mark.parametrize("name", ["half_up", "half-up", "HALF_UP", "ROUND_HALF_UP"])
def test_spellings_of_a_mode(client, name):
    assert str(client.round("2.5", rounding=name)) == "3"


def test_bad_settings(client):
    with pytest.raises(InvalidRequestError, match="half_even"):
        client.round(1, rounding="nearest")
    with pytest.raises(LimitExceededError, match="scale"):
        client.round(1, scale=10**30)
    with pytest.raises(ValueError, match="scale"):
        Client(rounding="up")
    with pytest.raises(ValueError, match="collect"):
        client.batch("add", [1], [1], errors="ignore")


def test_an_error_says_where_and_survives_pickling(client):
    with pytest.raises(InvalidNumberError) as caught:
        client.sum(["1", "2,5"])
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.field, error.index, error.position) == ("values[1]", 1, 2)
        assert str(error) == f"values[1]: {error.cause}"


def test_a_bad_row_has_its_field_and_cause_apart(any_client):
    name = 'net: "a"' + "x" * 50
    rows = any_client.evaluate_batch(f"1 / [{name}]", {name: [0, "?"]}, errors="collect")
    zero, bad = rows.errors.values()
    assert zero.field == "expression" and zero.cause.startswith("division by zero")
    assert bad.field.startswith('columns["net: ') and bad.cause.startswith('"?" has')
    assert str(bad) == f"row 1: {bad.field}: {bad.cause}"


def test_an_error_names_the_limit(any_client):
    with pytest.raises(LimitExceededError) as caught:
        any_client.add("1e999999999", 1)
    assert caught.value.limit == "max_digits"


def test_a_bad_row_is_hard_to_miss(client):
    with pytest.raises(DivisionByZeroError, match="row 1"):
        client.batch("div", 1, [2, 0, 4])
    rows = client.batch("div", 1, [2, 0, 4], errors="collect")
    assert (rows[0], rows[-1], list(rows.errors)) == (Result("0.5"), Result("0.25"), [1])
    for reach in (list, lambda rows: rows[-2], lambda rows: rows[:2]):
        with pytest.raises(DivisionByZeroError):
            reach(rows)


def test_each_reason_has_a_class():
    exported = (getattr(fixdec_client, name) for name in fixdec_client.__all__)
    assert {reason.value for reason in Reason} <= {getattr(it, "reason", "") for it in exported}


def test_enums_are_numbered_as_on_the_wire():
    for wire, engine, names in [
        (decimal_pb2.Rounding, Rounding, ROUNDINGS),
        (decimal_pb2.Operation, Operation, OPERATIONS),
    ]:
        on_wire = {number: name.split("_", 1)[1] for name, number in wire.items() if number}
        assert on_wire == {member.value: member.name for member in engine}
        assert {n: name.replace("_", "").lower() for n, name in on_wire.items()} == {
            n: name.replace("_", "") for n, name in enumerate(names, 1)
        }


def test_the_async_client_has_the_same_methods():
    def signatures(kind):
        names = (name for name in vars(kind) if name == "__init__" or not name.startswith("_"))
        return {name: inspect.signature(getattr(kind, name)) for name in names}

    assert signatures(AsyncClient) == signatures(Client)


@pytest.mark.parametrize("kind", [Client, AsyncClient])
def test_each_argument_is_documented_and_the_example_runs(kind):
    for name, method in vars(kind).items():
        if not name.startswith("_"):
            arguments = list(inspect.signature(method).parameters)[1:]
            described = re.findall(r"^ +([\w, ]+): ", method.__doc__, re.M)
            assert set(arguments) <= set(", ".join(described).split(", ")), name
    (example,) = doctest.DocTestFinder(recurse=False).find(kind)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("method", "arguments", "expected"),
    [
        ("add", (1, 2), "Result('3.0')"),
        ("sub", (1, 2), "Result('-1.0')"),
        ("mul", (3, 2), "Result('6.0')"),
        ("div", (2, 3), "Result('0.7', inexact=True)"),
        ("divmod", (6, 2), "(Result('3'), Result('0'))"),
        ("round", (5,), "Result('5.0')"),
        ("compare", (1, 2), "-1"),
        ("sum", ([1, 2, 4],), "Result('7.0')"),
        ("allocate", (1, [1, 2]), "[Result('0.3'), Result('0.7')]"),
        ("evaluate", ("x^2", {"x": 3}), "Result('9.0')"),
        ("batch", ("mul", [1, 2], 2), "texts=['2.0', '4.0']"),
        ("evaluate_batch", ("-x", {"x": [1, 2]}), "texts=['-1.0', '-2.0']"),
    ],
)
def test_the_async_client_answers(method, arguments, expected):
    async def call():
        async with AsyncClient(scale=1) as client:
            return await getattr(client, method)(*arguments)

    assert expected in repr(asyncio.run(call()))


def test_cancelling_an_async_call_stops_its_thread(monkeypatch):
    # Uncancelled, this product would keep the reference engine busy for hours.
    monkeypatch.setenv("FIXDEC_ENGINE", "reference")
    before = set(threading.enumerate())

    async def cancel():
        with pytest.raises(asyncio.TimeoutError):
            await asyncio.wait_for(AsyncClient().mul("7" * 9_000_000, "7" * 9_000_000), 0.1)

    asyncio.run(cancel())
    assert set(threading.enumerate()) <= before
