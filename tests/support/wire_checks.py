"""Checks of the kernel's readers against independent ones, for any bytes at all."""

import re
from contextlib import suppress
from decimal import Decimal

from google.protobuf.message import DecodeError

from fixdec.v1 import decimal_pb2
from fixdec_core.engine.buffers import PackedTexts
from fixdec_core.engine.interface import EngineFault, FaultCode
from fixdec_core.engine.protobuf import delimited_header, take_texts
from fixdec_core.errors import CallError
from fixdec_server.wire.methods import METHODS

WITH_COLUMNS = ("Sum", "Allocate", "Batch", "EvaluateBatch")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE](?P<exponent>[+-]?[0-9]+))?")


def _by_protobuf(name, message):
    try:
        request = getattr(decimal_pb2, f"{name}Request").FromString(message)
    except DecodeError:
        return None
    fields = {field.name: value for field, value in request.ListFields()}
    if "columns" in fields:
        fields["columns"] = {key: column.values for key, column in fields["columns"].items()}
    return fields


def _plain(fields):
    """Turns columns into lists, and leaves out those that are empty, as protobuf does."""
    plain = dict(fields)
    for name in fields.keys() & {"a", "b", "values", "weights"}:
        plain[name] = list(fields[name])
    if "columns" in fields:
        plain["columns"] = {key: list(values) for key, values in fields["columns"].items()}
    return {name: value for name, value in plain.items() if value not in ([], {})}


def check_request(context, name, message):
    """Asserts that the server reads what protobuf reads. Returns which of the two did the work."""
    expected = _by_protobuf(name, message)
    try:
        fields = METHODS[name].decode(context, message)
    except CallError:
        assert expected is None, (name, message)
        return "refused"
    assert expected is not None and _plain(fields) == _plain(expected), (name, message)
    columns = fields.get("columns", fields).values()
    return "kernel" if any(isinstance(it, PackedTexts) for it in columns) else "protobuf"


def check_number(context, data):
    """Asserts that each way of reading a number agrees with the grammar and with `decimal`."""
    text = data.decode(errors="replace")
    entry = text.encode()
    arithmetic = context.arithmetic
    packed, _ = take_texts(context.buffers, delimited_header(1, len(entry)) + entry, 1)
    match = _NUMBER.fullmatch(text.strip(" \t\n\v\f\r"))
    if match and abs(int((match["exponent"] or "0")[:4000])) > 2000:
        # The answer depends on the limits, so this only gives the sanitizers their turn.
        with suppress(EngineFault):
            arithmetic.read_column(packed)
        return
    expected = ""
    if match:
        value = Decimal(match[0])
        expected = format(value or value.copy_abs(), "f")
        assert arithmetic.write(arithmetic.read(text), False) == expected, text
    for source in ([text], packed):
        column = arithmetic.read_column(source)
        assert arithmetic.write_column(column) == [expected], text
        assert column.fault_codes() == bytes([0 if match else FaultCode.INVALID_NUMBER]), text
