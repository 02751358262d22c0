"""Makes the OpenAPI document from decimal.proto: its descriptors, and the comments in its text."""

import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor, MethodDescriptor

import fixdec.v1
from fixdec_core.errors import Reason

from ..wire.methods import SERVICE
from ..wire.schema import is_repeated, map_value
from .errors import REASON_HEADER, STATUSES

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
                    "debug": {"type": "object", "description": "That message, as JSON."},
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
    schemas = {
        **{name: _message(it, comments) for name, it in proto.message_types_by_name.items()},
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


def _message(message: Descriptor, comments: dict[str, str]) -> Json:
    properties = {
        field.json_name: {**_field(field), "description": comments[f"{message.name}.{field.name}"]}
        for field in message.fields
    }
    schema = {"type": "object", "description": comments[message.name], "properties": properties}
    # A request may have no other field. A response has all of these, and may gain more one day.
    if any(message in _messages_within(method.input_type) for method in SERVICE.methods):
        return {**schema, "additionalProperties": False}
    return {**schema, "required": list(properties)}


def _messages_within(message: Descriptor) -> list[Descriptor]:
    inner = [field.message_type for field in message.fields if field.message_type]
    return [message, *(found for each in inner for found in _messages_within(each))]


def _field(field: FieldDescriptor) -> Json:
    if value_field := map_value(field):
        return {"type": "object", "additionalProperties": _field(value_field)}
    named = field.message_type or field.enum_type
    item = _reference(named.name) if named else _SCALARS[field.type]
    return {"type": "array", "items": item} if is_repeated(field) else item


def _enum(enum: EnumDescriptor, comments: dict[str, str]) -> Json:
    names = [value.name for value in enum.values]
    meanings = "\n".join(f"- `{name}`: {comments[f'{enum.name}.{name}']}" for name in names)
    return {"type": "string", "enum": names, "description": f"{comments[enum.name]}\n\n{meanings}"}
