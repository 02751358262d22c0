"""Sorts a sheet's rows into groups, by their keys."""

import re
from array import array
from collections.abc import Mapping, Sequence

from ..engine.interface import Column, Indices
from ..errors import CallError, Reason, quote
from ..texts import number_items, number_texts
from .store import Store

_FRACTION = re.compile(r"[+-]?[0-9]*\.[0-9]*0")
# A row takes about the memory of this many digits while it is a Python string.
_DIGITS_A_STRING = 8


def group_rows(
    store: Store, keys: Mapping[str, Column | Sequence[str]]
) -> dict[str, Column | list[str]]:
    """Sets the store's groups, in order of first appearance. Returns each key's value in each."""
    context, arithmetic = store.context, store.context.arithmetic
    numbered: dict[str, tuple[Indices, list[str]]] = {}
    for name, key in keys.items():
        if isinstance(key, Sequence):
            numbered[name] = number_texts(context, key)
            _refuse_look_alikes(store, name, *numbered[name])
        else:
            # Without their trailing zeros, equal numbers are written alike.
            store.meter.announce(key.most_digits + _DIGITS_A_STRING * len(key))
            numbered[name] = number_texts(
                context, arithmetic.write_column(arithmetic.trim_column(key))
            )

    of_row, distinct = next(iter(numbered.values()))
    count = len(distinct)
    if len(keys) > 1:
        by_key = [memoryview(numbers).cast("i") for numbers, _ in numbered.values()]
        of_row, combinations = number_items(zip(*by_key, strict=True), store.meter)
        count = len(combinations)
    numbers, first_rows, row = array("i", of_row), array("i"), 0
    for group in range(count):
        store.meter.check_cancelled()
        first_rows.append(row := numbers.index(group, row))
    store.groups, store.first_rows = of_row, first_rows.tobytes()

    values: dict[str, Column | list[str]] = {}
    for name, key in keys.items():
        own, texts = memoryview(numbered[name][0]).cast("i"), numbered[name][1]
        if isinstance(key, Sequence):
            values[name] = [texts[own[row]] for row in first_rows]
        else:
            values[name] = store.hold(arithmetic.take(key, store.first_rows))
    return values


def _refuse_look_alikes(store: Store, name: str, numbers: Indices, texts: list[str]) -> None:
    """Refuses 19 beside 19.00, which as texts would be two groups."""
    firsts: dict[str, str] = {}
    for number, text in enumerate(texts):
        store.meter.check_cancelled()
        shortest = (text.rstrip("0").rstrip(".") or "0") if _FRACTION.fullmatch(text) else text
        if (first := firsts.setdefault(shortest, text)) != text:
            store.failed_row = array("i", numbers).index(number)
            raise CallError(
                Reason.OUT_OF_DOMAIN,
                f"the key {quote(name)} is compared as text, but {quote(first)} and {quote(text)}"
                " are one number; to group by value, group by a step that is just that column",
            )
