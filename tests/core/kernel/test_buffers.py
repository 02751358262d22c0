"""Columns pass through protobuf's and Arrow's buffers as those libraries would pass them."""

from collections import Counter
from decimal import Context as DecimalContext
from decimal import Decimal
from random import Random

import pyarrow as pa
import pytest

from fixdec.v1 import decimal_pb2
from fixdec_core.context import Context, Settings
from fixdec_core.engine.buffers import ArrowColumn
from fixdec_core.engine.interface import EngineFault, Precision
from fixdec_core.engine.protobuf import delimited_header
from fixdec_server.wire.methods import METHODS
from tests.support.wire_checks import WITH_COLUMNS, check_request

TEXTS = ["1", "", "-19.99", "x", "7" * 200, "€5", "\U0010ffff", "\0"]
BAD_UTF8 = [b"\xff", b"\xc0\x80", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xe2\x82", b"\x80"]
# These are groups, overlong tags and lengths, the field number 0, and scalars of each width.
ODDITIES = [
    b"\x0b\x0c",
    b"\x8a\x00\x01A",
    b"\x0a\x81\x00A",
    b"\x0a\x81\x80\x80\x80\x00A",
    b"\x02\x00",
]
ODDITIES += [b"\x09" + b"1" * 8, b"\x15" + b"1" * 4, b"\x20" + b"\xff" * 9 + b"\x01", b"\x18\x04"]
WIDE = DecimalContext(prec=200)


def entry(number, payload):
    return delimited_header(number, len(payload)) + payload


def random_fields(random, depth=0):
    """Returns fields in any order, some repeated, unknown or malformed."""

    def field():
        roll = random.random()
        if roll < 0.1:
            return random.choice(ODDITIES)
        if roll < 0.12:
            return entry(random.randint(1, 3), random.choice(BAD_UTF8))
        if roll < 0.4 and not depth:
            key = entry(1, random.choice(TEXTS[:4]).encode())
            parts = [key, entry(2, random_fields(random, 1))] * random.choice([1, 1, 1, 2])
            return entry(2, b"".join(random.sample(parts, len(parts) - (roll < 0.15))))
        number = 1 if depth and roll < 0.95 else random.choice([1, 1, 2, 3, 9])
        return entry(number, random.choice(TEXTS).encode())

    return b"".join(field() for _ in range(random.randint(0, 4)))


@pytest.mark.parametrize("name", WITH_COLUMNS)
def test_any_request_is_read_as_protobuf_reads_it(kernel, name):
    context, random, readers = Context(Settings(kernel)), Random(1), Counter()
    for _ in range(6000):
        message = bytearray(random_fields(random))
        if message and random.random() < 0.2:
            at = random.randrange(len(message))
            message[at : at + random.choice([0, 1, 1, 999])] = random.randbytes(
                random.randint(0, 1)
            )
        readers[check_request(context, name, bytes(message))] += 1
    assert min(readers[reader] for reader in ("kernel", "protobuf", "refused")) > 100, readers


def test_a_response_has_the_bytes_that_protobuf_writes(engine):
    a, b = ["7.5", "?", "1", "9" * 200, "-1"], ["2", "1", "0", "1", "3"]
    fields = {"operation": 5, "a": a, "b": b, "precision": Precision()}
    encoded = METHODS["Batch"].answer(Context(Settings(engine)), fields)
    response = decimal_pb2.BatchResponse.FromString(encoded)
    assert response.SerializeToString() == encoded
    assert response.results == ["3", "", "", "9" * 200, "0"]
    assert response.remainders == ["1.5", "", "", "0", "-1"]
    assert response.inexact == [True, False, False, False, True]
    assert [error.index for error in response.errors] == [1, 2]


def edge_integers(random, least, most):
    edges = [0, 10**9, 10**18, 2**31, 2**63, 2**64, 2**127, 10**36, 2**192, most]
    near = [sign * edge + step for edge in edges for sign in (1, -1) for step in (-1, 0, 1)]
    values = [
        least,
        *near,
        *(random.randint(least, most) >> random.randrange(99) for _ in range(99)),
    ]
    return [value for value in values if least <= value <= most]


@pytest.mark.parametrize("null_is_zero", [False, True])
@pytest.mark.parametrize(
    "kind",
    [
        *(pa.type_for_alias(f"{sign}int{bits}") for sign in ("", "u") for bits in (8, 16, 32, 64)),
        *(pa.decimal32(9, 2), pa.decimal64(18, 18), pa.decimal128(38, 2), pa.decimal128(38, 30)),
        *(pa.decimal128(38, -3), pa.decimal256(76, 0), pa.decimal256(76, 40)),
    ],
    ids=str,
)
def test_arrow_numbers_are_read_exactly(engine, kind, null_is_zero):
    if pa.types.is_decimal(kind):
        scale, most = kind.scale, 10**kind.precision - 1
        least = -most
    else:
        is_signed = pa.types.is_signed_integer(kind)
        scale, most = 0, 2 ** (kind.bit_width - is_signed) - 1
        least = -most - 1 if is_signed else 0
    coefficients = edge_integers(Random(1), least, most)
    raw = b"".join(it.to_bytes(kind.byte_width, "little", signed=least < 0) for it in coefficients)
    # Every eighth row is null.
    buffers = [pa.py_buffer(b"\xfb" * len(coefficients)), pa.py_buffer(raw)]
    array = pa.Array.from_buffers(kind, len(coefficients), buffers)
    texts = [format(Decimal(it).scaleb(-scale, WIDE), "f") for it in coefficients]
    texts[2::8] = ["0" if null_is_zero else ""] * len(texts[2::8])

    arithmetic = engine.arithmetic(1000, 10**6, None)
    column = ArrowColumn(pa.chunked_array([array[3:], array[:0], array]), null_is_zero)
    assert arithmetic.write_column(arithmetic.read_column(column)) == texts[3:] + texts
    sent = decimal_pb2.Column.FromString(
        engine.buffers(None).encode_texts(column.as_texts(), 1)
    ).values
    assert arithmetic.write_column(arithmetic.read_column(list(sent))) == texts[3:] + texts


@pytest.mark.parametrize(("precision", "scale"), [(38, 2), (38, 20), (76, 2), (76, 30), (5, 2)])
def test_arrow_decimals_are_written_exactly(engine, precision, scale):
    most = 10 ** (precision - scale + 2) - 1
    values = [Decimal(it).scaleb(-2, WIDE) for it in edge_integers(Random(2), -most, most)]
    values += [None, Decimal("5"), Decimal("-1.500"), Decimal("1e2")]
    arithmetic = engine.arithmetic(1000, 10**6, None)
    texts = ["" if value is None else str(value) for value in values]
    buffers = engine.buffers(None).write_decimals(arithmetic.read_column(texts), precision, scale)
    kind = (pa.decimal128 if precision <= 38 else pa.decimal256)(precision, scale)
    array = pa.Array.from_buffers(kind, len(values), list(map(pa.py_buffer, buffers)))
    array.validate(full=True)
    assert array.to_pylist() == values

    for unfit in (f"1e{precision - scale}", f"1e-{scale + 1}"):
        with pytest.raises(EngineFault) as caught:
            engine.buffers(None).write_decimals(
                arithmetic.read_column(["1.00", unfit]), precision, scale
            )
        assert caught.value.index == 1


def test_texts_that_differ_in_any_one_byte_are_told_apart(kernel):
    texts = [
        "a" * at + odd + "a" * (length - at - 1)
        for length in range(1, 42)
        for at in range(length)
        for odd in ("a", "b", "\0")
    ]
    texts = Random(1).sample(["", *texts] * 2, 2 * len(texts) + 2)
    numbers, distinct = kernel.buffers(None).number_texts(ArrowColumn(pa.array(texts)))
    assert distinct == list(dict.fromkeys(texts))
    assert [distinct[number] for number in memoryview(numbers).cast("i")] == texts
