"""How a formula's names match a table's columns."""

import re
import unicodedata

from ..._typed.numbers import visible

_POSITION = re.compile("#([1-9][0-9]{0,8})")


def key_of(name: str) -> str:
    """Returns a key that is equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(visible(unicodedata.normalize("NFKC", name)).casefold().split())


def position_of(name: str) -> int | None:
    """Returns the index of the column that a name such as "#3" stands for."""
    found = _POSITION.fullmatch(key_of(name))
    return int(found[1]) - 1 if found else None
