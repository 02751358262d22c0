"""What a user can say about how to read a table."""

from typing import NamedTuple


class TableOptions(NamedTuple):
    """Holds the flags that `csv` and `total` share. What is None is detected."""

    encoding: str | None = None
    separator: str | None = None
    decimal_mark: str | None = None
    has_header: bool = True
    header_line: int | None = None
    # A cell that holds one of these texts counts as empty.
    empty_texts: frozenset[str] = frozenset()
    empty_is_zero: bool = False
    # A server gets longer batches.
    on_server: bool = False
