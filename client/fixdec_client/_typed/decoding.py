"""Opens a user's file or standard input as text, in whatever encoding it was saved."""

import codecs
import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import IO, NamedTuple

from .problems import BadInput, Warn

STANDARD_STREAM = "-"
BYTE_ORDER_MARK = "\ufeff"
# These bytes start a workbook, though also other files of its kind.
WORKBOOKS = XLSX, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_CHUNK_BYTES = 1 << 20
_SAMPLE_BYTES = 1 << 16
# Each encoding maps to the bytes in its unit. UTF-32 leads, since its mark starts as UTF-16's does.
_UNICODE = {"utf-32-le": 4, "utf-32-be": 4, "utf-16-le": 2, "utf-16-be": 2, "utf-8": 1}
# Each pattern matches the first bytes of a kind of file.
_NOT_TEXT = {
    b"|".join(WORKBOOKS): "a workbook or a zip archive; save it as text",
    rb"%PDF-": "a PDF document; export the table as CSV",
    rb"PAR1\x15": "a Parquet file; export it as CSV, or give it to the Python client",
    rb"ARROW1\0|SQLite format 3\0": "an Arrow or SQLite file; export the table as CSV",
    # These are gzip, xz, bzip2, Zstandard and 7-Zip.
    rb"\x1f\x8b|\xfd7zXZ|BZh.1AY&SY|\(\xb5/\xfd|7z\xbc\xaf": "compressed; unpack it first",
}


class Source(NamedTuple):
    """Holds text that can be read more than once. Its line ends are untouched."""

    name: str
    stream: io.TextIOWrapper
    # The stream decodes this file, which has `size` bytes.
    file: IO[bytes]
    size: int
    # The first bytes and the status are the original's, even if `file` was made from it.
    start: bytes
    status: os.stat_result
    has_byte_order_mark: bool = False
    # This is true if the text is not Unicode, and no encoding was given.
    encoding_is_guessed: bool = False
    is_worksheet: bool = False

    def rewind(self, lines: int = 0) -> None:
        """Goes back to the start, and then past that many lines."""
        self.stream.seek(0)
        if self.has_byte_order_mark:
            self.stream.read(1)
        next(islice(self.stream, lines, lines), None)


@contextmanager
def open_bytes(path: str) -> Iterator[Source]:
    """Opens a file, or standard input for "-". Its stream has no encoding until it is decoded."""
    name = "standard input" if path == STANDARD_STREAM else path
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(_open(path))
        status = os.fstat(file.fileno())
        if not stat.S_ISREG(status.st_mode) or file.tell():
            file = stack.enter_context(_copy(file))
        start, size = file.read(_SAMPLE_BYTES), file.seek(0, os.SEEK_END)
        yield Source(name, io.TextIOWrapper(file, newline=""), file, size, start, status)


def decode(source: Source, warn: Warn, encoding: str | None = None, hint: str = "") -> Source:
    """Detects the encoding unless one is given.

    `hint` is what a user can do about a wrong encoding, besides saving the file again.
    """
    found = _find_encoding(source, encoding, f"save it as UTF-8{hint}", warn)
    source.stream.reconfigure(encoding=found)
    source.rewind()
    marked = source.stream.read(1) == BYTE_ORDER_MARK
    guessed = not encoding and found not in _UNICODE
    return source._replace(has_byte_order_mark=marked, encoding_is_guessed=guessed)


def read_text(path: str, warn: Warn) -> str:
    with open_bytes(path) as source:
        decode(source, warn).rewind()
        return source.stream.read()


def lines_as_they_come() -> Iterator[str]:
    """Yields each line of standard input without waiting for the next.

    The encoding is what a byte-order mark names, or else UTF-8. A bad byte spoils only its line.
    """
    with _open(STANDARD_STREAM) as file:
        start = file.peek()
        encoding = next((known for known in _UNICODE if start.startswith(_mark_of(known))), "utf-8")
        for line in io.TextIOWrapper(file, encoding, errors="replace"):
            yield line.removeprefix(BYTE_ORDER_MARK)


def _open(path: str) -> io.BufferedReader:
    if path != STANDARD_STREAM:
        return open(path, "rb")
    if sys.stdin is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF), "standard input")
    return open(sys.stdin.fileno(), "rb", closefd=False)


@contextmanager
def _copy(pipe: IO[bytes]) -> Iterator[IO[bytes]]:
    """Copies a pipe into memory if it is short, and otherwise into a temporary file."""
    chunk = pipe.read(_CHUNK_BYTES)
    if len(chunk) < _CHUNK_BYTES:
        yield io.BytesIO(chunk)
        return
    import shutil
    import tempfile

    with tempfile.TemporaryFile() as copy:
        copy.write(chunk)
        shutil.copyfileobj(pipe, copy)
        copy.seek(0)
        yield copy


def _find_encoding(source: Source, given: str | None, hint: str, warn: Warn) -> str:
    """Finds a codec that reads the whole file, and that takes a byte-order mark as a character."""
    file, name, sample = source.file, source.name, source.start
    for start, cause in _NOT_TEXT.items():
        if re.match(start, sample):
            raise BadInput(f"{name} is {cause}")
    family = codecs.lookup(given).name.removesuffix("-sig") if given else "utf"
    candidates = [known for known in _UNICODE if known.startswith(f"{family}-")] or [family]
    marked = [c for c in candidates if c in _UNICODE and sample.startswith(_mark_of(c))]
    if marked or len(candidates) == 1:
        encoding = (marked or candidates)[0]
    elif b"\0" in sample or given:
        encoding = max(reversed(candidates), key=lambda known: _share_of_ascii(sample, known))
    else:
        encoding = "utf-8"

    line = _first_bad_line(file, encoding)
    if line is None:
        return encoding
    problem = f"line {line} of {name} is not {encoding.upper()}"
    if given or marked or encoding != "utf-8":
        raise BadInput(f"{problem}; {hint}")
    if _first_bad_line(file, "cp1252") is not None:
        raise BadInput(f"{problem}, nor is the file Windows-1252; {hint}")
    warn(f"{problem}, so all of it is read as Windows-1252; if that is wrong, {hint}")
    return "cp1252"


def _mark_of(encoding: str) -> bytes:
    return BYTE_ORDER_MARK.encode(encoding)


def _share_of_ascii(sample: bytes, encoding: str) -> int:
    """Counts the bytes that are ASCII in that encoding, as digits, separators and line ends are."""
    text = sample.decode(encoding, "ignore").replace("\0", "")
    return len(text.encode("ascii", "ignore")) * _UNICODE[encoding]


def _first_bad_line(file: IO[bytes], encoding: str) -> int | None:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    feeds = returns = 0
    while True:
        chunk = file.read(_CHUNK_BYTES)
        try:
            text, failed = decoder.decode(chunk, not chunk), False
            # A few codecs let half a surrogate pair through, which nothing could write again.
            text.encode()
        except UnicodeDecodeError as error:
            text, failed = error.object[: error.start].decode(encoding, "ignore"), True
        except UnicodeError:
            text, failed = "", True
        feeds, returns = feeds + text.count("\n"), returns + text.count("\r")
        if failed:
            return 1 + max(feeds, returns)
        if not chunk:
            return None
