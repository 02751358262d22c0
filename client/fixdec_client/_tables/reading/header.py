"""Tells a table's header from a title above it and the data under it, and matches its names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

from ..._typed.numbers import is_blank, readings, visible
from .records import Record

# This many rows under a possible header show what its columns hold.
_TELLING_ROWS = 50


class Wanted(NamedTuple):
    """Holds what the formulas ask of a table. Names are given by their keys."""

    names: set[str]
    # A column may have such a name, as pi or #3, but none needs to.
    optional_names: set[str]
    positions: set[int]


class Choice(NamedTuple):
    # The header is the record of this index, and holds `matches` of the wanted names.
    record: int
    matches: int
    # This other line may start a table too, since numbers stand in the wanted columns.
    rival_line: int | None = None


def key_of(name: str) -> str:
    """Returns a key that is equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(visible(unicodedata.normalize("NFKC", name)).casefold().split())


def position_of(name: str) -> int | None:
    """Returns the index of the column that a name such as "#3" stands for."""
    found = re.fullmatch("#([1-9][0-9]{0,8})", key_of(name))
    return int(found[1]) - 1 if found else None


def choose_header(records: list[Record], wanted: Wanted) -> Choice:
    """Picks the record that holds the most of the wanted names, or else one that looks the part."""
    keys = wanted.names or wanted.optional_names
    matches = [len(keys.intersection(map(key_of, record.cells))) for record in records]
    most, guess = max(matches), _guess(records, wanted.positions)
    if not most:
        return guess
    index = _choose(records, [i for i, n in enumerate(matches) if n == most], keys)
    first, chosen = records[guess.record], records[index]
    if first.line < chosen.line and len(first.cells) == len(chosen.cells):
        # The header may lack a name that a data row happens to hold.
        numbers, texts = _count_under(records, index, _columns_named(chosen, keys))
        names_no_numbers = not numbers and (texts or chosen is records[-1])
        has_amount = any(_is_number(cell) for cell in chosen.cells if key_of(cell) not in keys)
        if names_no_numbers and (not wanted.names or (has_amount and not has_number(first))):
            return guess._replace(matches=most)
    named = [i for i, count in enumerate(matches) if count]
    return Choice(index, most, _rival_line(records, named, index, keys))


def count_labels(record: Record) -> int:
    return _count(record.cells)[1]


def has_number(record: Record) -> bool:
    return any(map(_is_number, record.cells))


def _choose(records: list[Record], candidates: list[int], keys: set[str]) -> int:
    """Takes the first candidate, unless it is a title that only shares a column's name."""
    chosen = candidates[0]
    for later in candidates[1:]:
        labels, later_labels = count_labels(records[chosen]), count_labels(records[later])
        if later_labels < labels and not _starts_a_table(records, later, keys):
            continue
        if later > chosen + 1 and labels > 1 and records[later].cells == records[chosen].cells:
            break  # These are joined tables, of which the first has no number in these columns.
        columns = _columns_named(records[chosen], keys)
        numbers, _ = _count(_cells_in(records[chosen + 1 : later], columns))
        is_caption = labels == 1 < later_labels
        if numbers and not is_caption:
            break
        if not is_caption and _is_data_of(records, chosen, later, keys):
            continue
        chosen = later
    return chosen


def _rival_line(records: list[Record], named: list[int], chosen: int, keys: set[str]) -> int | None:
    """Finds another row that has a name in use, with numbers under it."""
    header = [key_of(cell).strip('"') for cell in records[chosen].cells]
    for index, following in zip(named, [*named[1:], len(records)], strict=True):
        record = records[index]
        is_repeat = index >= chosen and [key_of(cell).strip('"') for cell in record.cells] == header
        if is_repeat or (index > chosen and has_number(record)):
            continue
        under = records[index + 1 : following][:_TELLING_ROWS]
        numbers, _ = _count(_cells_in(under, _columns_named(record, keys)))
        # One number under a lone title is likely its year.
        if numbers > (count_labels(record) == 1):
            return record.line
    return None


def _starts_a_table(records: list[Record], index: int, keys: set[str]) -> bool:
    """Tells whether a record follows a blank line, has only labels, and has numbers under it."""
    record = records[index]
    if not _follows_a_blank(records, index) or has_number(record) or count_labels(record) < 2:
        return False
    numbers, texts = _count_under(records, index, _columns_named(record, keys))
    return numbers > texts


def _is_data_of(records: list[Record], header: int, later: int, keys: set[str]) -> bool:
    """Tells whether a later record that has the names is only a data row of an earlier one.

    The rows that follow decide: they have their numbers under the true header's names.
    """
    first, second = records[header], records[later]
    if first.cells == second.cells or not is_blank("".join(second.cells[len(first.cells) :])):
        return False
    under_first, _ = _count_under(records, later, _columns_named(first, keys))
    numbers, texts = _count_under(records, later, _columns_named(second, keys))
    if numbers < min(texts, under_first):
        return True
    alike = count_labels(first) == count_labels(second)
    return not numbers and alike and not _follows_a_blank(records, later)


def _guess(records: list[Record], positions: set[int]) -> Choice:
    """Finds the first row that fills most of the table's usual width."""
    [(width, _)] = Counter(len(record.cells) for record in reversed(records)).most_common(1)
    filled = (sum(not is_blank(cell) for cell in record.cells) for record in records)
    index = next((index for index, count in enumerate(filled) if 2 * count > width), 0)

    def is_data(record: Record) -> bool:
        return len(record.cells) == width and _count(_cells_in([record], positions))[0] > 0

    above = records[index - 1]
    # A header that leaves its columns of numbers unnamed may fill less than half.
    if index and is_data(records[index]) and len(above.cells) == width and not has_number(above):
        index -= 1
    return Choice(index, 0, next((r.line for r in records[:index] if is_data(r)), None))


def _follows_a_blank(records: list[Record], index: int) -> bool:
    return records[index].line > records[index - 1].last_line + 1


def _columns_named(record: Record, keys: set[str]) -> list[int]:
    return [column for column, cell in enumerate(record.cells) if key_of(cell) in keys]


def _cells_in(records: list[Record], columns: Collection[int]) -> Iterable[str]:
    return (record.cells[i] for record in records for i in columns if i < len(record.cells))


def _count_under(records: list[Record], index: int, columns: list[int]) -> tuple[int, int]:
    return _count(_cells_in(records[index + 1 : index + 1 + _TELLING_ROWS], columns))


def _count(cells: Iterable[str]) -> tuple[int, int]:
    """Counts the cells that hold a number, and those that hold other text."""
    kinds = [_is_number(cell) for cell in cells if not is_blank(cell)]
    return sum(kinds), len(kinds) - sum(kinds)


@lru_cache(maxsize=4096)
def _is_number(cell: str) -> bool:
    return bool(readings(cell))
