"""Columns that lie in protobuf's or Arrow's buffers, and need no Python object for a row.

Each is also a sequence of texts. That serves the reference engine, and messages that quote a row.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

from .interface import Column, Indices

_OFFSET_BYTES = 4


class Buffers(Protocol):
    """Reads and writes those buffers, under one call's meter. Field numbers are below 16."""

    def split_field(
        self, message: bytes, start: int, stop: int, field: int, is_text: bool, /
    ) -> tuple[bytes, bytes, bytes] | None:
        """Takes a repeated field out of the protobuf message in `message[start:stop]`.

        Returns the entries' offsets and characters, for PackedTexts, and the message's other
        fields. None leaves the message to protobuf, as an engine may do with any message.

        Entries that are not text are not copied: two offsets say where in `message` each lies.
        """

    def encode_column(self, column: Column, field: int, /) -> bytes:
        """Writes each row's text as an entry of the repeated protobuf field with that number."""

    def encode_texts(self, texts: Sequence[str], field: int, /) -> bytes:
        """Does the same for a list, or for a BufferedColumn of texts with no nulls.

        Half of a surrogate pair raises UnicodeEncodeError.
        """

    def measure_texts(self, texts: Sequence[object], /) -> int | None:
        """Counts the characters of such a column, or of a list. Returns None if one is no str."""

    def number_texts(self, texts: "BufferedColumn", /) -> tuple[Indices, list[str]] | None:
        """Numbers the distinct texts of such a column, in order of first appearance.

        Returns each row's number, and the texts. None leaves the work to a dict.
        """

    def write_decimals(self, column: Column, precision: int, scale: int, /) -> tuple[bytes, bytes]:
        """Writes the validity and value buffers of an Arrow decimal array. Bad rows are nulls.

        The values have 128 bits up to a precision of 38, and 256 up to 76. The first row that does
        not fit exactly raises RESULT_TOO_LARGE.
        """


class ChunkKind(IntEnum):
    """Says what a chunk's rows are. The numbers are those of kernel/column/chunk.h."""

    TEXTS = 0
    SIGNED = 1
    UNSIGNED = 2


class Chunk(NamedTuple):
    """Describes consecutive rows to the kernel, which trusts the description."""

    # This is an "arrow_array" capsule, or the bytes of offsets and the bytes of characters.
    buffers: object
    kind: ChunkKind
    # This counts the bytes of an integer, or of a text's offset.
    width: int
    # An integer has at most this many digits, as its type declares.
    precision: int = 0
    scale: int = 0
    null_is_zero: bool = False


class BufferedColumn(Sequence[str]):
    # A number in it has at most this many digits. It is 0 for texts.
    precision = 0

    @abstractmethod
    def chunks(self) -> tuple[Chunk, ...]: ...

    def as_texts(self) -> "BufferedColumn":
        """Returns the same rows as strings with no nulls."""
        return self

    @abstractmethod
    def _text(self, row: int) -> str: ...

    @abstractmethod
    def _part(self, start: int, stop: int) -> "BufferedColumn": ...

    def __getitem__(self, at: int | slice) -> Any:
        rows = range(len(self))[at]
        if isinstance(rows, int):
            return self._text(rows)
        assert rows.step == 1, "buffers hold consecutive rows"
        return self._part(rows.start, rows.start + len(rows))


class PackedTexts(BufferedColumn):
    """Holds the entries that `Buffers.split_field` takes out of a message, end to end."""

    def __init__(self, offsets: bytes, characters: bytes) -> None:
        self._buffers = offsets, characters
        self._offsets = memoryview(offsets).cast("i")

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def chunks(self) -> tuple[Chunk, ...]:
        return (Chunk(self._buffers, ChunkKind.TEXTS, _OFFSET_BYTES),)

    def _text(self, row: int) -> str:
        return self._buffers[1][self._offsets[row] : self._offsets[row + 1]].decode()

    def _part(self, start: int, stop: int) -> "PackedTexts":
        return PackedTexts(self._offsets[start : stop + 1].tobytes(), self._buffers[1])


class ArrowColumn(BufferedColumn):
    """Wraps a pyarrow array or chunked array of strings, large strings, integers or decimals.

    A null reads as "0" if `null_is_zero`, and otherwise as "", which makes a bad row.
    """

    def __init__(self, array: Any, null_is_zero: bool = False) -> None:
        self._array = array
        self._null_is_zero = null_is_zero
        self._format = _format_of(array.type)
        self.precision = self._format[2]

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[str]:
        yield from self.as_texts()._array.to_pylist()

    def chunks(self) -> tuple[Chunk, ...]:
        return tuple(
            Chunk(array.__arrow_c_array__()[1], *self._format, self._null_is_zero)
            for array in getattr(self._array, "chunks", [self._array])
        )

    def as_texts(self) -> "ArrowColumn":
        texts, (kind, _, precision, scale) = self._array, self._format
        if scale and not 0 < scale <= precision:
            texts = _with_exponents(texts)
        elif kind is not ChunkKind.TEXTS:
            texts = texts.cast("large_string")
        if texts.null_count:
            texts = texts.fill_null("0" if self._null_is_zero else "")
        return ArrowColumn(texts)

    def _text(self, row: int) -> str:
        if not (value := self._array[row]).is_valid:
            return "0" if self._null_is_zero else ""
        return next(iter(self._part(row, row + 1))) if self.precision else str(value.as_py())

    def _part(self, start: int, stop: int) -> "ArrowColumn":
        return ArrowColumn(self._array.slice(start, stop - start), self._null_is_zero)


def _with_exponents(decimals: Any) -> Any:
    """Writes decimals as their digits and an exponent, since Arrow cannot write every scale."""
    import pyarrow as pa
    from pyarrow.compute import binary_join_element_wise

    kind = decimals.type
    whole = getattr(pa, f"decimal{kind.bit_width}")(kind.precision, 0)
    chunks = [chunk.view(whole) for chunk in getattr(decimals, "chunks", [decimals])]
    digits = pa.chunked_array(chunks, whole).cast("large_string")
    exponent, mark = (pa.scalar(text, pa.large_string()) for text in (str(-kind.scale), "e"))
    return binary_join_element_wise(digits, exponent, mark)


def _format_of(arrow_type: Any) -> tuple[ChunkKind, int, int, int]:
    """Returns the kind, width, precision and scale of a pyarrow type."""
    name = str(arrow_type)
    if name in ("string", "large_string"):
        return ChunkKind.TEXTS, _OFFSET_BYTES if name == "string" else 2 * _OFFSET_BYTES, 0, 0
    if name.startswith("decimal"):
        return ChunkKind.SIGNED, arrow_type.byte_width, arrow_type.precision, arrow_type.scale
    if name.removeprefix("u") in ("int8", "int16", "int32", "int64"):
        kind = ChunkKind.UNSIGNED if name[0] == "u" else ChunkKind.SIGNED
        return kind, arrow_type.byte_width, len(str(2**arrow_type.bit_width)), 0
    raise TypeError(f"a column holds strings, integers or decimals, not {name}")
