"""Reading JSON: what is refused and how, and that the rest means what protobuf says it means."""

import json
import tracemalloc

import pytest
from google.protobuf import json_format
from hypothesis import given, settings
from hypothesis import strategies as st

from fixdec.v1 import decimal_pb2
from fixdec_core.errors import CallError, Reason
from fixdec_server.wire.json_method import memory_to_read
from fixdec_server.wire.json_requests import request_reader


def read(method, body):
    kind = getattr(decimal_pb2, f"{method}Request")
    encoded = body if isinstance(body, bytes) else body.encode()
    return kind(**request_reader(kind.DESCRIPTOR)(encoded))


def refusal(method, body):
    with pytest.raises(CallError) as caught:
        read(method, body)
    assert caught.value.reason is Reason.INVALID_REQUEST
    return caught.value


@pytest.mark.parametrize(
    ("method", "body", "field", "cause"),
    [
        ("Div", '{"a": 0.1}', "a", "JSON number"),
        *[
            ("Div", f'{{"b": {b}}}', "b", "lost digits")
            for b in ("3.0", "3e0", "NaN", 2**53, -(2**53), 2**53 + 1, 10**400)
        ],
        ("Div", '{"b": true}', "b", "is true or false"),
        ("Sum", '{"values": [1, 2.5]}', "values[1]", "JSON number"),
        ("Evaluate", '{"variables": {"x": 1E2}}', 'variables["x"]', "JSON number"),
        (
            "EvaluateBatch",
            '{"columns": {"x": {"values": [1.0]}}}',
            'columns["x"].values[0]',
            "JSON",
        ),
        ("Evaluate", '{"expression": 1}', "expression", "is a JSON number; send a string"),
        ("EvaluateSheet", '{"sheet": 1}', "sheet", "is a JSON number; send a string"),
        ("Div", '{"scael": 2}', "scael", 'did you mean "scale"?'),
        ("Div", '{"Scale": null}', "Scale", 'did you mean "scale"?'),
        ("Div", '{"scale ": 2}', '"scale "', 'did you mean "scale"?'),
        ("Div", '{"": 2}', '""', "no such field"),
        ("Div", '{"\\n\\ud800": 2}', '"\\n\\ud800"', "no such field"),
        ("Compare", '{"scale": 2}', "scale", "use one of a, b"),
        ("EvaluateBatch", '{"columns": {"x": {"value": []}}}', 'columns["x"].value', '"values"?'),
        ("Div", '{"rounding": "half-up"}', "rounding", 'did you mean "ROUNDING_HALF_UP"?'),
        ("Div", '{"rounding": "bankers"}', "rounding", "use one of ROUNDING_HALF_EVEN, "),
        ("Batch", '{"operation": "MUL"}', "operation", 'did you mean "OPERATION_MUL"?'),
        ("Div", '{"rounding": true}', "rounding", "send a name"),
        ("Div", '{"rounding": 1.5}', "rounding", "whole number"),
        ("Div", '{"scale": 2, "scale": null}', "scale", "twice"),
        ("Evaluate", '{"variables": {"x": "1", "x": "2"}}', 'variables["x"]', "twice"),
        *[
            ("Div", f'{{"scale": {scale}}}', "scale", "whole number")
            for scale in ("2.5", "true", '""', '"two"', "2147483648", "1e999", "NaN", "[2]")
        ],
        *[
            ("Div", f'{{"scale": "{scale}"}}', "scale", "whole number")
            for scale in ("2.5", "1e-1", "1e10", "1e999", "nan", " 2", "1_0", "٢")
        ],
        ("Div", '{"trim": "false"}', "trim", "is a string; send true or false"),
        ("Sum", '{"values": "12"}', "values", "send an array of strings"),
        ("Sum", '{"values": [null]}', "values[0]", "is null"),
        ("Sum", '{"values": ["é", "\\udc00"]}', "values[1]", "surrogate"),
        ("Evaluate", '{"variables": {"\\ud800": "1"}}', 'variables["\\ud800"]', "surrogate"),
        ("Evaluate", '{"variables": [["x", "1"]]}', "variables", "send an object"),
        ("EvaluateBatch", '{"columns": {"x": ["1"]}}', 'columns["x"]', "an object with values"),
        ("Div", "[]", None, "the body is an array"),
        ("Div", "", None, "not JSON"),
        ("Div", '{"a": "1"} {"scale": 2}', None, "line 1, column 12"),
        ("Div", "{'a': '1'}", None, "line 1, column 2"),
        ("Div", b'{"a": "\xe9"}', None, "not UTF-8 at byte 8"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(method, body, field, cause):
    error = refusal(method, body)
    assert error.field == field
    assert cause in error.message


@pytest.mark.parametrize(
    "body",
    ["[" * 1_000_000, '{"a":' * 100_000, '{"values": [' + '"\\\\", [],' * 20_000],
    ids=["deep arrays", "deep objects", "wide"],
)
def test_more_structure_than_any_call_has_is_refused(body):
    assert "nested too deeply" in refusal("Sum", body).message


def test_nesting_within_that_count_is_refused_too():
    # The cause depends on the depth at which this Python's parser gives up.
    refusal("Sum", "[" * 9_000 + "]" * 9_000)


def test_brackets_inside_strings_are_no_structure():
    values = ['\\"[{:', "[\\", ""] * 20_000
    assert read("Sum", json.dumps({"values": values})).values == values


def test_the_most_columns_that_a_call_may_have_are_read():
    columns = {f"[{n}]": {"values": ["1"]} for n in range(1000)}
    assert len(read("EvaluateBatch", json.dumps({"columns": columns})).columns) == 1000


def test_the_other_spellings_of_protobufs_json_are_read():
    expected = decimal_pb2.DivRequest(a="1", scale=20, rounding="ROUNDING_HALF_UP")
    for scale in ("20", '"20"', "20.0", "2e1", '"2e1"', '"20.0"', '"200E-1"', '"0.2e+2"'):
        assert read("Div", f'\ufeff{{"a":"1","b":null,"scale":{scale},"rounding":2}}') == expected
    assert read("Div", '{"scale": 0}').HasField("scale")
    assert not read("Div", '{"scale": null}').HasField("scale")


@pytest.mark.parametrize("number", [0, 3, -120, 2**53 - 1, 1 - 2**53])
def test_a_safe_whole_number_stands_for_its_digits_in_each_field_of_decimals(number):
    def requests(it):
        columns = {"columns": {"x": {"values": ["0.5", it]}}}
        return {
            "Mul": {"a": it, "b": it},
            "Sum": {"values": [it, "0.5"]},
            "Allocate": {"amount": it, "weights": [it]},
            "Batch": {"a": [it], "b": [it]},
            "Evaluate": {"variables": {"x": it}},
            "EvaluateBatch": columns,
            "EvaluateSheet": {"variables": {"y": it}, **columns},
        }

    for method, request in requests(number).items():
        kind = getattr(decimal_pb2, f"{method}Request")
        assert read(method, json.dumps(request)) == kind(**requests(str(number))[method])


TEXT = st.text(max_size=4)
TEXTS = st.lists(TEXT, max_size=3)
FITTING = {
    "expression": TEXT,
    "columns": st.dictionaries(TEXT, st.fixed_dictionaries({}, optional={"values": TEXTS})),
    "scale": st.integers(-(2**31), 2**31 - 1),
    "rounding": st.sampled_from(decimal_pb2.Rounding.keys()) | st.integers(-1, 12),
    "trim": st.booleans(),
}
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXT,
    lambda inner: st.lists(inner) | st.dictionaries(TEXT | st.just("values"), inner),
    max_leaves=4,
)


@settings(max_examples=400)
@given(
    st.fixed_dictionaries({}, optional=FITTING),
    st.dictionaries(st.sampled_from(list(FITTING)), ANYTHING, max_size=1),
)
def test_whatever_is_read_is_what_protobuf_reads(fitting, stray):
    body = json.dumps(fitting | stray)
    try:
        ours = read("EvaluateBatch", body)
    except CallError as error:
        assert error.field.startswith(tuple(stray))
    else:
        request = json.loads(body)
        # Protobuf's own reader takes no number for a string.
        for column in (request.get("columns") or {}).values():
            column["values"] = [str(value) for value in column.get("values") or []]
        assert ours == json_format.ParseDict(request, decimal_pb2.EvaluateBatchRequest())


@pytest.mark.parametrize(
    "values",
    ['"12",' * 100_000, "1000," * 100_000, '"' + "7" * 1_000_000 + '\\n😀",'],
    ids=["strings", "numbers", "wide text"],
)
def test_reading_takes_no_more_memory_than_it_reserves(values):
    body = f'{{"values": [{values} "1", 1.0]}}'.encode()
    tracemalloc.start()
    try:
        refusal("Sum", body)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(body) < peak < memory_to_read(body) - len(body)
