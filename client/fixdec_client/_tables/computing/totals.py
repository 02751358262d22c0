"""Adds up formulas over a table's rows, in groups if some columns are named for that."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from unicodedata import normalize

from ..._calculator.precision import PrecisionArguments
from ..._client import Client
from ..._errors import error_for
from ..._typed.problems import BadInput, quote
from ..reading.names import key_of
from ..reading.records import as_text
from ..table import Table
from . import sums
from .calculator import ComputedBatch

# A group is named by its cells in the columns to group by.
Group = tuple[str, ...]

# The groups are all that is kept in memory. Their names and sums count as characters.
MAX_GROUPS = 1_000_000
MAX_GROUP_CHARACTERS = 100_000_000
# An accent may be saved as part of its letter or after it, and looks the same either way.
_composed = partial(normalize, "NFC")


class GroupTotals(NamedTuple):
    """Holds a group's total for each formula, and whether rounding has changed it."""

    group: Group
    # These are its cells as a table shows them.
    shown: Group
    texts: tuple[str, ...]
    inexact: tuple[bool, ...]


class Totals:
    def __init__(self, client: Client, table: Table) -> None:
        self._client, self._table = client, table
        self._columns = table.plan.group_columns
        # Each group maps to its exact sum so far for each formula, in order of first appearance.
        self._sums: dict[Group, list[str]] = {}
        self._characters = 0
        self._shown: dict[Group, Group] = {}
        if not self._columns:
            self._start(())

    def add(self, batch: ComputedBatch) -> None:
        members = self._members(batch)
        for group, rows in members.items():
            if group not in self._sums:
                self._start(group)
                if any(as_text(name) != name for name in group):
                    shown = map(partial(batch.cells.rows.trimmed, rows[0]), self._columns)
                    self._shown[group] = tuple(map(_composed, shown))
        kept = [self._sums[group] for group in members]
        for index, answers in enumerate(batch.answers):
            terms = [
                [own[index], *filter(None, map(answers.texts.__getitem__, rows))]
                for own, rows in zip(kept, members.values(), strict=True)
            ]
            for own, total in zip(kept, sums.sums_of(self._client, terms), strict=True):
                self._characters += len(total) - len(own[index])
                own[index] = total
        if len(self._sums) > MAX_GROUPS or self._characters > MAX_GROUP_CHARACTERS:
            raise BadInput(
                f"the groups are past the limit of {MAX_GROUPS:,}, or of {MAX_GROUP_CHARACTERS:,}"
                " characters in their names and sums; group by fewer columns, or split the table"
            )

    def warnings(self) -> list[str]:
        firsts: dict[Group, Group] = {}
        for group in self._sums:
            first = firsts.setdefault(tuple(map(key_of, group)), group)
            if first != group:
                return [
                    f"{quote(', '.join(first))} and {quote(', '.join(group))} are separate groups;"
                    " to join them, write them alike"
                ]
        return []

    def results(self, precision: PrecisionArguments) -> Iterator[GroupTotals]:
        """Rounds each sum once. If one cannot be, this raises before any is given."""
        columns = []
        for index, bound in enumerate(self._table.plan.assignments):
            exact = [own[index] for own in self._sums.values()]
            columns.append(sums.rounded(self._client, exact, precision))
            for error in columns[-1].errors.values():
                cause = f"the total of {quote(bound.assignment.target)}: {error.cause}"
                raise error_for(error.reason, cause)
        texts = zip(*(column.texts for column in columns), strict=True)
        inexact = zip(*(column.inexact for column in columns), strict=True)
        shown = map(self._shown.get, self._sums, self._sums)
        return map(GroupTotals, self._sums, shown, texts, inexact)

    def _start(self, group: Group) -> None:
        self._sums[group] = ["0"] * len(self._table.plan.assignments)
        self._characters += sum(map(len, (*group, *self._sums[group])))

    def _members(self, batch: ComputedBatch) -> dict[Group, list[int]]:
        """Sorts a batch's rows into groups. A row with no value starts one only if it names it."""
        rows = batch.cells.rows
        if not self._columns:
            return {(): list(range(len(rows.lines)))}
        names = [map(_composed, map(str.strip, rows.column(i))) for i in self._columns]
        not_data, remarks = batch.cells.not_data, batch.cells.remarks
        members: dict[Group, list[int]] = {}
        for row, group in enumerate(zip(*names, strict=True)):
            if row in not_data:
                continue
            if (any(group) and row not in remarks) or any(a.texts[row] for a in batch.answers):
                members.setdefault(group, []).append(row)
        return members
