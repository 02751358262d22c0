"""Makes the OpenAPI document from decimal.proto: its descriptors, and the comments in its text."""

import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor, MethodDescriptor

import fixdec.v1
from fixdec_core.errors import Reason

from ..failures import STATUSES
from ..wire.methods import SERVICE
from ..wire.schema import MAX_SAFE_INTEGER, is_repeated, map_value, takes_decimals
from .errors import REASON_HEADER

Json = dict[str, Any]

# A comment, and the line after it. Generated code keeps no comments, so they are read from here.
_COMMENTED_LINE = re.compile(r"((?:^ *//.*\n)*)^( *)(.+)", re.MULTILINE)
_DECLARED_NAME = re.compile(r"(?:service|message|enum|rpc) (\w+)|(\w+) =")
_SCALARS: dict[int, Json] = {
    FieldDescriptor.TYPE_STRING: {"type": "string"},
    FieldDescriptor.TYPE_BOOL: {"type": "boolean"},
    FieldDescriptor.TYPE_INT32: {"type": "integer", "format": "int32"},
    FieldDescriptor.TYPE_SINT32: {"type": "integer", "format": "int32"},
}
_DECIMAL = {
    "type": ["string", "integer"],
    "minimum": -MAX_SAFE_INTEGER,
    "maximum": MAX_SAFE_INTEGER,
}
# Unless it is told of more properties, a generator of types takes an object to have none.
_ANY_OBJECT = {"type": "object", "additionalProperties": True}
_TIMEOUT = {
    "name": "Connect-Timeout-Ms",
    "in": "header",
    "description": "The call's deadline, in milliseconds from now.",
    "schema": {"type": "integer", "format": "int64", "minimum": 1, "maximum": 9_999_999_999},
}
_ERROR = {
    "type": "object",
    "description": "A failed call, as the Connect protocol reports it.",
    "required": ["code", "message", "details"],
    "properties": {
        "code": {"type": "string", "enum": [code for code, _ in STATUSES.values()]},
        "message": {"type": "string", "description": "The cause and a hint."},
        "details": {
            "type": "array",
            "items": {
                "type": "object",
                "required": ["type", "value"],
                "properties": {
                    "type": {"type": "string", "description": "Such as google.rpc.ErrorInfo."},
                    "value": {"type": "string", "description": "That message, in unpadded base64."},
                    "debug": {**_ANY_OBJECT, "description": "That message, as JSON."},
                },
            },
        },
    },
}
_ERROR_HEADERS = {
    REASON_HEADER: {
        "description": "The reason, if the failure has one.",
        "schema": {"type": "string", "enum": [reason.value for reason in Reason]},
    },
    "Retry-After": {
        "description": "With OVERLOADED, the seconds to wait.",
        "schema": {"type": "integer"},
    },
}


def document(needs_token: bool) -> Json:
    """Returns the description of every call, in OpenAPI 3.1."""
    comments = proto_comments()
    proto = SERVICE.file
    messages = proto.message_types_by_name
    requests = {"Column", *(method.input_type.name for method in SERVICE.methods)}
    schemas = {
        **{name: _message(it, comments, name in requests) for name, it in messages.items()},
        # A response's columns hold only strings.
        "ResponseColumn": _message(messages["Column"], comments, False),
        **{name: _enum(it, comments) for name, it in proto.enum_types_by_name.items()},
        "Error": _ERROR,
    }
    failure = {**_body("Error", "The call failed."), "headers": _ERROR_HEADERS}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "fixdec",
            "version": version("fixdec"),
            "description": f"{comments['syntax']}\n\n{comments[SERVICE.name]}",
        },
        "paths": {
            f"/{SERVICE.full_name}/{method.name}": {"post": _operation(method, comments)}
            for method in SERVICE.methods
        },
        "components": {
            "schemas": schemas,
            "responses": {"Error": failure},
            "parameters": {"Timeout": _TIMEOUT},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        "security": [{"token": []}] if needs_token else [],
    }


def proto_comments() -> dict[str, str]:
    """Returns the comment above each declaration, by names such as `AddRequest.scale`."""
    # The package is a namespace, so some of its folders may be another project's.
    paths = (Path(folder, "decimal.proto") for folder in fixdec.v1.__path__)
    source = next(path for path in paths if path.is_file()).read_text("utf-8")
    comments, parent = {}, ""
    for comment, indent, line in _COMMENTED_LINE.findall(source):
        if declared := _DECLARED_NAME.search(line):
            name = declared[1] or declared[2]
            if indent:
                name = f"{parent}.{name}"
            else:
                parent = name
            comments[name] = re.sub(r"(?m)^ *// ?", "", comment).strip()
    return comments


def _operation(method: MethodDescriptor, comments: dict[str, str]) -> Json:
    request, response = method.input_type.name, method.output_type.name
    return {
        "operationId": method.name,
        "description": comments[f"{SERVICE.name}.{method.name}"],
        "parameters": [{"$ref": "#/components/parameters/Timeout"}],
        "requestBody": {**_body(request, comments[request]), "required": True},
        "responses": {
            "200": _body(response, comments[response]),
            "default": {"$ref": "#/components/responses/Error"},
        },
    }


def _body(schema: str, description: str) -> Json:
    content = {"application/json": {"schema": _reference(schema)}}
    return {"description": description, "content": content}


def _reference(schema: str) -> Json:
    return {"$ref": f"#/components/schemas/{schema}"}


def _message(message: Descriptor, comments: dict[str, str], is_request: bool) -> Json:
    name = message.name
    properties = {
        it.json_name: {**_field(it, is_request), "description": comments[f"{name}.{it.name}"]}
        for it in message.fields
    }
    schema = {"type": "object", "description": comments[name], "properties": properties}
    # A request may have no other field. A response has all of these, and may gain more one day.
    if is_request:
        return {**schema, "additionalProperties": False}
    return {**schema, "required": list(properties)}


def _field(field: FieldDescriptor, is_request: bool) -> Json:
    if value_field := map_value(field):
        return {"type": "object", "additionalProperties": _field(value_field, is_request)}
    if named := field.message_type or field.enum_type:
        is_result = named.name == "Column" and not is_request
        item = _reference("ResponseColumn" if is_result else named.name)
    else:
        item = _DECIMAL if is_request and takes_decimals(field) else _SCALARS[field.type]
    return {"type": "array", "items": item} if is_repeated(field) else item


def _enum(enum: EnumDescriptor, comments: dict[str, str]) -> Json:
    names = [value.name for value in enum.values]
    meanings = "\n".join(f"- `{name}`: {comments[f'{enum.name}.{name}']}" for name in names)
    return {"type": "string", "enum": names, "description": f"{comments[enum.name]}\n\n{meanings}"}
