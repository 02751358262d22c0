"""Reads a request in protobuf's JSON form, strictly.

protobuf's own `json_format` is several times slower, and its errors give no field to report.
"""

import json
import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, NoReturn

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor

from fixdec_core.errors import CallError, Reason, field_of, quote

from .schema import MAX_SAFE_INTEGER, is_repeated, map_value, takes_decimals

# The most objects, arrays and keys in one request. The largest that can be answered, with 1,000
# columns, has about 4,000. Millions of them would hold the GIL for most of a second.
_MAX_PARTS = 10_000
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[{:'))
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_LONGEST_MISSPELLING = 40
_KINDS = {
    type(None): "null",
    bool: "true or false",
    int: "a JSON number",
    float: "a JSON number",
    str: "a string",
    list: "an array",
    tuple: "an object",
}

# Checks a JSON value, given with the name of its field, and returns it as a call takes it.
_Reader = Callable[[Any, str], Any]


def request_reader(descriptor: Descriptor) -> Callable[[bytes], dict[str, Any]]:
    """Returns a function that gives a body's fields by name, or raises CallError."""
    read = _message_reader(descriptor)
    return lambda body: read(_parse(body), "")


def _number(text: str) -> float:
    """Reads a JSON number. As Python code, it lets other threads run during a long parse.

    A float is safe here: it may be a scale or an enum value, but never an operand.
    """
    return float(text)


def _whole(text: str) -> int | float:
    value = float(text)
    return int(value) if abs(value) <= MAX_SAFE_INTEGER else value


# An object becomes a tuple of its pairs, so that a key given twice can be seen.
_DECODER = json.JSONDecoder(object_pairs_hook=tuple, parse_int=_whole, parse_float=_number)
_TOO_DEEP = "the JSON is nested too deeply, or has too many objects, arrays and keys, for any call"


def _parse(body: bytes) -> Any:
    if len(body) > _MAX_PARTS and _has_too_many_parts(body):
        _refuse(_TOO_DEEP)
    try:
        return _DECODER.decode(body.decode().removeprefix("\ufeff"))
    except UnicodeDecodeError as error:
        cause = f"the body is not UTF-8 at byte {error.start + 1:,}; encode the JSON as UTF-8"
    except json.JSONDecodeError as error:
        place = f"line {error.lineno:,}, column {error.colno:,}"
        problem = error.msg.removesuffix(" at").removesuffix(" starting")
        cause = f'the body is not JSON: {problem} at {place}; send an object, such as {{"a": "1"}}'
    except RecursionError:
        cause = _TOO_DEEP
    _refuse(cause)


def _has_too_many_parts(body: bytes) -> bool:
    marks = body.translate(None, _NOT_STRUCTURE)
    if len(marks) - marks.count(b'"') <= _MAX_PARTS:
        return False
    # The marks may be inside strings. With escapes gone, every second piece is outside one.
    marks = body.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    return sum(map(len, marks.replace(b'""', b"").split(b'"')[::2])) > _MAX_PARTS


def _message_reader(descriptor: Descriptor) -> Callable[[Any, str], dict[str, Any]]:
    readers = {field.name: _field_reader(field) for field in descriptor.fields}
    names = {
        key: field.name for field in descriptor.fields for key in (field.name, field.json_name)
    }
    shape = f"an object with {', '.join(readers)}"

    def read(value: Any, path: str) -> dict[str, Any]:
        prefix = f"{path}." if path else ""
        fields = {}
        for key, item in _pairs(value, path, shape):
            if key not in names:
                hint = _suggestion(key, list(readers))
                field = prefix + (key if key.isidentifier() else quote(key))
                _refuse(f"{descriptor.name} has no such field; {hint}", field)
            name = names[key]
            if name in fields:
                _refuse("it is given twice; give it once", prefix + name)
            # In protobuf's JSON, null leaves a field unset.
            fields[name] = None if item is None else readers[name](item, prefix + name)
        return {name: item for name, item in fields.items() if item is not None}

    return read


def _field_reader(field: FieldDescriptor) -> _Reader:
    if value_field := map_value(field):
        return _map_reader(_field_reader(value_field))
    if takes_decimals(field):
        return _decimals if is_repeated(field) else _decimal
    if field.message_type:
        return _message_reader(field.message_type)
    if field.enum_type:
        return _enum_reader(field.enum_type)
    return {
        FieldDescriptor.TYPE_STRING: _string,
        FieldDescriptor.TYPE_SINT32: _integer,
        FieldDescriptor.TYPE_BOOL: _boolean,
    }[field.type]


def _map_reader(read_value: _Reader) -> _Reader:
    def read(value: Any, path: str) -> dict[str, Any]:
        entries = {}
        for key, item in _pairs(value, path, "an object"):
            field = field_of(path, key)
            if key in entries:
                _refuse("it is given twice; give it once", field)
            entries[_string(key, field)] = read_value(item, field)
        return entries

    return read


def _enum_reader(descriptor: EnumDescriptor) -> _Reader:
    numbers = {value.name: value.number for value in descriptor.values}
    choices = [name for name, number in numbers.items() if number]

    def read(value: Any, path: str) -> int:
        if isinstance(value, str):
            if value not in numbers:
                # The likeliest slip is the command's spelling: half-up for ROUNDING_HALF_UP.
                prefix = f"{descriptor.name.upper()}_"
                meant = prefix + value.upper().replace("-", "_").removeprefix(prefix)
                _refuse(f"{quote(value)} is unknown; {_suggestion(meant, choices, 0.9)}", path)
            return numbers[value]
        if type(value) not in (int, float):
            _refuse_kind(value, f'a name, such as "{choices[0]}"', path)
        # The calls refuse an unknown number, as they do over gRPC.
        return _integer(value, path)

    return read


def _pairs(value: Any, path: str, shape: str) -> tuple[tuple[str, Any], ...]:
    if not isinstance(value, tuple):
        _refuse_kind(value, shape, path)
    return value


def _decimals(value: Any, path: str) -> list[str]:
    if not isinstance(value, list):
        _refuse_kind(value, "an array of strings", path)
    for index, item in enumerate(value):
        if type(item) is not str or not item.isascii():
            value[index] = _decimal(item, f"{path}[{index}]")
    return value


def _decimal(value: Any, path: str) -> str:
    if isinstance(value, float):
        cause = "a JSON number with a point or an exponent, or from 2^53 up, may have lost digits"
        _refuse(f'{cause}; send a string, such as "19.99"', path)
    return str(value) if type(value) is int else _string(value, path)


def _string(value: Any, path: str) -> str:
    if not isinstance(value, str):
        _refuse_kind(value, "a string", path)
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            _refuse("it has half of a surrogate pair; send whole characters", path)
    return value


def _integer(value: Any, path: str) -> int:
    if type(value) is int or (isinstance(value, str) and _NUMBER.fullmatch(value)):
        value = float(value)
    if not (isinstance(value, float) and value.is_integer() and -(2**31) <= value < 2**31):
        _refuse("it must be a whole number of 32 bits, such as 2", path)
    return int(value)


def _boolean(value: Any, path: str) -> bool:
    if not isinstance(value, bool):
        _refuse_kind(value, "true or false", path)
    return value


def _suggestion(name: str, known: list[str], least_likeness: float = 0.6) -> str:
    close = get_close_matches(name[:_LONGEST_MISSPELLING], known, 1, least_likeness)
    return f'did you mean "{close[0]}"?' if close else f"use one of {', '.join(known)}"


def _refuse_kind(value: Any, wanted: str, path: str) -> NoReturn:
    _refuse(f"{'it' if path else 'the body'} is {_KINDS[type(value)]}; send {wanted}", path)


def _refuse(cause: str, path: str = "") -> NoReturn:
    raise CallError(Reason.INVALID_REQUEST, cause, path or None) from None
