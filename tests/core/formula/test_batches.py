from random import Random

import pytest

from fixdec_core.errors import CallError, Reason
from tests.core.formula import trees
from tests.support.oracle import MODES


def single_calls(service, text, precision, columns, rows):
    """What the batch must be, from one Evaluate a row."""
    results, flags, errors = [], [], []
    for row in range(rows):
        variables = {name: values[row % len(values)] for name, values in columns.items()}
        try:
            result, inexact = service.evaluate(text, *precision, **variables)
        except CallError as error:
            result, inexact = "", False
            message = error.message.replace("variables[", "columns[") if len(errors) < 100 else ""
            field = (error.field or "").replace("variables[", "columns[")
            position = error.details.get("position", 0)
            errors.append((row, error.reason.value, message, field, position))
        results.append(result)
        flags.append(inexact)
    return results, flags, errors


def random_columns(random, rows):
    def value():
        return "?" if random.random() < 0.05 else trees.random_operand(random)

    lengths = [rows, *random.choices([1, rows, rows], k=2)]
    return {name: [value() for _ in range(n)] for name, n in zip(trees.NAMES, lengths, strict=True)}


@pytest.mark.parametrize(("rows", "count", "messages"), [(6, 1600, 100), (12, 800, 0)])
def test_each_row_equals_the_single_call(service, runs, monkeypatch, rows, count, messages):
    # A row with a message is run again by itself, which would hide a wrong reason.
    monkeypatch.setattr("fixdec_core.calls.rows.ROW_MESSAGES", messages)
    random = Random(rows)
    for _ in runs(count):
        text = trees.text_of(trees.rational_tree(random, random.randint(1, 3)))
        columns = random_columns(random, rows)
        precision = (
            random.choice([None, None, -1, 2, 25]),
            random.choice(MODES),
            random.random() < 0.2,
        )
        results, flags, errors = single_calls(service, text, precision, columns, rows)
        errors = [(*it[:2], it[2] if messages else "", *it[3:]) for it in errors]
        assert service.batch(text, *precision, **columns) == (results, flags, errors), (
            text,
            columns,
        )


def test_a_batch_passes_the_limits_where_its_rows_do(fast):
    random, service, refused = Random(9), fast.under(max_digits=60), 0
    for _ in range(1500):
        text = trees.text_of(trees.rational_tree(random, random.randint(1, 3)))
        columns = {name: [trees.random_operand(random) for _ in range(2)] for name in trees.NAMES}
        precision = (random.choice([None, 2]),)
        expected = single_calls(service, text, precision, columns, 2)
        try:
            assert service.batch(text, *precision, **columns) == expected, (text, columns)
        except CallError as error:
            refused += 1
            if "operands of all rows" not in error.message:
                assert "LIMIT_EXCEEDED" in [reason for _, reason, *_ in expected[2]], (
                    text,
                    columns,
                )
        else:
            assert "LIMIT_EXCEEDED" not in [reason for _, reason, *_ in expected[2]]
    assert refused > 20


@pytest.mark.parametrize("text", ["1 / x + y", "1 / x + sqrt(y)", "1 / (2 / x) + y"])
def test_only_the_first_errors_carry_a_message(service, text):
    columns = {"x": ["0", "0", "4"] * 70, "y": ["1", "?", "2"] * 70}
    found = service.batch(text, 2, **columns)
    assert found == single_calls(service, text, [2], columns, 210)
    assert [bool(error.message) for error in found.errors] == [True] * 100 + [False] * 40


def test_each_row_gets_the_precision_that_it_needs(service):
    columns = {"x": ["2", "4", "-1", "1e200", "2e200", "0.5"]}
    for text in ("sqrt(x)", "floor(sqrt(x)^2)"):
        assert service.batch(text, 3, **columns) == single_calls(service, text, [3], columns, 6)


def test_a_formula_need_not_use_the_long_column(service):
    assert service.batch("1/4", x=["a", "b"]) == (["0.25"] * 2, [False] * 2, [])
    found = service.batch("y", x=["a", "b"], y=["?"])
    assert [error.index for error in found.errors] == [0, 1]


def test_no_rows(service):
    assert service.batch("x / 0", x=[]) == ([], [], [])


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"x": ["1", "2"], "y": ["1", "2", "3"]},
        {"x": [], "y": ["1"]},
        {"n" * 50 + "a": ["1", "2"], "n" * 50 + "b": ["1", "2", "3"]},
    ],
)
def test_the_shape_is_checked_before_the_formula(fast, columns):
    error = fast.batch_refusal("1 +", **columns)
    assert error.reason is Reason.INVALID_REQUEST
    assert fast.batch_refusal("1 +", **dict(reversed(columns.items()))).message == error.message


def test_a_passed_limit_fails_the_call_and_names_the_row(service):
    error = service.batch_refusal("1 / x", x=["0", "1e999999999"])
    assert (error.field, error.details) == ('columns["x"][1]', {"row": 1, "limit": "max_digits"})
    error = service.batch_refusal("9^x", x=["?", "1", "1e9"])
    assert error.details == {"position": 2, "row": 2, "limit": "max_digits"}
