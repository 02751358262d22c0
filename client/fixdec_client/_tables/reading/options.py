"""What a user can say about how to read a table."""

import sys
from typing import NamedTuple


class TableOptions(NamedTuple):
    """Holds the flags on which table to read, and how. What is None is detected."""

    path: str
    encoding: str | None = None
    separator: str | None = None
    decimal_mark: str | None = None
    no_header: bool = False
    header_line: int | None = None
    last_line: int = sys.maxsize
    worksheet: str | None = None
    # A row counts if it meets all these conditions, and these columns name its group.
    where: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    # A cell that holds one of these texts counts as empty.
    empty_texts: frozenset[str] = frozenset()
    empty_is_zero: bool = False
    # A server gets longer batches.
    on_server: bool = False
