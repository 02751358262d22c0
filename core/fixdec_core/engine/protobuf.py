"""Takes columns out of a protobuf message's bytes, and puts them in.

Reading here accepts only what every protobuf parser reads alike. For anything else it returns None,
and protobuf must then parse the whole message.
"""

from .buffers import Buffers, PackedTexts

# These are the field numbers in a map's entry, and of the values in a Column.
_KEY, _VALUE, VALUES = 1, 2, 1
_SPAN_BYTES = 8


def take_texts(buffers: Buffers, message: bytes, field: int) -> tuple[PackedTexts, bytes] | None:
    """Returns a repeated string field, and the message's other fields."""
    parts = buffers.split_field(message, 0, len(message), field, True)
    return parts and (PackedTexts(parts[0], parts[1]), parts[2])


def take_columns(
    buffers: Buffers, message: bytes, field: int, most: int
) -> tuple[dict[str, PackedTexts], bytes] | None:
    """Does the same for a map of up to `most` Columns, each of which is copied once."""
    entries = buffers.split_field(message, 0, len(message), field, False)
    if entries is None or len(entries[0]) > most * _SPAN_BYTES:
        return None
    columns, ends = {}, memoryview(entries[0]).cast("i")
    for start, stop in zip(ends[::2], ends[1::2], strict=True):
        value = buffers.split_field(message, start, stop, _VALUE, False)
        key = value and take_texts(buffers, value[2], _KEY)
        if not value or not key or len(value[0]) != _SPAN_BYTES or len(key[0]) != 1 or key[1]:
            return None
        start, stop = memoryview(value[0]).cast("i")
        texts = buffers.split_field(message, start, stop, VALUES, True)
        if not texts or texts[2]:
            return None
        columns[key[0][0]] = PackedTexts(texts[0], texts[1])
    return columns, entries[2]


def map_entry(field: int, key: str, value: bytes) -> tuple[bytes, bytes]:
    """Returns the pieces of a map's entry, given the bytes of its string or message."""
    name = key.encode()
    start = delimited_header(_KEY, len(name)) + name + delimited_header(_VALUE, len(value))
    return delimited_header(field, len(start) + len(value)) + start, value


def delimited_header(field: int, length: int) -> bytes:
    """Returns the tag and the length that start an entry, for a field number below 16."""
    header = [field << 3 | 2]
    while length >= 0x80:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes((*header, length))
