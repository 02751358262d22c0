"""A refusal names the field, the position, the cause and the hint."""

import gc

import pytest

from fixdec_core.errors import Reason


def test_a_decimal_comma(service):
    error = service().refusal("Add", a="1", b="1,5")
    assert error.message == 'b: "1,5" has a comma at position 2; write the decimal mark as "."'
    assert (error.reason, error.field, error.details) == (
        Reason.INVALID_NUMBER,
        "b",
        {"position": 2},
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        (" \t", "is empty"),
        ("-", "lacks a digit at position 2"),
        ("1e+", "lacks an exponent at position 4"),
        ("1.2.3", "a point at position 4"),
        ("1,000.00", "a comma at position 2; write the digits without separators"),
        ("1 000", "a space at position 2"),
        ("  --1", "a sign at position 4"),
        ("−5", 'a Unicode minus at position 1; write it as "-"'),
        ("１２", "a digit that is not ASCII at position 1"),
        ("5€", "a currency sign at position 2"),
        ("19%", "write 19% as 0.19"),
        ("NaN", "an unexpected character at position 1"),
        ('1\n\x1b[2J"\ud800', r'"1\n\x1b[2J\"\ud800"'),
    ],
    ids=ascii,
)
def test_causes(service, text, words):
    assert words in service().refusal("Round", a=text).message


def test_a_long_operand_is_quoted_around_its_fault(service):
    message = service().refusal("Compare", a="1" * 5000 + "x" + "2" * 5000, b="1").message
    assert f'a: ..."{"1" * 20}x{"2" * 19}"... has' in message
    assert "position 5001" in message


@pytest.mark.parametrize(
    ("method", "fields", "reason", "field"),
    [
        ("Div", {"a": "x", "b": "0", "rounding": 99}, "INVALID_REQUEST", "rounding"),
        ("Div", {"a": "x", "b": "0", "scale": 10**9}, "LIMIT_EXCEEDED", "scale"),
        ("Div", {"a": "1e999999999", "b": "x"}, "LIMIT_EXCEEDED", "a"),
        ("Div", {"a": "x", "b": "1e999999999"}, "INVALID_NUMBER", "a"),
        ("Div", {"a": "x", "b": "0"}, "INVALID_NUMBER", "a"),
        ("Div", {"a": "1", "b": "0"}, "DIVISION_BY_ZERO", "b"),
        ("Sum", {"values": ["1", "x", "1e999999999"]}, "INVALID_NUMBER", "values[1]"),
        ("Sum", {"values": ["1", "1e999999999", "x"]}, "LIMIT_EXCEEDED", "values[1]"),
        ("Allocate", {"amount": "x", "weights": []}, "INVALID_REQUEST", "weights"),
        ("Allocate", {"amount": "x", "weights": ["y"]}, "INVALID_NUMBER", "amount"),
        ("Allocate", {"amount": "1", "weights": ["1", "-1"]}, "INVALID_REQUEST", "weights[1]"),
        ("Batch", {"operation": 7, "a": ["1"], "b": ["1"]}, "INVALID_REQUEST", "operation"),
        ("Batch", {"operation": 1, "a": ["1e999999999"], "b": []}, "INVALID_REQUEST", "b"),
    ],
)
def test_the_first_fault_is_reported(service, method, fields, reason, field):
    error = service().refusal(method, **fields)
    assert (error.reason.value, error.field) == (reason, field)


def test_bad_rows_name_their_operand_and_only_the_first_hundred_say_more(service):
    rows = service().answer("Batch", operation=4, a=["x", "1", "1"] * 50, b=["y", "z", "0"] * 50)
    errors = list(rows.errors)
    assert [error.index for error in errors] == list(range(150))
    assert [error.message[:6] for error in errors[96:101]] == [
        'a: "x"',
        'b: "z"',
        "b: div",
        'a: "x"',
        "",
    ]
    assert errors[149].reason == "DIVISION_BY_ZERO"


def test_bad_rows_leave_the_garbage_collector_nothing_to_walk(service):
    def count_objects():
        gc.collect()
        return len(gc.get_objects())

    calls, before = service(), count_objects()
    rows = calls.answer("Batch", operation=4, a=["1"] * 20_000, b=["0"])
    assert len(rows.errors) == 20_000 and count_objects() - before < 2_000
