"""Watches the rows that count, for signs that some should not, or that they lack their numbers."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..._client import Client
from ..._errors import LimitExceededError
from ..._typed import currencies
from ..._typed.numbers import is_blank
from ..._typed.problems import quote
from ..reading.cells import Cells
from ..reading.header import key_of
from ..reading.hints import LEAVE_OUT, reference_to
from ..table import Table

_END_ROWS = 10
_FEWEST_SUMMED_ROWS = 3
_TOTAL = (
    r"\b(?:(?:sub)?totals?|total[et]|totaal|sum|summ?a|somme|(?:end|gesamt|zwischen)?summe|gesamt"
    r"|razem|celkem|összesen|toplam|yhteensä|итого|всего|المجموع)\b|[合总小]计|[合總小]計|합계"
)
# A whole label must match this, since shops and memos have such words too: "Balance transfer fee".
_LABEL = (
    "(?:(?:grand|sub|opening|closing|beginning|starting|ending|initial|final|previous|new|current"
    "|available|account|statement|alter|neuer|ancien|nouveau|входящий|исходящий) )*"
    f"(?:{_TOTAL}|balance|saldo|solde|kontostand|übertrag|остаток|残高|繰越|잔액|[期上本].[余餘][额額]"
    "|(?:anfangs|eröffnungs|end|schluss|begin|eind)(?:saldo|bestand)|(?:brought|carried) forward)"
    "(?: (?:as|at|on|for|per|due|brought|carried|forward|[bc] [df]|am|vom|zum|au|al|em|на|eur|usd"
    r"|g[eé]n[eé]rale?|ini[ctz]iale?|finale?|anterior|précédent|początkowe|końcowe)\b.*)?"
)
# This holds a row's line, its cells, and its numbers by column.
_Row = tuple[int, list[str], dict[int, str]]


class RowDoubts:
    def __init__(self, table: Table) -> None:
        self._table, self._plan, self._client = table, table.plan, Client()
        self._adds = any(it.adds_rows for it in table.plan.assignments)
        self._has_rows = self._has_left_out_rows = False
        # These are the first and the last rows that have numbers.
        self._first, self._last = list[_Row](), deque[_Row](maxlen=_END_ROWS)
        self._sums = dict.fromkeys(table.plan.inputs, "0")
        # A column's cells are counted only until there are enough to tell.
        self._counts = dict.fromkeys(table.plan.inputs, 0)
        # A column is watched while it may be one of currencies. It has the first of each group.
        unread = set(range(table.layout.width)) - table.plan.in_use(table.plan.assignments)
        self._currencies: dict[int, dict[tuple[str, ...], str]] = {c: {} for c in sorted(unread)}
        self._mixture = ""

    def add(self, cells: Cells) -> None:
        numbers = {column: read.values for column, read in cells.written.items()}
        rows: Sequence[int] = range(height := len(cells.rows.lines))
        if not any(map(all, numbers.values())):
            rows = [row for row, own in enumerate(zip(*numbers.values(), strict=True)) if any(own)]
        self._has_rows = self._has_rows or bool(rows) or len(cells.without_data) < height
        self._has_left_out_rows |= bool(cells.rows.left_out)

        def seen(row: int) -> _Row:
            own = {column: values[row] for column, values in numbers.items()}
            return cells.rows.lines[row], cells.rows.cells[row], own

        self._first += map(seen, rows[: _END_ROWS - len(self._first)])
        self._last += map(seen, rows[-_END_ROWS:])
        for column, (values, faults, _) in cells.written.items():
            if self._counts[column] <= _FEWEST_SUMMED_ROWS:
                self._counts[column] += len(values) - values.count("") + len(faults)
            with suppress(LimitExceededError):
                if self._adds:
                    terms = [self._sums[column], *filter(None, values)]
                    self._sums[column] = str(self._client.sum(terms))
        for column in list(self._currencies) if self._adds and not self._mixture else ():
            self._watch_currencies(column, cells, rows)

    def warnings(self) -> list[str]:
        found = next(self._empty_formulas(), ""), self._summaries(), self._mixture
        return list(filter(None, found))

    def _empty_formulas(self) -> Iterator[str]:
        if self._has_left_out_rows and not self._has_rows:
            yield "no row meets --where, which compares texts exactly, in their case too"
        for bound in self._plan.assignments if self._has_rows else ():
            columns = bound.reads()
            if columns and not bound.computed and not any(self._counts[c] for c in columns):
                yield (
                    f"no row has a number under {self._table.layout.label(columns[0])}; if the"
                    f" amounts are in another column, give its position, as in [#{columns[0] + 2}]"
                )

    def _summaries(self) -> str:
        counts = any if self._adds else all
        found = {
            line: f"line {line}, {quote(label)}"
            for line, cells, numbers in (*self._first, *self._last)
            if counts(numbers.values()) and (label := _summary_label(cells))
        }
        with suppress(LimitExceededError):
            if self._adds and self._last and self._is_the_sum_above(self._last[-1][2]):
                line = self._last[-1][0]
                found.setdefault(line, f"line {line}, which equals the sum of the rows above")
        fate = "added" if self._adds else "computed"
        doubt = f"may hold totals or a balance, but is {fate} like any row; {LEAVE_OUT}"
        return f"{', and '.join(found.values())}, {doubt}" if found else ""

    def _is_the_sum_above(self, last: dict[int, str]) -> bool:
        """Tells whether that is so of the last row in all the cells that some formula reads."""
        compare, mul = self._client.compare, self._client.mul
        for bound in self._plan.assignments:
            columns = [column for column in bound.reads() if last[column]]
            long = (column for column in columns if self._counts[column] > _FEWEST_SUMMED_ROWS)
            tells = any(compare(last[column], 0) for column in long)
            if tells and not any(compare(self._sums[c], mul(last[c], 2)) for c in columns):
                return True
        return False

    def _watch_currencies(self, column: int, cells: Cells, rows: Sequence[int]) -> None:
        keys = [cells.rows.column(each) for each in (*self._plan.group_columns, column)]
        counted = (map(key.__getitem__, rows) for key in keys)
        for *group, sign in dict.fromkeys(zip(*counted, strict=True)):
            if currencies.is_known(sign := sign.strip()):
                first = self._currencies[column].setdefault(tuple(map(str.strip, group)), sign)
                if first != sign and not currencies.may_be_one(first, sign):
                    self._mixture = (
                        f"amounts in {quote(first)} and {quote(sign)} are added at face value; keep"
                        f" them apart with --by {reference_to(column, self._table.layout)} in"
                        " fixdec total, or with --where"
                    )
            elif not re.fullmatch(r"[A-Z]*|\W*|(?i:n/?a)", sign):
                del self._currencies[column]
                return


def _summary_label(cells: list[str]) -> str | None:
    """Finds the cell that marks a total or a balance. In the first, a word like "total" does."""
    for index, cell in enumerate(cell for cell in cells if not is_blank(cell)):
        words = re.sub(r"[\W\d_]+", " ", key_of(cell[:200])).strip()
        if words and (re.fullmatch(_LABEL, words) or (index == 0 and re.search(_TOTAL, words))):
            return cell
    return None
