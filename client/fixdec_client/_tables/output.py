"""Writes the table to a file, which is replaced only once the whole table is there."""

import errno
import os
import signal
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from .._typed.decoding import BYTE_ORDER_MARK, WORKBOOKS, Source, open_bytes
from .._typed.problems import BadInput, quote

STANDARD_OUTPUT = 1
_ENDING_SIGNALS = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]

Write = Callable[[str], object]


@contextmanager
def writing_to(path: str, source: Source) -> Iterator[Write]:
    """Gives a function that writes to the file, in the source's encoding."""
    encoding = source.stream.encoding
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with open_bytes(path) as old:
            if old.start.startswith(WORKBOOKS):
                raise BadInput(f"{path} is a workbook, and -o writes CSV; name another file")
    try:
        with _replacing(path, encoding) as file:
            file.write(BYTE_ORDER_MARK if source.has_byte_order_mark else "")
            yield file.write
            # Windows cannot replace a file that is open.
            source.stream.close()
    except UnicodeEncodeError as error:
        raise BadInput(
            f"{quote(error.object[error.start : error.end])} cannot be written in the table's"
            f" encoding, {encoding}; use another name, or standard output, which is UTF-8"
        ) from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def is_file(file: str | int, known: os.stat_result) -> bool:
    """Tells whether a path or a descriptor leads to that regular file."""
    try:
        status = os.stat(file)
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and os.path.samestat(status, known)


@contextmanager
def _replacing(path: str, encoding: str) -> Iterator[IO[str]]:
    old = os.stat(path) if os.path.exists(path) else None
    if old and (not stat.S_ISREG(old.st_mode) or is_file(STANDARD_OUTPUT, old)):
        # A pipe, a device or a file that the shell has opened must stay what it is.
        with open(path, "a", encoding=encoding, newline="") as file:
            yield file
        return
    if old and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".fixdec-{os.urandom(8).hex()}")
    mode = stat.S_IMODE(old.st_mode) if old else 0o666

    def create(name: str, flags: int) -> int:
        return os.open(name, flags, mode)

    with _temporary(draft):
        with open(draft, "x", encoding=encoding, newline="", opener=create) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            # Only some users and systems can keep a file's owner.
            with suppress(PermissionError, AttributeError):
                os.chown(draft, old.st_uid, old.st_gid)
            os.chmod(draft, mode)
        os.replace(draft, target)


@contextmanager
def _temporary(path: str) -> Iterator[None]:
    """Removes the file at the end, and before a signal that runs no `finally` ends the process."""

    def remove() -> None:
        with suppress(FileNotFoundError):
            os.unlink(path)

    def remove_and_end(number: int, frame: object) -> None:
        remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    may_handle = threading.current_thread() is threading.main_thread()
    # A signal that is ignored, as under nohup, stays ignored.
    fatal = [n for n in _ENDING_SIGNALS if may_handle and signal.getsignal(n) is signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, remove_and_end)
        yield
    finally:
        remove()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
