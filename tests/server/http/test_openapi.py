"""/openapi.json is valid, holds the proto's comments, and fits the calls as they are."""

import subprocess
import sys
from pathlib import Path

import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from tests.server.http.calls import CALLS, get
from tests.support.cases import CASES, load_cases


@pytest.fixture(scope="module")
def document(server):
    return get(server, "/openapi.json").json


def fits(document, body, value):
    schema = body["content"]["application/json"]["schema"]
    return Draft202012Validator(schema | {"components": document["components"]}).is_valid(value)


def test_a_validator_accepts_it(document):
    validate(document)
    assert document["security"] == []


def test_every_comment_is_the_one_that_a_compiler_finds(document):
    build = [Path(sys.executable).with_name("buf"), "build", "--as-file-descriptor-set", "-o", "-"]
    built = subprocess.check_output(build, cwd=Path(__file__).parents[3])
    (proto,) = FileDescriptorSet.FromString(built).file
    comments = {
        tuple(at.path): at.leading_comments.replace("\n ", "\n").strip()
        for at in proto.source_code_info.location
    }
    # A path holds field numbers of FileDescriptorProto and its parts, each followed by an index.
    assert document["info"]["description"] == f"{comments[12,]}\n\n{comments[6, 0]}"
    for i, method in enumerate(proto.service[0].method):
        assert document["paths"][CALLS + method.name]["post"]["description"] == comments[6, 0, 2, i]
    schemas = document["components"]["schemas"]
    for i, message in enumerate(proto.message_type):
        assert schemas[message.name]["description"] == comments[4, i]
        assert {
            name: it["description"] for name, it in schemas[message.name]["properties"].items()
        } == {field.json_name: comments[4, i, 2, j] for j, field in enumerate(message.field)}
    for i, enum in enumerate(proto.enum_type):
        assert schemas[enum.name]["enum"] == [value.name for value in enum.value]
        for j, value in enumerate(enum.value):
            assert f"`{value.name}`: {comments[5, i, 2, j]}" in schemas[enum.name]["description"]


def test_real_requests_and_responses_fit_it(document, caller):
    for case in load_cases(CASES / "contract.jsonl"):
        operation = document["paths"][CALLS + case["rpc"]]["post"]
        reply = caller.call(case["rpc"], case["request"])
        if reply.status == 200:
            assert fits(document, operation["requestBody"], case["request"])
            assert fits(document, operation["responses"]["200"], reply.json)
        else:
            assert fits(document, document["components"]["responses"]["Error"], reply.json)


def test_whole_numbers_fit_a_request_and_never_a_response(document, caller):
    operation = document["paths"][CALLS + "EvaluateSheet"]["post"]
    request = {
        "sheet": "z = x * y",
        "variables": {"y": 2},
        "columns": {"x": {"values": [3, "0.5"]}},
    }
    response = caller.call("EvaluateSheet", request).json
    assert response["columns"] == {"z": {"values": ["6", "1.0"]}}
    assert fits(document, operation["requestBody"], request)
    assert fits(document, operation["responses"]["200"], response)
    for numbers in ({"columns": request["columns"]}, {"values": request["variables"]}):
        assert not fits(document, operation["responses"]["200"], response | numbers)


def test_every_object_says_what_it_holds_so_that_none_generates_as_an_empty_type(document):
    def objects(node):
        if isinstance(node, dict):
            yield from [node] if node.get("type") == "object" else []
            yield from (found for child in node.values() for found in objects(child))

    found = list(objects(document["components"]["schemas"]))
    assert found and all(it.get("properties") or it.get("additionalProperties") for it in found)


@pytest.mark.parametrize(
    "refused",
    [
        {"expression": 1},
        {"scael": 2},
        {"rounding": "HALF_UP"},
        {"columns": {"x": {"values": [1.5]}}},
        {"columns": {"x": {"values": [2**53]}}},
        {"columns": {"x": {"value": []}}},
    ],
    ids=str,
)
def test_what_the_server_refuses_does_not_fit_it(document, refused):
    request_body = document["paths"][CALLS + "EvaluateBatch"]["post"]["requestBody"]
    assert not fits(document, request_body, refused)
